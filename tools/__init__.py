"""Commands that install, build and maintain the course."""
