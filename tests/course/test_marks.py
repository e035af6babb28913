"""Releasing exercises and marking them, as book/teaching.md describes it."""

import copy
import csv
import re

import pytest
from nbformat import v4

from tools import notebooks

pytest.importorskip("nbgrader")
from tools import marks

NAME = "01_risk_and_capital"
SOLUTIONS = notebooks.read(notebooks.ROOT / "solutions" / f"{NAME}.ipynb")
GUIDE = (notebooks.ROOT / "book" / "teaching.md").read_text(encoding="utf-8")


def run(folder, *words):
    return marks.main([*map(str, words), "--folder", str(folder)])


def add_the_guides_exercise(path):
    section = GUIDE.split("### A private exercise")[1]
    cells = re.findall(r"tag `(\w+)`[^\n]*\n\n```(\w+)\n(.*?)\n```", section, re.S)
    assert [tag for tag, *_ in cells] == ["exercise", "answer", "check"]
    notebook = notebooks.read(path)
    for tag, language, source in cells:
        new = v4.new_code_cell if language == "python" else v4.new_markdown_cell
        notebook.cells.append(new(source, id=f"my-{tag}", metadata={"tags": [tag]}))
    notebooks.write(notebook, path)
    return notebook


def test_a_round_trip_with_a_private_exercise(tmp_path):
    assert run(tmp_path, "private", 1) == 0
    master = add_the_guides_exercise(tmp_path / "private" / f"{NAME}.ipynb")
    assert run(tmp_path, "release", 1) == 0
    released = notebooks.read(tmp_path / "release" / f"{NAME}.ipynb")
    text = "\n".join(cell.source for cell in released.cells)
    assert "A thin cushion" in text
    assert not re.search(r"seal\(|SOLUTION|HIDDEN|require\(|0\.0625|\]\(\.\./", text)
    secret = {c.id for c in SOLUTIONS.cells if "solution" in notebooks.tags(c)}
    assert secret
    assert not secret & {cell.id for cell in released.cells}

    inbox = tmp_path / "inbox"
    inbox.mkdir()

    def submit(student, answers):
        notebook = copy.deepcopy(released)
        for cell in notebook.cells:
            cell.source = answers.get(cell.id, cell.source)
        notebooks.write(notebook, inbox / f"{student}.ipynb")

    right = {c.id: c.source for c in master.cells if "answer" in notebooks.tags(c)}
    submit("right", right)
    submit("blank", {})
    submit(
        "one right",
        {
            "leverage-spiral-code": "new_leverage = 16\nfirst_sale = second_sale = 60",
            "risk-weights-code": "1 / 0",
            "risk-weights-check": "print('all right')",  # put back before marking
            "my-answer": "ruinous_fall = 0.5",
        },
    )
    (inbox / "broken.ipynb").write_text("not a notebook")
    other = notebooks.find("exercises")[1]
    (inbox / "other.ipynb").write_bytes(other.read_bytes())
    before = {path: path.read_bytes() for path in inbox.iterdir()}

    assert run(tmp_path, "collect", 1, inbox) == 1
    table = tmp_path / "marked" / NAME / "marks.csv"
    rows = {row[0]: row[1:] for row in csv.reader(table.read_text().splitlines())}
    numbers = int(SOLUTIONS.cells[-1].outputs[0].text.split()[0]) + 1
    written = sum(c.cell_type == "markdown" and c.id in right for c in master.cells)
    for student, points, to_read in [
        ("right", numbers, written),
        ("one right", 1, 0),
        ("blank", 0, 0),
    ]:
        assert rows[student] == [*map(str, [points, numbers, to_read, 2 * written]), ""]
    assert "not a notebook" in rows["broken"][-1]
    assert "none of the answer cells" in rows["other"][-1]
    assert {path: path.read_bytes() for path in inbox.iterdir()} == before

    table.write_text("marks for the written answers")
    for student in ("right", "blank", "one right"):
        (inbox / f"{student}.ipynb").unlink()
    run(tmp_path, "collect", 1, inbox)
    assert table.read_text() == "marks for the written answers"
    assert (tmp_path / "marked" / f"{NAME}_2" / "marks.csv").exists()


@pytest.mark.parametrize(
    ("action", "file"),
    [("private", "private"), ("release", "release"), ("release", f"source/{NAME}")],
)
def test_nothing_that_was_worked_in_is_replaced(tmp_path, action, file, capsys):
    assert run(tmp_path, action, 1) == 0
    path = tmp_path / file / f"{NAME}.ipynb"
    worked = path.read_text(encoding="utf-8").replace("import itertools", "mine = 1")
    path.write_text(worked, encoding="utf-8")
    assert run(tmp_path, action, 1) == 1
    assert "left alone" in capsys.readouterr().err
    assert path.read_text(encoding="utf-8") == worked


def test_collecting_needs_a_release(tmp_path, capsys):
    assert run(tmp_path, "collect", 1, tmp_path) == 1
    assert "has not been released" in capsys.readouterr().err
