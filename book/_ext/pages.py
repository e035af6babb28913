"""The differences between a notebook in JupyterLab and its page on the site."""

import base64
import io
import re

from nbformat import NotebookNode
from PIL import Image

from tools.notebooks import tags

_FIGURE_LINK = re.compile(r"\[[Tt]he figure\]\(#(fig-[\w-]+)\)")
_MARKER = re.compile(r"^ *### (BEGIN|END) SOLUTION\n?", re.M)
_NOTEBOOK_ONLY = {
    "exercises": {"keys", "check", "answer"},
    "solutions": {"keys", "check"},
}


def for_site(notebook: NotebookNode, folder: str) -> NotebookNode:
    dropped = _NOTEBOOK_ONLY.get(folder, set())
    notebook.cells = [cell for cell in notebook.cells if not dropped & set(tags(cell))]
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = _MARKER.sub("", cell.source).rstrip()
            for output in cell.outputs:
                _shrink(output)
            continue
        # JupyterLab does not number figures, so notebooks link to "the figure".
        cell.source = _FIGURE_LINK.sub(r"{numref}`\1`", cell.source)
        if "exercise" in tags(cell):
            cell.source = _linked(cell, folder)
    return notebook


def _linked(statement: NotebookNode, folder: str) -> str:
    """An exercise under a label made from its identifier."""
    if folder == "solutions":
        return (
            f"(sol-{statement.id})=\n{statement.source}\n\n```{{rubric}} Solution\n```"
        )
    link = f"{{ref}}`Go to the solution <sol-{statement.id}>`"
    return f"(ex-{statement.id})=\n{statement.source}\n\n{link}"


def _shrink(output: NotebookNode) -> None:
    """A plot needs no more than 256 colours, and then takes a third of the space."""
    if "image/png" not in output.get("data", {}):
        return
    picture = Image.open(io.BytesIO(base64.b64decode(output.data["image/png"])))
    file = io.BytesIO()
    picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(file, "png")
    output.data["image/png"] = base64.b64encode(file.getvalue()).decode()
    # With a height as well, a narrow screen would squeeze the picture.
    output.metadata.get("image/png", {}).pop("height", None)
