"""Rerun notebooks, and store the text outputs that nbval compares."""

import argparse
from pathlib import Path

from nbformat import NotebookNode

from . import notebooks

METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def keep_text_only(notebook: NotebookNode) -> None:
    """Drop pictures, widgets and whatever else differs from machine to machine."""
    notebook.metadata = NotebookNode(METADATA)
    for cell in notebooks.code_cells(notebook):
        cell.metadata.pop("execution", None)
        if "nbval-ignore-output" in notebooks.tags(cell):
            cell.outputs = []
        for output in cell.outputs:
            if "data" in output:
                output.data = {
                    k: v for k, v in output.data.items() if k.startswith("text/")
                }
                output.metadata = {}


def refresh(path: Path) -> None:
    before = path.read_bytes()
    notebook = notebooks.read(path)
    notebooks.execute(notebook, path.parent)
    keep_text_only(notebook)
    if path.read_bytes() != before:
        raise SystemExit(f"{path} was edited while it ran, so it was left alone")
    notebooks.write(notebook, path)
    print(f"refreshed {path.relative_to(notebooks.ROOT)}")


def main() -> None:
    known = notebooks.find(*notebooks.RUN)
    parser = argparse.ArgumentParser(prog="refresh", description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="by default, all of them")
    paths = [path.resolve() for path in parser.parse_args().paths]
    if strangers := [str(path) for path in paths if path not in known]:
        parser.error(f"not in {', '.join(notebooks.RUN)}: {', '.join(strangers)}")
    notebooks.in_parallel(refresh, paths or known)


if __name__ == "__main__":
    main()
