"""Build the site, with warnings as errors. Arguments go to jupyter-book."""

import shutil
import subprocess
import sys

from .notebooks import ROOT


def main() -> int:
    jupyter_book = [
        sys.executable,
        "-c",
        "from jupyter_book.cli.main import main; main()",
    ]
    arguments = ["build", str(ROOT), "--warningiserror", "--keep-going", *sys.argv[1:]]
    status = subprocess.run([*jupyter_book, *arguments], check=False).returncode
    if status:
        # Sphinx warns only about the pages it reads, so it must read them all again.
        shutil.rmtree(ROOT / "_build" / ".doctrees", ignore_errors=True)
    return status


if __name__ == "__main__":
    sys.exit(main())
