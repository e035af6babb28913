"""The benchmark, which writes the book's page on performance."""
