"""What a reader waits for: the import, and an explorer's next picture."""

import ast
import contextlib
import io
import subprocess
import sys
from functools import partial

import matplotlib
import numpy as np

from qrmlib.widgets import Slider
from qrmlib.widgets._picture import Pictures
from tools import notebooks

from .timing import Row, in_turns


def _names(source):
    """The names that a cell sets, and those that it takes from earlier cells."""
    made, used = set(), set()

    def visit(node, local):
        if isinstance(node, ast.Name) and node.id not in local:
            if isinstance(node.ctx, ast.Store):
                made.add(node.id)
            elif node.id not in before:
                used.add(node.id)
        if isinstance(node, ast.FunctionDef):
            made.add(node.name)
        if isinstance(
            node,
            ast.FunctionDef
            | ast.Lambda
            | ast.ListComp
            | ast.DictComp
            | ast.GeneratorExp,
        ):
            inner = list(ast.walk(node))
            local = local | {n.arg for n in inner if isinstance(n, ast.arg)}
            local |= {
                n.id
                for n in inner
                if isinstance(getattr(n, "ctx", None), ast.Store)
                and isinstance(n, ast.Name)
            }
        for child in ast.iter_child_nodes(node):
            visit(child, local)

    for statement in ast.parse(source).body:
        before = set(made)
        visit(statement, set())
    return made, used


def _needed(sources):
    """The first cell, the explorers, and the cells that these depend on."""
    kept, wanted = [], set()
    for source in reversed(sources[1:]):
        made, used = _names(source)
        if "explore(" in source or made & wanted:
            kept.insert(0, source)
            wanted = wanted - made | used
    return [sources[0], *kept]


def _redraws(path):
    """For each explorer of a chapter, the seconds for a step from its start."""
    times = []

    def explore(draw, **controls):
        sliders = {
            k: v if isinstance(v, Slider) else Slider(k, v) for k, v in controls.items()
        }
        pictures = Pictures(draw, sliders)
        pictures.source(pictures.start)
        first, *rest = pictures.start
        times.append(
            in_turns(partial(pictures.source, [abs(first - 1), *rest]), most=2)[0]
        )

    space = {}
    for source in _needed(
        [c.source for c in notebooks.code_cells(notebooks.read(path))]
    ):
        with contextlib.redirect_stdout(io.StringIO()):
            exec(source, space)
        space["explore"] = explore
    return times


def waiting():
    """Waiting.

    The peer of the import is that of pandas, each in a new Python. A redraw is one step
    of an explorer's first slider, up to the encoded picture. It should take at most a
    quarter of a second.
    """
    ours, theirs = in_turns(
        *(
            partial(subprocess.check_call, [sys.executable, "-c", f"import {name}"])
            for name in ("qrmlib", "pandas")
        )
    )
    yield Row("`import qrmlib`", ours, theirs / ours, 1, "topics load on first use")
    matplotlib.use("agg")
    found = [
        (seconds, f"explorer {i} of chapter {int(path.name[:2])}")
        for path in notebooks.find("notebooks")
        for i, seconds in enumerate(_redraws(path), start=1)
    ]
    yield Row(
        f"Median redraw of {len(found)} explorers", np.median([s for s, _ in found])
    )
    for rank, (seconds, name) in enumerate(sorted(found, reverse=True)):
        if rank == 0 or seconds > 0.25:
            yield Row(
                f"Redraw of {name}",
                seconds,
                reached="the slowest" * (rank == 0),
                failed=seconds > 0.25,
            )
