"""Run notebooks for the site, several at a time, and keep the results.

jupyter-book's own execution is serial, and its cache does not notice a change in the
library.
"""

import hashlib
import time
from pathlib import Path

import nbformat
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

from tools import notebooks

from .pages import for_site
from .staleness import all_pages_if_changed

_LOG = logging.getLogger(__name__)


def _stored(path: Path, notebook: NotebookNode) -> Path:
    """Where the outputs of this code, run with this library, are kept."""
    code = [cell.source for cell in notebooks.code_cells(notebook)]
    key = hashlib.sha256(
        repr([notebooks.library_fingerprint(), code]).encode()
    ).hexdigest()[:16]
    return (
        notebooks.ROOT
        / "_build"
        / "executed"
        / path.parent.name
        / path.stem
        / f"{key}.ipynb"
    )


def outdated_pages(app: Sphinx, env: BuildEnvironment, *_: set[str]) -> list[str]:
    """Every page, if the library or this extension has changed."""
    now = notebooks.library_fingerprint() + notebooks.fingerprint("book/_ext/**/*.py")
    return all_pages_if_changed(env, "qrm_fingerprint", now)


def run_notebooks(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
    paths = [Path(env.doc2path(name)) for name in docnames]
    known = notebooks.find(*notebooks.RUN)
    notebooks.in_parallel(_run, [path for path in paths if path.resolve() in known])


def _run(path: Path) -> None:
    notebook = notebooks.read(path)
    stored = _stored(path, notebook)
    if stored.exists():
        return
    start = time.perf_counter()
    try:
        notebooks.execute(notebook, path.parent, frames=True)
    except CellExecutionError as error:
        _LOG.warning("%s failed:\n%s", path, error)
        return
    stored.parent.mkdir(parents=True, exist_ok=True)
    for old in stored.parent.iterdir():
        old.unlink()
    notebooks.write(notebook, stored.with_suffix(".part"))
    stored.with_suffix(".part").rename(stored)
    _LOG.info(
        "ran %s/%s in %.0f s", path.parent.name, path.name, time.perf_counter() - start
    )


def substitute(app: Sphinx, docname: str, source: list[str]) -> None:
    """Hand Sphinx the notebook with fresh outputs, dressed for the site."""
    path = Path(app.env.doc2path(docname))
    if path.suffix != ".ipynb":
        return
    notebook = nbformat.reads(source[0], as_version=4)
    if (stored := _stored(path, notebook)).exists():
        fresh = notebooks.code_cells(notebooks.read(stored))
        for cell, run in zip(notebooks.code_cells(notebook), fresh, strict=True):
            cell.outputs = run.outputs
    source[0] = nbformat.writes(for_site(notebook, path.parent.name))
