"""Release a set of exercises, and mark what comes back, with nbgrader."""

import argparse
import csv
import io
import itertools
import logging
import os
import re
import shutil
import sys
import sysconfig
import tempfile
import warnings
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbgrader.api import Gradebook
from nbgrader.converters import Autograde, GenerateAssignment, NbGraderException
from nbgrader.coursedir import CourseDirectory
from traitlets.config import Config

from . import assignment, chapters, exercises, notebooks

_SETTINGS = {
    "ClearSolutions": {"enabled": False},  # the source has its stubs already
    "OverwriteCells": {"add_missing_cells": True},
    "Execute": {"timeout": 300, "extra_arguments": ["--log-level=ERROR"]},
}
_NAME = re.compile(r"\w[\w.@ -]*")  # nbgrader reads a name as a pattern


def _convert(
    converter: Any, course: Path, name: str, student: str = "*", record: bool = True
) -> None:
    # nbgrader calls alembic by name, though this environment may not be activated.
    if (scripts := sysconfig.get_path("scripts")) not in os.get_exec_path():
        os.environ["PATH"] = os.pathsep.join([scripts, *os.get_exec_path()])
    config = Config(_SETTINGS)
    config.SaveCells.enabled = record
    config.GenerateAssignment.no_database = not record
    where = CourseDirectory(root=str(course), assignment_id=name, student_id=student)
    log = logging.getLogger(__name__)
    log.setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Object of type .* not in session")
            converter(coursedir=where, config=config, log=log).start()
    except NbGraderException as error:
        raise ValueError("nbgrader failed; the messages above say why") from error


def _read(path: Path) -> NotebookNode:
    try:
        return notebooks.read(path)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError) as error:
        raise ValueError(f"{path} is not a notebook") from error


def _source(folder: Path, name: str) -> Path:
    return folder / "source" / name / f"{name}.ipynb"


def private(folder: Path, name: str) -> Path:
    """Copy a chapter's solutions, for the instructor to change."""
    target = folder / "private" / f"{name}.ipynb"
    if target.exists():
        raise ValueError(f"{target} is there already, and was left alone")
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(notebooks.ROOT / "solutions" / target.name, target)
    return target


def release(folder: Path, name: str) -> Path:
    """Write the notebook to hand out, from the private copy if there is one."""
    master = folder / "private" / f"{name}.ipynb"
    if not master.exists():
        master = notebooks.ROOT / "solutions" / master.name
    source = assignment.source(_read(master), name)
    target, kept = folder / "release" / master.name, _source(folder, name)
    for path in (target, kept):
        exercises.require_untouched(path)
        path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        handout = _generate(source, name, Path(scratch), record=False)
    exercises.write(source, kept)
    exercises.write(handout, target)
    return target


def _generate(
    source: NotebookNode, name: str, course: Path, record: bool
) -> NotebookNode:
    """Set up an nbgrader course with one assignment, and return its release."""
    _source(course, name).parent.mkdir(parents=True)
    notebooks.write(source, _source(course, name))
    _convert(GenerateAssignment, course, name, record=record)
    return notebooks.read(course / "release" / name / f"{name}.ipynb")


def _answer_ids(notebook: NotebookNode) -> set[str]:
    found = [cell.metadata.get("nbgrader", {}) for cell in notebook.cells]
    return {meta.get("grade_id") for meta in found if meta.get("solution")}


def _mark(course: Path, name: str, file: Path, source: NotebookNode) -> dict[str, Any]:
    student = file.stem
    if not _NAME.fullmatch(student):
        raise ValueError("rename it with letters, digits, spaces and . @ - _ only")
    submission = _read(file)
    answers = _answer_ids(source)
    if not answers & _answer_ids(submission):
        raise ValueError(f"it has none of the answer cells of {name}")
    copy = course / "submitted" / student / name / f"{name}.ipynb"
    copy.parent.mkdir(parents=True)
    shutil.copyfile(file, copy)
    _convert(Autograde, course, name, student)
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        marked = book.find_submission_notebook(name, name, student)
        return {
            "points": marked.code_score,
            "out_of": marked.max_code_score,
            "written_to_read": sum(g.needs_manual_grade for g in marked.grades),
            "written_out_of": marked.max_written_score,
        }


def _unused(path: Path) -> Path:
    """Nothing that an instructor may have written in is replaced."""
    later = (path.with_name(f"{path.name}_{n}") for n in itertools.count(2))
    return next(p for p in itertools.chain([path], later) if not p.exists())


def collect(folder: Path, name: str, inbox: Path) -> tuple[Path, bool]:
    """Mark each STUDENT.ipynb. Returns the table, and whether all could be marked.

    nbgrader deletes and rewrites its folders, so it only ever sees temporary copies.
    """
    if not _source(folder, name).exists():
        raise ValueError(f"{name} has not been released; run: marks release {name}")
    if not (files := sorted(inbox.glob("[!.]*.ipynb"))):
        raise ValueError(f"there is no STUDENT.ipynb in {inbox}")
    source = _read(_source(folder, name))
    results = _unused(folder / "marked" / name)
    results.mkdir(parents=True)
    text = io.StringIO()
    columns = ["points", "out_of", "written_to_read", "written_out_of"]
    table = csv.DictWriter(text, ["student", *columns, "problem"], lineterminator="\n")
    table.writeheader()
    complete = True
    with tempfile.TemporaryDirectory() as scratch:
        course = Path(scratch)
        _generate(source, name, course, record=True)
        for file in files:
            try:
                marks = _mark(course, name, file, source)
                run = course / "autograded" / file.stem / name / f"{name}.ipynb"
                shutil.copyfile(run, results / file.name)
                row = {key: f"{value:g}" for key, value in marks.items()}
                print(f"{file.stem}: {row['points']} of {row['out_of']}")
            except ValueError as error:
                print(f"{file.name} was not marked: {error}", file=sys.stderr)
                row, complete = {"problem": str(error)}, False
            table.writerow({"student": file.stem, **row})
    (results / "marks.csv").write_text(text.getvalue(), encoding="utf-8")
    return results / "marks.csv", complete


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="marks", description=__doc__)
    actions = parser.add_subparsers(dest="action", required=True)
    for action, purpose in {
        "private": "copy a chapter's solutions, to add exercises of your own",
        "release": "write the notebook to hand out",
        "collect": "mark a folder of submissions, and write the marks as CSV",
    }.items():
        command = actions.add_parser(action, help=purpose)
        command.add_argument("chapter", help="its number")
        if action == "collect":
            command.add_argument("inbox", type=Path, help="holds each STUDENT.ipynb")
        command.add_argument(
            "--folder",
            type=Path,
            default=notebooks.ROOT / "work" / "marks",
            help="where all is kept (by default, work/marks)",
        )
    given = parser.parse_args(arguments)
    folder, complete = given.folder.resolve(), True
    try:
        names = chapters.choose([given.chapter], chapters.names())
        if len(names) != 1:
            raise ValueError("name one chapter")
        if given.action == "collect":
            written, complete = collect(folder, names[0], given.inbox.resolve())
        else:
            written = (private if given.action == "private" else release)(
                folder, names[0]
            )
    except ValueError as error:
        print(error, file=sys.stderr)
        return 1
    print(f"Wrote {written}")
    return int(not complete)


if __name__ == "__main__":
    sys.exit(main())
