"""Reading, running and writing notebooks."""

import hashlib
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, wraps
from pathlib import Path
from typing import Any, TypeVar

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbformat import NotebookNode

from .paths import ROOT as ROOT
from .paths import find as find

# The folders whose notebooks are run, refreshed and tested.
RUN = ("notebooks", "solutions", "book", "book/appendices")
Item = TypeVar("Item")


def read(path: Path) -> NotebookNode:
    return nbformat.read(path, as_version=4)


def write(notebook: NotebookNode, path: Path) -> None:
    nbformat.validate(notebook)
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")


def tags(cell: NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def with_second_start(job: Callable[..., Item]) -> Callable[..., Item]:
    """Try again if a kernel dies as it starts: its ports can be taken in between."""

    @wraps(job)
    def patient(*args: Any, **kwargs: Any) -> Item:
        try:
            return job(*args, **kwargs)
        except RuntimeError as error:
            if "died before replying to kernel_info" not in str(error):
                raise
        return job(*args, **kwargs)

    return patient


@with_second_start
def execute(notebook: NotebookNode, folder: Path, *, frames: bool = False) -> None:
    """Run a notebook in place; `frames` draws its explorers beforehand."""
    # With no folders to search, the kernel is this Python and not one of the user's.
    kernel = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(
        notebook,
        km=kernel,
        timeout=600,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        extra_arguments=["--log-level=ERROR"],
    )
    environment = {"QRMLIB_FRAMES": str(int(frames)), "OMP_NUM_THREADS": "1"}
    inherited = {k: v for k, v in os.environ.items() if k != "MPLBACKEND"}
    client.execute(cwd=str(folder), env=inherited | environment, cleanup_kc=True)


def in_parallel(job: Callable[[Item], None], items: Iterable[Item]) -> None:
    """Threads are enough, since each notebook has a process of its own."""
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        list(pool.map(job, items))


def fingerprint(*paths: str) -> str:
    digest = hashlib.sha256()
    for pattern in paths:
        for path in sorted(ROOT.glob(pattern)):
            if path.is_file() and "__pycache__" not in path.parts:
                digest.update(path.read_bytes())
    return digest.hexdigest()


@cache
def library_fingerprint() -> str:
    return fingerprint("qrmlib/**/*", "tools/requirements.txt")
