"""Make the notebooks in exercises/ from those in solutions/."""

import argparse
import ast
import copy
import hashlib
import json
import re
import sys
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from qrmlib.selfcheck import seal

from . import notebooks

INTRODUCTION = """\
# Exercises {title}

These go with [the chapter](../notebooks/{name}), and each has a
[full solution](../solutions/{name}). They run from ★ (routine) to ★★★ (demanding).
In the notebook, put your work in place of each `...`; the cell below it then tells you
whether the answer is right. Give numbers to four significant digits unless told
otherwise, and probabilities as fractions."""
WRITTEN_ANSWER = "*Write your answer here.*"

SOLUTION = re.compile(
    r"^( *)### BEGIN SOLUTION\n(.*?)^ *### END SOLUTION$", re.M | re.S
)
HIDDEN_TESTS = re.compile(
    r"(?:\A|\n)### BEGIN HIDDEN TESTS\n.*?### END HIDDEN TESTS$", re.M | re.S
)
SHOWN = {"exercise", "given", "check"}


def student_version(
    solutions: NotebookNode, name: str, *, hidden_tests: bool = False
) -> NotebookNode:
    """A copy without the solutions. Only cells marked as safe to show get into it."""
    heading, *rest = copy.deepcopy(solutions.cells)
    title = re.match(r"# Solutions (.+)", heading.source)
    if not title:
        raise ValueError(f"{name} must begin with '# Solutions N: title'")
    heading.source = INTRODUCTION.format(title=title[1], name=name)
    cells, answers = [heading], set()
    for cell in rest:
        roles = set(notebooks.tags(cell))
        if "solution" in roles:
            continue
        if "keys" in roles:
            keys = sealed_keys(cell.source)
            answers = {answer for exercise in keys.values() for answer in exercise}
            cell.source = _keys_source(keys)
        elif "answer" in roles:
            written = cell.cell_type == "markdown"
            cell.source = WRITTEN_ANSWER if written else _stub(cell, answers, name)
        elif not roles & SHOWN:
            raise ValueError(
                f"cell {cell.id} of {name} needs one of the tags solution, answer, "
                "keys, " + ", ".join(sorted(SHOWN))
            )
        shown = HIDDEN_TESTS.sub("", cell.source)
        if re.search(r"(BEGIN|END) (SOLUTION|HIDDEN)", shown, re.I):
            raise ValueError(f"cell {cell.id} of {name} has a stray or misspelt marker")
        if not hidden_tests:
            cell.source = shown
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
        cells.append(cell)
    metadata = {**solutions.metadata, "qrmlib": {"checksum": _checksum(cells)}}
    return nbformat.v4.new_notebook(cells=cells, metadata=metadata)


def sealed_keys(source: str) -> dict[str, dict[str, str]]:
    """Evaluate the dict in a cell that ends with ``sheet = Sheet({...})``."""
    match ast.parse(source).body[-1]:
        case ast.Assign(value=ast.Call(func=ast.Name("Sheet"), args=[keys])):
            return eval(ast.unparse(keys), {"seal": seal})
    raise ValueError("the keys cell must end with sheet = Sheet({...})")


def _keys_source(keys: dict[str, dict[str, str]]) -> str:
    lines = [
        "# Run this cell: it holds the sealed answers.",
        "from qrmlib.selfcheck import Sheet",
        "",
        "keys = {",
    ]
    for number, answers in keys.items():
        entries = [f'        "{name}": "{key}",' for name, key in answers.items()]
        lines += [f'    "{number}": {{', *entries, "    },"]
    return "\n".join([*lines, "}", "sheet = Sheet(keys)"])


def _stub(cell: NotebookNode, answers: set[str], name: str) -> str:
    """Replace each solution block by ``answer = ...``, or in a function by a return."""

    def blank(block: re.Match[str]) -> str:
        indent, code = block.groups()
        if indent:
            return f"{indent}return ..."
        stores = sorted(
            (node.lineno, node.col_offset, node.id)
            for node in ast.walk(ast.parse(code))
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
        )
        names = [name for *_, name in stores]
        blanks = [f"{name} = ..." for name in dict.fromkeys(names) if name in answers]
        return "\n".join(blanks) or "# Your code here."

    source, blocks = SOLUTION.subn(blank, cell.source)
    if not blocks:
        raise ValueError(f"answer cell {cell.id} of {name} has no solution block")
    return source


def _checksum(cells: list[NotebookNode]) -> str:
    content = [(cell.source, cell.get("outputs", [])) for cell in cells]
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


def is_untouched(path: Path) -> bool:
    """Whether a notebook is still as this tool wrote it."""
    try:
        notebook = notebooks.read(path)
        return notebook.metadata.qrmlib.checksum == _checksum(notebook.cells)
    except (ValueError, AttributeError, nbformat.ValidationError):
        return False


def require_untouched(target: Path) -> None:
    if target.exists() and not is_untouched(target):
        raise ValueError(
            f"{target} has been worked in, so it was left alone; move it to work/ and "
            "run this again"
        )


def write(notebook: NotebookNode, target: Path) -> None:
    """Write a notebook that may be replaced for as long as nobody works in it."""
    require_untouched(target)
    notebook.metadata["qrmlib"] = {"checksum": _checksum(notebook.cells)}
    notebooks.write(notebook, target)


def make(source: Path, target: Path) -> None:
    write(student_version(notebooks.read(source), source.name), target)


def main() -> int:
    argparse.ArgumentParser(prog="exercises", description=__doc__).parse_args()
    failed = False
    for source in notebooks.find("solutions"):
        try:
            make(source, notebooks.ROOT / "exercises" / source.name)
            print(f"made exercises/{source.name}")
        except ValueError as error:
            print(error, file=sys.stderr)
            failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
