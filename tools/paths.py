"""Where the notebooks are. This needs no nbformat, whose import takes seconds."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def find(*folders: str) -> list[Path]:
    return [p for folder in folders for p in sorted((ROOT / folder).glob("*.ipynb"))]
