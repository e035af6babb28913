"""Leave the solutions of some chapters out of the site."""

import os
import shutil
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment

from tools import withholding

_INDEX = "book/solutions"
_CONTENTS = "```{tableofcontents}\n```"


def _withheld() -> list[str]:
    return os.environ.get(withholding.VARIABLE, "").split()


def _none_left(app: Sphinx) -> bool:
    sources = Path(app.srcdir).glob("solutions/*.ipynb")
    return {path.stem for path in sources} <= set(_withheld())


def exclude(app: Sphinx, config: Config) -> None:
    """Hide them from Sphinx, which never deletes a file and so must start afresh."""
    html, withheld = Path(app.outdir), _withheld()
    if withholding.recorded(html) != withheld:
        for folder in (html, Path(app.doctreedir), html.parent / "jupyter_execute"):
            if folder.exists():
                shutil.rmtree(folder)
        html.mkdir(parents=True)
        withholding.record(html).write_text("\n".join(withheld), encoding="utf-8")
    hidden = [f"solutions/{name}.ipynb" for name in withheld]
    config.exclude_patterns = [*config.exclude_patterns, *hidden]
    if _none_left(app):
        config.external_site_map[_INDEX].subtrees.clear()


def _without_links(source: str, path: Path) -> str:
    if path.suffix != ".ipynb":
        return withholding.unlinked(source, _withheld())
    notebook = nbformat.reads(source, as_version=4)
    if path.stem in _withheld():
        lead = "{ref}`Go to the solution"
        notebook.cells = [c for c in notebook.cells if not c.source.startswith(lead)]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = withholding.unlinked(cell.source, _withheld())
    return nbformat.writes(notebook) + "\n"


def unlink_page(app: Sphinx, docname: str, source: list[str]) -> None:
    if not _withheld():
        return
    path = Path(app.env.doc2path(docname))
    source[0] = _without_links(source[0], path)
    if docname == _INDEX and _none_left(app):
        source[0] = "# Solutions\n\nThe solutions are not part of this edition.\n"
    elif docname == _INDEX:
        note = "This edition has the solutions of these chapters only.\n\n"
        source[0] = source[0].replace(_CONTENTS, note + _CONTENTS)


def unlink_reference(
    app: Sphinx, env: BuildEnvironment, node: nodes.Element, text: Any
) -> Any:
    """A reference to the anchor of a withheld solution keeps only its words."""
    return text if _withheld() and node["reftarget"].startswith("sol-") else None


def unlink_downloads(app: Sphinx, error: Exception | None) -> None:
    for path in (Path(app.outdir) / "_sources").rglob("*.*"):
        source = path.read_text(encoding="utf-8")
        if any(f"solutions/{name}" in source for name in _withheld()):
            source = _without_links(source, path)
            path.write_text(source, encoding="utf-8", newline="\n")
