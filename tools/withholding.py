"""Which solutions are withheld, and how the other pages do without them."""

import argparse
import re
from collections.abc import Collection
from pathlib import Path

from . import chapters

VARIABLE = "QRM_WITHHELD"  # how the commands tell the Sphinx extension
_PROMISE = re.compile(r", and each has a\s\[full solution\]\([^)]*?([\w-]+)\.ipynb\)")
_LINK = re.compile(r"\[([^\]]*)\]\((?:[^)]*/)?solutions/([\w-]+)\.ipynb[^)]*\)")


def add_option(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument(
        "--solutions",
        nargs="+",
        metavar="CHAPTER",
        help=f"the solutions to include: all, none, or {chapters.HELP} ({default})",
    )


def all_but(published: list[str]) -> list[str]:
    """The chapters whose solutions are withheld, given the words of --solutions."""
    names = chapters.names()
    chosen = chapters.choose(published, names)
    return [name for name in names if name not in chosen]


def summary(withheld: Collection[str]) -> str:
    shown = [name[:2].lstrip("0") for name in chapters.names() if name not in withheld]
    listed = (", ".join(shown) or "none") if withheld else "all"
    return f"Solutions included: {listed}."


def record(html: Path) -> Path:
    """The file that lists what the site in this folder was built without."""
    return html.parent / "withheld.txt"


def recorded(html: Path) -> list[str]:
    file = record(html)
    return file.read_text(encoding="utf-8").split() if file.exists() else []


def unlinked(markdown: str, withheld: Collection[str]) -> str:
    """The text without its links to these chapters' solutions."""
    markdown = _PROMISE.sub(lambda m: "" if m[1] in withheld else m[0], markdown)
    return _LINK.sub(lambda m: m[1] if m[2] in withheld else m[0], markdown)
