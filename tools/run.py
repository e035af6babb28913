"""Install the course into .venv if need be, then run one of its commands there.

    site       build the site into _build/html, with warnings as errors
    test       run the tests; further arguments go to pytest
    lab        open the course in JupyterLab
    slides     make slide decks of the named chapters, or all, in _build/slides
    pdf        print the named chapters, or the whole book, into _build/pdf
    marks      release exercises and mark submissions with nbgrader
    launch     commit the notebooks that Colab and JupyterHub open to their branch
    lint       run ruff and mypy
    refresh    rerun the named notebooks, or all, and store their text outputs
    exercises  make exercises/ from solutions/
    benchmark  time the library beside its peers
    pin        rewrite tools/requirements.txt from pyproject.toml

This file needs nothing but the standard library.
"""

import hashlib
import importlib.util
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(BIN / ("python.exe" if os.name == "nt" else "python"))
PINS = ROOT / "tools" / "requirements.txt"

# Each step is a module to run and its arguments. The caller's go to the last step.
COMMANDS = {
    "site": ["tools.build_site"],
    "test": ["pytest -n auto --maxprocesses 4 --dist loadscope"],
    "lab": ["jupyterlab"],
    "slides": ["tools.slides"],
    "pdf": ["tools.pdf"],
    "marks": ["tools.marks"],
    "launch": ["tools.launch"],
    "lint": ["ruff check", "ruff format --check", "mypy"],
    "refresh": ["tools.refresh"],
    "exercises": ["tools.exercises"],
    "benchmark": ["tests.benchmarks"],
    "pin": [
        "uv pip compile pyproject.toml --all-extras --universal --python-version 3.11"
        " --no-header --no-annotate --quiet --output-file tools/requirements.txt"
    ],
}

# nbgrader adds menus to JupyterLab, so it is installed only for those who need it.
EXTRAS = "lab,book,test,lint"
NEED_NBGRADER = {"marks", "test"}


def succeeds(*command: str) -> bool:
    return subprocess.run(command, cwd=ROOT, check=False).returncode == 0


def create_environment() -> list[str]:
    """Make .venv, and return a pip command that installs into it."""
    # Debian and Ubuntu ship a Python without ensurepip. Their own pip refuses to
    # touch the system, but will fill another environment.
    own_pip = importlib.util.find_spec("ensurepip") is not None
    if not own_pip and importlib.util.find_spec("pip") is None:
        sys.exit(
            "This Python has neither ensurepip nor pip, so it cannot install anything. "
            "On Debian or Ubuntu: sudo apt install python3-venv"
        )
    venv.create(VENV, with_pip=own_pip, symlinks=os.name != "nt")
    if own_pip:
        return [PYTHON, "-m", "pip"]
    return [sys.executable, "-m", "pip", "--python", PYTHON]


def install(nbgrader: bool) -> None:
    """Bring .venv in line with the pinned versions, unless it already is."""
    recipe = PINS.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    wanted = hashlib.sha256(recipe).hexdigest()
    stamp = VENV / "installed"
    done = stamp.read_text().split() if Path(PYTHON).exists() and stamp.exists() else []
    nbgrader = nbgrader or "nbgrader" in done
    state = [wanted, "nbgrader"] if nbgrader else [wanted]
    if done == state:
        return
    print(f"Installing the course into {VENV}", flush=True)
    pip = [*create_environment(), "install", "--quiet"]
    uv = [PYTHON, "-m", "uv", "pip", "install", "--quiet", "--python", PYTHON]
    uv.append("--compile-bytecode")  # or every kernel may have to compile scipy anew
    packages = ["-c", str(PINS), "-e", f".[{','.join([EXTRAS, *state[1:]])}]"]
    # uv is several times as fast, but only pip reads pip's settings for mirrors.
    with_uv = succeeds(*pip, "-c", str(PINS), "uv") and succeeds(*uv, *packages)
    if not with_uv and not succeeds(*pip, *packages):
        sys.exit("The installation failed; the messages above say why.")
    stamp.write_text(" ".join(state))


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - any Python may start this file
        sys.exit(
            f"The course needs Python 3.11 or later, not {sys.version.split()[0]}."
        )
    if not arguments or arguments[0] not in COMMANDS:
        print(f"usage: python3 tools/run.py COMMAND\n\n{__doc__}")
        return 0 if arguments in (["-h"], ["--help"]) else 2
    install(nbgrader=arguments[0] in NEED_NBGRADER)
    os.environ["PATH"] = f"{BIN}{os.pathsep}{os.environ.get('PATH', '')}"
    if arguments[0] == "test":  # its workers fill the cores already
        os.environ.setdefault("OMP_NUM_THREADS", "1")
    steps = [step.split() for step in COMMANDS[arguments[0]]]
    steps[-1] += arguments[1:]
    if os.name != "nt" and len(steps) == 1:
        # Hand the process over, so that Ctrl-C reaches JupyterLab alone.
        os.chdir(ROOT)
        os.execv(PYTHON, [PYTHON, "-m", *steps[0]])
    return 0 if all(succeeds(PYTHON, "-m", *step) for step in steps) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
