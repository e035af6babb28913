"""Commit the notebooks that Colab and JupyterHub open to the branch "launch".

Each copy installs the library from the repository named in _config.yml, and is written
in plain Markdown, since neither service need have the extension that reads MyST.
"""

import argparse
import os
import re
import subprocess
import tempfile
from pathlib import Path

import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from . import notebooks, repository, withholding
from .repository import LAUNCH_BRANCH, Repository

_INSTALL = """\
# Run this cell first. It installs the course's library, if that is missing.
import importlib.util
import site

if not importlib.util.find_spec("qrmlib"):
    %pip install --quiet ipywidgets "qrmlib @ git+{url}@{branch}"
    site.addsitedir(site.getusersitepackages())  # where pip puts it on a shared hub
    importlib.invalidate_caches()"""
_BOX = re.compile(
    r"^(:{3,})\{([\w:-]+)\} *([^\n]*)\n((?::[\w-]+:[^\n]*\n)*)(.*?)^\1$", re.M | re.S
)
_EQUATION = re.compile(r"\$\$ \(([\w-]+)\)")
_ROLE = re.compile(r"\{([\w:]+)\}`([^`]+)`")


def _plain(cells: list[NotebookNode]) -> None:
    """Rewrite boxes, dropdowns, numbered equations and references to them."""
    names: dict[str, str] = {}
    counts: dict[str, int] = {}

    def number(kind: str) -> int:
        counts[kind] = counts.get(kind, 0) + 1
        return counts[kind]

    def equation(match: re.Match[str]) -> str:
        names[match[1]] = f"({number('equation')})"
        return rf"\qquad {names[match[1]]}" + "\n$$"

    def box(match: re.Match[str]) -> str:
        _, kind, title, options, body = match.groups()
        body = _BOX.sub(box, body).strip()
        if kind == "dropdown":
            return f"<details><summary>{title}</summary>\n\n{body}\n\n</details>"
        name = kind.removeprefix("prf:").capitalize()
        if kind.startswith("prf:"):
            name += f" {number(kind)}"
        names.update(dict.fromkeys(re.findall(r":label: *(\S+)", options), name))
        return f"**{name}{f' ({title})' if title else ''}.**\n\n{body}\n\n---"

    def reference(match: re.Match[str]) -> str:
        text = re.sub(r" *<.*>$", "", match[2])
        return names.get(text, text.lstrip("~"))

    for cell in cells:
        cell.source = _BOX.sub(box, _EQUATION.sub(equation, cell.source))
    for cell in cells:
        cell.source = _ROLE.sub(reference, cell.source)


def launchable(
    notebook: NotebookNode, home: Repository, withheld: list[str]
) -> NotebookNode:
    prose = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
    _plain(prose)
    for cell in prose:
        cell.source = withholding.unlinked(cell.source, withheld)
        # The other pages are not on the branch.
        cell.source = re.sub(r"\[([^\]]*)\]\([\w./-]+\.md[^)]*\)", r"\1", cell.source)
    install = _INSTALL.format(url=home.url, branch=home.branch)
    notebook.cells.insert(1, new_code_cell(install, id="install-the-library"))
    return notebook


def _sources(root: Path, withheld: list[str]) -> list[Path]:
    """The notebooks in the table of contents, and so no stray one of the author's."""
    toc = yaml.safe_dump(yaml.safe_load((root / "_toc.yml").read_text("utf-8")))
    patterns = re.findall(r"\b(?:root|file|glob): (\S+?)(?:\.ipynb)?$", toc, re.M)
    found = [path for name in patterns for path in sorted(root.glob(f"{name}.ipynb"))]
    return [p for p in found if p.parent.name != "solutions" or p.stem not in withheld]


def commit(root: Path, home: Repository, withheld: list[str]) -> bool:
    """Add to the branch, touching neither the files nor the index of the checkout.

    Its history is kept, since a hub merges each new commit into the students' work.
    """

    def git(*arguments: str, **variables: str) -> str:
        done = subprocess.run(
            ["git", *arguments],
            cwd=root,
            env=os.environ | variables,
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode:
            raise ValueError(f"git {arguments[0]} failed: {done.stderr.strip()}")
        return done.stdout.strip()

    with tempfile.TemporaryDirectory() as scratch:
        files = Path(scratch) / "files"
        for source in _sources(root, withheld):
            target = files / source.relative_to(root)
            target.parent.mkdir(parents=True, exist_ok=True)
            notebooks.write(launchable(notebooks.read(source), home, withheld), target)
        (files / "LICENSE").write_bytes((root / "LICENSE").read_bytes())
        apart = {"GIT_INDEX_FILE": f"{scratch}/index", "GIT_WORK_TREE": str(files)}
        git("add", "--all", "--force", **apart)
        tree = git("write-tree", **apart)
    branches = [f"refs/{at}/{LAUNCH_BRANCH}" for at in ("heads", "remotes/origin")]
    tips = git("for-each-ref", "--format=%(objectname)", *branches).split()
    parents = git("merge-base", "--independent", *tips).split() if tips else []
    changed = len(parents) != 1 or git("rev-parse", f"{parents[0]}^{{tree}}") != tree
    if changed:
        options = [word for parent in parents for word in ("-p", parent)]
        parents = [git("commit-tree", tree, *options, "-m", "Update the notebooks")]
    git("branch", "--force", LAUNCH_BRANCH, parents[0])
    return changed


def main() -> None:
    parser = argparse.ArgumentParser(prog="launch", description=__doc__)
    withholding.add_option(parser, default="by default, those of the site")
    words = parser.parse_args().solutions
    root = notebooks.ROOT
    try:
        withheld = withholding.recorded(root / "_build" / "html")
        if words:
            withheld = withholding.all_but(words)
        if not (home := repository.configured(root)):
            print("Nothing to do: repository.url in _config.yml is empty.")
            return
        state = "has a new commit" if commit(root, home, withheld) else "is up to date"
    except ValueError as error:
        parser.error(str(error))
    print(f"The branch {LAUNCH_BRANCH} {state}. {withholding.summary(withheld)}")
    print(f"Publish it with: git push origin {LAUNCH_BRANCH}")


if __name__ == "__main__":
    main()
