"""The pages that name the library's functions, or the chapters and their exercises."""

import functools
import re

import pytest

import qrmlib
from tools import notebooks

CHAPTERS = range(1, len(notebooks.find("notebooks")) + 1)
every_plan = pytest.mark.parametrize(
    ("heading", "weeks"), [("Seven weeks", 7), ("Thirteen weeks", 13)]
)


def page(name):
    return (notebooks.ROOT / "book" / name).read_text(encoding="utf-8")


def table(heading):
    """The rows of the table under a heading of the plans, by their column names."""
    section = page("plans.md").split(f"\n## {heading}\n")[1].split("\n## ")[0]
    names, _, *rows = (
        [cell.strip() for cell in line.split("|")[1:-1]]
        for line in section.splitlines()
        if line.startswith("|")
    )
    return [dict(zip(names, row, strict=True)) for row in rows]


def linked(cell):
    return [int(number) for number in re.findall(r"notebooks/(\d\d)_", cell)]


def prerequisites():
    return {
        linked(row["Chapter"])[0]: set(map(int, re.findall(r"\d+", row["Needs"])))
        for row in table("Prerequisites")
    }


def test_the_translations_from_r_exist():
    names = set(re.findall(r"\bqrm(?:lib)?((?:\.\w+)+)", page("from_r.md")))
    assert names
    for name in names:
        assert callable(functools.reduce(getattr, name.split(".")[1:], qrmlib)), name


def test_every_chapter_needs_only_earlier_ones():
    needs = prerequisites()
    assert list(needs) == list(CHAPTERS)
    for chapter, earlier in needs.items():
        assert earlier <= set(range(1, chapter)), chapter


@every_plan
def test_no_chapter_comes_before_its_prerequisites(heading, weeks):
    rows, needs, taught = table(heading), prerequisites(), set()
    assert [int(row["Week"]) for row in rows] == list(range(1, weeks + 1))
    for row in rows:
        assert linked(row["Chapters"])
        for chapter in linked(row["Chapters"]):
            assert needs[chapter] <= taught, chapter
            taught.add(chapter)


@every_plan
def test_the_exercises_exist_and_belong_to_their_week(heading, weeks):
    solutions = "".join(
        path.read_text(encoding="utf-8") for path in notebooks.find("solutions")
    )
    solved = set(re.findall(r"## Exercise (\d+\.\d+):", solutions))
    for row in table(heading):
        numbers = re.findall(r"\d+\.\d+", row["Exercises"])
        assert numbers, row["Week"]
        assert set(numbers) <= solved
        chapters = {int(number.split(".")[0]) for number in numbers}
        assert chapters <= set(linked(row["Chapters"])), row["Week"]
