"""Withheld solutions and launch buttons, on a tiny book with the real extension."""

import html
import re
import shutil
import subprocess

import pytest
import yaml
from nbformat import v4
from PIL import Image

from tools import build_site, chapters, exercises, launch, notebooks, repository
from tools.notebooks import ROOT

NAMES = ["01_first", "02_second"]
SECRETS = dict(zip(NAMES, ["aardvark", "zebrawood"], strict=True))
URL, HUB = "https://github.com/OWNER/NAME", "https://hub.example"
TOC = """\
format: jb-book
root: index
chapters:
  - glob: exercises/*
  - file: book/solutions
    sections:
      - glob: solutions/*
"""


def configure(book, **addresses):
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["sphinx"]["local_extensions"] = {"tiny": "."}
    config["repository"] = addresses
    (book / "_config.yml").write_text(yaml.safe_dump(config))


@pytest.fixture
def book(tmp_path):
    for folder in ("solutions", "exercises"):
        (tmp_path / folder).mkdir()
    shutil.copytree(ROOT / "book" / "_static", tmp_path / "book" / "_static")
    shutil.copy(ROOT / "book" / "solutions.md", tmp_path / "book")
    shutil.copy(ROOT / "LICENSE", tmp_path)
    (tmp_path / "tiny.py").write_text(
        "from book._ext import execution, setup\n"
        "execution.run_notebooks = lambda *_: None  # there is no code to run\n"
    )
    (tmp_path / "_toc.yml").write_text(TOC)
    (tmp_path / "index.md").write_text(
        "# Tiny\n\n[One](solutions/02_second.ipynb), {ref}`two <sol-task2>`."
    )
    configure(tmp_path)
    for n, (name, secret) in enumerate(SECRETS.items(), 1):
        Image.new("RGB", (9, 9)).save(tmp_path / "solutions" / f"{secret}.png")
        cells = [
            v4.new_markdown_cell(f"# Solutions {n}: Title"),
            v4.new_markdown_cell(
                "## Exercise", id=f"task{n}", metadata={"tags": ["exercise"]}
            ),
            v4.new_markdown_cell(
                f"{secret} ![plot]({secret}.png)", metadata={"tags": ["solution"]}
            ),
        ]
        solution = v4.new_notebook(cells=cells)
        notebooks.write(solution, tmp_path / "solutions" / f"{name}.ipynb")
        student = exercises.student_version(solution, f"{name}.ipynb")
        first = student.cells[0]
        first.source = first.source.replace(f"../notebooks/{name}.ipynb", "../index.md")
        notebooks.write(student, tmp_path / "exercises" / f"{name}.ipynb")
    return tmp_path


def test_withheld_solutions_leave_no_trace_and_buttons_need_an_address(book):
    site = book / "_build" / "html"

    def build(withheld):
        assert build_site.build(withheld, ["--quiet"], book) == 0
        files = [p for p in site.rglob("*.*") if "_static" not in p.parts]
        return "".join(f"{p} {p.read_text('utf-8', 'ignore')}" for p in files)

    everything = build([])
    assert (site / "_images" / "zebrawood.png").exists()
    assert "solutions/02_second.html#sol-task2" in everything
    assert "mybinder.org" not in everything
    assert "colab.research" not in everything

    some = build(NAMES[1:])
    assert "aardvark" in (site / "searchindex.js").read_text()
    assert "solutions/01_first.html#sol-task1" in some
    assert "zebrawood" not in some
    assert "solutions/02_second" not in some

    configure(book, url=URL + ".git", jupyterhub=HUB + "/")
    none = build(NAMES)
    assert not re.search("aardvark|zebrawood|solutions/0|full solution", none)
    page = html.unescape((site / "exercises" / "01_first.html").read_text("utf-8"))
    for address in [
        "https://mybinder.org/v2/gh/OWNER/NAME/main"
        "?urlpath=lab%2Ftree%2Fexercises%2F01_first.ipynb",
        "https://colab.research.google.com/github/OWNER/NAME/blob/launch/"
        "exercises/01_first.ipynb",
        f"{HUB}/hub/user-redirect/git-pull?repo=https%3A%2F%2Fgithub.com%2FOWNER%2FNAME"
        "&branch=launch&urlpath=lab%2Ftree%2FNAME%2Fexercises%2F01_first.ipynb",
    ]:
        assert f'href="{address}"' in page
    assert "mybinder.org" not in (site / "index.html").read_text("utf-8")


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_the_launch_branch_grows_and_leaves_the_checkout_alone(book):
    def git(*arguments):
        return subprocess.check_output(["git", *arguments], cwd=book, text=True)

    git("init", "--quiet")
    git("config", "user.name", "test")
    git("config", "user.email", "test@example.invalid")
    git("add", "index.md")
    status = git("status", "--porcelain")
    home = repository.Repository(URL, "main", "")
    assert launch.commit(book, home, NAMES[1:])
    assert git("ls-tree", "-r", "--name-only", "launch").split() == [
        "LICENSE",
        "exercises/01_first.ipynb",
        "exercises/02_second.ipynb",
        "solutions/01_first.ipynb",
    ]
    second = git("show", "launch:exercises/02_second.ipynb")
    assert f"qrmlib @ git+{URL}@main" in second
    assert "solutions/" not in second
    assert not launch.commit(book, home, NAMES[1:])
    assert launch.commit(book, home, [])
    assert git("rev-list", "--count", "launch") == "2\n"
    assert git("status", "--porcelain") == status


