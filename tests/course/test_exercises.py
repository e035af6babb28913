"""The exercise notebooks, and the tool that makes them."""

import itertools
import json
import re

import matplotlib.pyplot as plt
import pytest
from nbformat import v4

from tools import exercises, notebooks, refresh

SOLUTIONS = notebooks.find("solutions")
every_chapter = pytest.mark.parametrize("path", SOLUTIONS, ids=lambda path: path.stem)


def committed(path):
    return notebooks.read(notebooks.ROOT / "exercises" / path.name)


def statements(notebook):
    return [cell for cell in notebook.cells if "exercise" in notebooks.tags(cell)]


@every_chapter
def test_exercises_have_not_drifted(path):
    made = exercises.student_version(notebooks.read(path), path.name)
    assert committed(path) == made, "run: python3 tools/run.py exercises"


@every_chapter
def test_no_solution_leaks(path):
    student = committed(path)
    assert not any(cell.get("outputs") for cell in student.cells)
    text = "\n".join(cell.source for cell in student.cells)
    secret, public = [], ""
    for cell in notebooks.read(path).cells[1:]:
        roles = set(notebooks.tags(cell))
        if "solution" in roles or ("answer" in roles and cell.cell_type == "markdown"):
            secret.append(cell.source)
        elif "answer" in roles:
            secret += re.findall(r"BEGIN SOLUTION(.*?)### END", cell.source, re.S)
        elif "keys" not in roles:
            public += cell.source
    lines = {line.strip() for block in secret for line in block.splitlines()}
    assert len(lines) > 50
    assert [x for x in lines if len(x) > 15 and x in text and x not in public] == []
    assert not re.search(r"seal\(|SOLUTION|HIDDEN|\.require\(", text)


@every_chapter
def test_exercises_are_numbered_graded_by_difficulty_and_hinted(path):
    found = statements(committed(path))
    assert len(found) >= 8
    stars = []
    for number, cell in enumerate(found, 1):
        heading = rf"## Exercise {int(path.name[:2])}\.{number}: .+ (★+)\n"
        stars.append(len(re.match(heading, cell.source)[1]))
        assert ":::{dropdown} Hint" in cell.source
    assert stars == sorted(stars)


def test_identifiers_are_unique_across_the_book():
    ids = [cell.id for path in SOLUTIONS for cell in statements(committed(path))]
    assert len(set(ids)) == len(ids)


@every_chapter
def test_nbgrader_can_tell_answers_from_tests(path):
    for cell in notebooks.read(path).cells:
        roles, meta = notebooks.tags(cell), cell.metadata.get("nbgrader")
        checked = (
            re.findall(r"(\w+)=", cell.source) if "sheet.check" in cell.source else []
        )
        if checked or {"answer", "exercise"} & set(roles):
            assert (meta.grade_id, meta.schema_version) == (cell.id, 3)
            assert meta.solution == ("answer" in roles) != meta.locked
            assert meta.grade == ("points" in meta)
        if checked:
            assert re.findall(r'"(\w+)"', cell.source.split("require")[1]) == checked
            assert meta.points == len(checked)


@every_chapter
def test_an_untouched_notebook_runs_and_lists_what_is_open(path, capsys):
    namespace, outputs = {}, []
    with plt.rc_context():
        for cell in notebooks.code_cells(committed(path)):
            exec(cell.source, namespace)  # far quicker than a kernel for each
            outputs.append(capsys.readouterr().out)
    *printed, summary = outputs
    answers = re.findall(r"○ (\w+) is still open", "".join(printed))
    assert len(answers) == len("".join(printed).splitlines()) > 0
    assert summary.startswith(f"0 of {len(answers)} answers right")
    assert re.findall(r"(\w+) \(open\)", summary) == answers
    solved = notebooks.read(path).cells[-1].outputs[0].text
    assert solved == f"{len(answers)} of {len(answers)} answers right.\n"


def solution_with(source, *tags):
    keys = 'sheet = Sheet({"1.1": {"x": seal(42)}})'
    cells = [
        v4.new_markdown_cell("# Solutions 1: Title"),
        v4.new_code_cell(keys, metadata={"tags": ["keys"]}),
        v4.new_code_cell(source, metadata={"tags": list(tags)}),
    ]
    return v4.new_notebook(cells=cells)


def test_a_student_can_fill_in_the_stub_and_be_told_right(capsys):
    source = "# (a) x\n### BEGIN SOLUTION\ny = 21\nx = 2 * y\n### END SOLUTION"
    _, keys, stub = exercises.student_version(
        solution_with(source, "answer"), "a"
    ).cells
    assert stub.source == "# (a) x\nx = ..."
    exec(
        "\n".join([keys.source, stub.source.replace("...", "42"), "sheet.check(x=x)"]),
        {},
    )
    assert capsys.readouterr().out == "✓ x is right.\n"


@pytest.mark.parametrize(
    ("source", "tags", "message"),
    [
        ("x = 42", [], "needs one of the tags"),
        ("x = 42", ["answer"], "no solution block"),
        ("### BEGIN SOLUTION\nx = 42", ["answer"], "no solution block"),
        (
            "### BEGIN SOLUTION\nx = 42\n### END SOLUTION",
            ["given"],
            "stray or misspelt",
        ),
        ("# begin hidden tests\nassert x == 42", ["check"], "stray or misspelt"),
    ],
)
def test_an_authors_slip_stops_the_tool(source, tags, message):
    with pytest.raises(ValueError, match=message):
        exercises.student_version(solution_with(source, *tags), "a")


def test_a_worked_notebook_is_never_overwritten(tmp_path):
    target = tmp_path / "worked.ipynb"
    for source in itertools.islice(SOLUTIONS, 2):
        exercises.make(source, target)  # an untouched one may be replaced
    worked = json.loads(target.read_text(encoding="utf-8"))
    worked["cells"][-1]["source"] = "my_answer = 3"
    for content in (json.dumps(worked), "not a notebook", "{}"):
        target.write_text(content)
        with pytest.raises(ValueError, match="has been worked in"):
            exercises.make(SOLUTIONS[0], target)
        assert target.read_text() == content


def test_work_saved_during_a_refresh_is_kept(tmp_path, monkeypatch):
    path = tmp_path / "chapter.ipynb"
    notebooks.write(v4.new_notebook(), path)
    monkeypatch.setattr(notebooks, "execute", lambda *_: path.write_text("my work"))
    with pytest.raises(SystemExit, match="edited while it ran"):
        refresh.refresh(path)
    assert path.read_text() == "my work"
