"""Build the site, with warnings as errors. Other arguments go to jupyter-book."""

import argparse
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from . import repository, withholding
from .paths import ROOT

HTML = ROOT / "_build" / "html"


def build(withheld: list[str], options: Sequence[str] = (), book: Path = ROOT) -> int:
    """Build the book in a folder without the solutions of these chapters."""
    repository.configured(book)  # a slip here should not surface as Sphinx's traceback
    jupyter_book = [
        sys.executable,
        "-c",
        "from jupyter_book.cli.main import main; main()",
    ]
    arguments = ["build", str(book), "--warningiserror", "--keep-going", *options]
    environment = os.environ | {withholding.VARIABLE: " ".join(withheld)}
    status = subprocess.call([*jupyter_book, *arguments], env=environment)
    if status:
        # Sphinx warns only about the pages it reads, so it must read them all again.
        output = book
        if "--path-output" in options[:-1]:
            output = Path(options[options.index("--path-output") + 1])
        shutil.rmtree(output / "_build" / ".doctrees", ignore_errors=True)
    return status


def up_to_date(withheld: list[str] | None = None) -> Path:
    """The folder of a current site, by default with the solutions that it last had.

    Another choice is built apart, so that no solution gets into the site unasked.
    """
    html, options = HTML, ["--quiet"]
    if withheld is None:
        withheld = withholding.recorded(HTML)
    elif withheld != withholding.recorded(HTML):
        apart = ROOT / "_build" / "edition"
        html = apart / "_build" / "html"
        options += ["--path-output", str(apart)]
    if build(withheld, options):
        raise ValueError("the site could not be built; the messages above say why")
    return html


def main() -> int:
    parser = argparse.ArgumentParser(prog="site", description=__doc__)
    withholding.add_option(parser, default="by default, all")
    known, options = parser.parse_known_args()
    try:
        withheld = withholding.all_but(known.solutions or ["all"])
        status = build(withheld, options)
    except ValueError as error:
        parser.error(str(error))
    if not status:
        print(withholding.summary(withheld))
    return status


if __name__ == "__main__":
    sys.exit(main())
