"""The floors of the library, and what every public name must have."""

import ast
import graphlib
import importlib
import subprocess
import sys
from pathlib import Path

import pytest

import qrmlib

PACKAGE = Path(qrmlib.__file__).parent
FLOORS = [
    {"_checks", "_numerics", "_derivatives", "_labels", "_newton", "_chunks"}
    | {"distributions", "measures", "estimation"},
    {
        "portfolio",
        "simulation",
        "extremes",
        "timeseries",
        "multivariate",
        "copulas",
        "market",
        "credit",
        "operational",
        "aggregation",
    },
    {"datasets", "tables", "plots", "widgets", "selfcheck"},
]
FLOOR = {name: height for height, names in enumerate(FLOORS) for name in names}
EDGES_ONLY = {
    "matplotlib",
    "IPython",
    "ipywidgets",
    "PIL",
    "pathlib",
    "importlib",
    "os",
}


def imports():
    """For each module or package of the library, the top-level names it imports."""
    found = {}
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        names = found.setdefault(parts[0], set())
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level in (0, len(parts)):
                modules = [node.module] if node.module else [a.name for a in node.names]
                names |= {module.split(".")[0] for module in modules}
    return found


def test_imports_run_downwards_without_cycles():
    found = imports()
    assert set(found) == set(FLOOR)
    for name, used in found.items():
        assert "qrmlib" not in used, f"{name} should use relative imports"
        assert all(FLOOR[other] <= FLOOR[name] for other in used & set(FLOOR)), name
        assert name in FLOORS[-1] or not used & EDGES_ONLY, name
    graphlib.TopologicalSorter(found).prepare()


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, qrmlib; print({'numpy', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.parametrize("name", sorted(n for n in FLOOR if not n.startswith("_")))
def test_public_names_are_documented(name):
    module = getattr(qrmlib, name)
    assert module is importlib.import_module(f"qrmlib.{name}")
    assert [n for n in module.__all__ if not getattr(module, n).__doc__] == []