def test_launch_copies_keep_the_code_and_have_no_myst():
    home = repository.Repository(URL, "main", "")
    for path in notebooks.find("notebooks", "exercises", "solutions", "book"):
        notebook = notebooks.read(path)
        code = [cell.source for cell in notebooks.code_cells(notebook)]
        copy = launch.launchable(notebook, home, [])
        assert [cell.source for cell in notebooks.code_cells(copy)][1:] == code
        prose = "\n".join(c.source for c in copy.cells if c.cell_type == "markdown")
        assert not re.findall(r":::.*|\}`.*|:label:.*|\$\$ \(.*", prose), path


@pytest.mark.parametrize(
    ("addresses", "message"),
    [
        ({"url": "OWNER/NAME"}, "repository.url"),
        ({"url": URL + "/tree/main"}, "repository.url"),
        ({"jupyterhub": HUB}, "repository.url"),
        ({"url": URL, "jupyterhub": "hub.example"}, "repository.jupyterhub"),
    ],
)
def test_a_faulty_address_is_named(tmp_path, addresses, message):
    configure(tmp_path, **addresses)
    with pytest.raises(ValueError, match=message):
        repository.configured(tmp_path)


def test_colab_is_offered_for_github_alone():
    elsewhere = repository.Repository("https://git.example/a/b", "main", "")
    assert elsewhere.links("x.ipynb") == {
        "Binder": "https://mybinder.org/v2/git/https%3A%2F%2Fgit.example%2Fa%2Fb/main"
        "?urlpath=lab%2Ftree%2Fx.ipynb"
    }


def test_choosing_chapters():
    among = ["01_a", "02_b", "03_c", "10_d"]
    assert chapters.choose(["10, 1-2"], among) == ["01_a", "02_b", "10_d"]
    assert chapters.choose(["03", "notebooks/01_a.ipynb"], among) == ["01_a", "03_c"]
    assert chapters.choose(["none"], among) == []
    assert chapters.choose(["all"], among) == among
    for wrong in ("4", "3-1", "1-11", "nnoe"):
        with pytest.raises(ValueError, match="they run from 1 to 10"):
            chapters.choose([wrong], among)


def test_the_workflow_passes_the_choice_of_solutions_on():
    workflow = yaml.safe_load((ROOT / ".github/workflows/pages.yml").read_text())
    script = "".join(step.get("run", "") for step in workflow["jobs"]["build"]["steps"])
    calls = dict(re.findall(r"tools/run.py (\w+)(.*)", script))
    assert list(calls) == ["site", "slides", "pdf", "launch"]
    for command in ("site", "pdf", "launch"):
        assert '--solutions "$SOLUTIONS"' in calls[command]
