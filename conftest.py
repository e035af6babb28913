"""Shared by the unit tests, the doctests and the notebooks."""

import os
from collections.abc import Iterator

import matplotlib
import matplotlib.pyplot as plt
import nbval.plugin
import pytest

from tests import kernel

matplotlib.use("agg")
# Notebooks are tested as a student runs them, with live explorers.
os.environ.pop("QRMLIB_FRAMES", None)
nbval.plugin.RunningKernel = kernel.wiped


def pytest_sessionfinish() -> None:
    kernel.stop_all()


@pytest.fixture(autouse=True)
def close_figures() -> Iterator[None]:
    yield
    plt.close("all")
