"""Find the browser that prints the PDF and runs the browser tests."""

import os
import shutil

_USUAL = [
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
]


def find() -> str:
    named = os.environ.get("CHROMIUM")
    for name in [named] if named else _USUAL:
        if program := shutil.which(name):
            return program
    raise ValueError(
        f"CHROMIUM is {named!r}, which is not a program"
        if named
        else "Chromium or Chrome was not found; put it on PATH or name it in CHROMIUM"
    )
