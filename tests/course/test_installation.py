"""The ways of installing the course."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tools import notebooks
from tools.notebooks import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
USE = """
import qrmlib as qrm
qrm.plots.use_style()
assert qrm.read_table(qrm.tables.example_file()).shape == (1515, 3)
qrm.widgets.explore(lambda n: qrm.plots.tail(range(n)), n=[5, 9])
print(round(qrm.value_at_risk(qrm.datasets.danish_fire()["total"], 0.99), 2))
print(qrm.__file__)
"""


def run(*command, **options):
    done = subprocess.run(
        command, capture_output=True, text=True, check=False, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def assert_works_outside_the_checkout(requirement, folder):
    site = folder / "site"
    install = [
        "uv",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-cache",
    ]
    run(
        sys.executable,
        "-m",
        *install,
        "--python",
        sys.executable,
        "--target",
        site,
        requirement,
    )
    # Without the site module the dependencies can be found, but the checkout cannot.
    path = os.pathsep.join([str(site), sysconfig.get_path("purelib")])
    environment = os.environ | {
        "PYTHONPATH": path,
        "QRMLIB_FRAMES": "1",
        "MPLBACKEND": "agg",
    }
    *_, var, location = run(
        sys.executable, "-S", "-c", USE, cwd=folder, env=environment
    ).splitlines()
    assert var == "26.21"  # the 22nd largest of the 2,167 fires
    assert location.startswith(str(site))


def test_the_wheel_holds_the_library_and_its_data(tmp_path):
    run(
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "-t",
        "wheel",
        "-d",
        tmp_path,
        cwd=ROOT,
    )
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = [name for name in archive.namelist() if ".dist-info/" not in name]
    assert {name.split("/")[0] for name in names} == {"qrmlib"}
    assert sum(name.endswith(".csv.xz") for name in names) == 14
    assert_works_outside_the_checkout(wheel, tmp_path)


@pytest.mark.skipif(
    not (shutil.which("git") and (ROOT / ".git").exists()), reason="needs a git clone"
)
def test_the_last_commit_installs_from_a_git_url(tmp_path):
    assert_works_outside_the_checkout(f"git+{ROOT.as_uri()}", tmp_path)


def test_conda_gets_the_same_course():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    python = "python" + PROJECT["requires-python"]
    assert conda == [python, *PROJECT["dependencies"], "pip"]
    assert pip == {"pip": [f"-e .[{','.join(PROJECT['optional-dependencies'])}]"]}


def test_the_pins_satisfy_the_project():
    pins = {}
    for line in (ROOT / "tools" / "requirements.txt").read_text().splitlines():
        pin = Requirement(line)
        pins.setdefault(pin.name, []).extend(s.version for s in pin.specifier)
    for group in [PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()]:
        for wanted in map(Requirement, group):
            versions = pins[canonicalize_name(wanted.name)]
            assert all(v in wanted.specifier for v in versions), "run: tools/run.py pin"


def test_a_kernel_that_dies_as_it_starts_gets_one_more_try():
    outcomes = iter(["Kernel died before replying to kernel_info", "another fault"])

    def start():
        raise RuntimeError(next(outcomes))

    with pytest.raises(RuntimeError, match="another fault"):
        notebooks.with_second_start(start)()
