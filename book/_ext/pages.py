"""The differences between a notebook in JupyterLab and its page on the site."""

import base64
import io
import re
from collections.abc import Iterator
from itertools import pairwise

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from PIL import Image

from tools.notebooks import tags

_CAPTION = "**Figure.** "
_FIGURE_LINK = re.compile(r"\[[Tt]he figure\]\(#(fig-[\w-]+)\)")
_MARKER = re.compile(r"^ *### (BEGIN|END) SOLUTION\n?", re.M)
_NOTEBOOK_ONLY = {
    "exercises": {"keys", "check", "answer"},
    "solutions": {"keys", "check"},
}


def for_site(notebook: NotebookNode, folder: str) -> NotebookNode:
    dropped = _NOTEBOOK_ONLY.get(folder, set())
    notebook.cells = [cell for cell in notebook.cells if not dropped & set(tags(cell))]
    for figure, caption in list(pairwise(notebook.cells)):
        # A caption is a cell of its own, so that it shows in JupyterLab too.
        if caption.source.startswith(_CAPTION):
            figure.metadata.mystnb.figure.caption = caption.source.removeprefix(
                _CAPTION
            )
            notebook.cells.remove(caption)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = _MARKER.sub("", cell.source).rstrip()
            for output in cell.outputs:
                _shrink(output)
            continue
        # JupyterLab does not number figures, so notebooks link to "the figure".
        cell.source = _FIGURE_LINK.sub(r"{numref}`\1`", cell.source)
    notebook.cells = list(_with_links(notebook.cells, folder))
    return notebook


def _with_links(cells: list[NotebookNode], folder: str) -> Iterator[NotebookNode]:
    """Label each exercise, and after its statement and data lead on to the solution."""
    lead = ""
    for cell in cells:
        if lead and "given" not in tags(cell):
            yield new_markdown_cell(lead)
            lead = ""
        if "exercise" in tags(cell):
            if folder == "solutions":
                prefix, lead = "sol", "```{rubric} Solution\n```"
            else:
                prefix, lead = "ex", f"{{ref}}`Go to the solution <sol-{cell.id}>`"
            cell.source = f"({prefix}-{cell.id})=\n{cell.source}"
        yield cell
    if lead:
        yield new_markdown_cell(lead)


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
