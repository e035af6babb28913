"""Turn a solution notebook into the source of an nbgrader assignment.

nbgrader cannot do this itself: it would keep the cells that hold nothing but a
solution, and the keys in clear.
"""

import re

from nbformat import NotebookNode

from . import exercises, notebooks, withholding

_LINK = re.compile(r"\[([^\]]*)\]\(\.\./[^)]*\)")
_REQUIRE = re.compile(r"(?<=HIDDEN TESTS\n)sheet\.require\(([^)]+)\)(?=\n### END)")
# nbgrader gives a test the points that it returns.
_COUNT = """\
_right = 0
for _name in {names!r}:
    try:
        sheet.require(_name)
        _right += 1
    except AssertionError:
        pass
{points} * _right / {count}"""


def source(solutions: NotebookNode, name: str) -> NotebookNode:
    """The student's notebook, with the hidden tests still in it."""
    notebook = exercises.student_version(solutions, f"{name}.ipynb", hidden_tests=True)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":  # the file travels without the course
            cell.source = _LINK.sub(r"\1", withholding.unlinked(cell.source, [name]))
        points = _describe(cell)
        if required := _REQUIRE.search(cell.source):
            names = re.findall(r"\w+", required[1])
            count = _COUNT.format(names=names, points=points, count=len(names))
            cell.source = cell.source.replace(required[0], count)
    return notebook


def _describe(cell: NotebookNode) -> float:
    """Write nbgrader's metadata from the tags, and return the cell's points."""
    answer = "answer" in notebooks.tags(cell)
    written = answer and cell.cell_type == "markdown"
    tested = bool(exercises.HIDDEN_TESTS.search(cell.source))
    if tested and answer:
        raise ValueError(
            f"cell {cell.id} is an answer, and so cannot hold hidden tests"
        )
    points = cell.metadata.get("nbgrader", {}).get("points", 2 if written else 1)
    # Imports and data stay open, since students add their own imports there.
    if answer or tested or {"keys", "exercise"} & set(notebooks.tags(cell)):
        cell.metadata.nbgrader = {
            "schema_version": 3,
            "grade_id": cell.id,
            "solution": answer,
            "locked": not answer,
            "grade": written or tested,
            "task": False,
            **({"points": points} if written or tested else {}),
        }
    return points
