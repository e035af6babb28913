"""Shared by the unit tests, the doctests and the notebooks."""

import os
from collections.abc import Iterator

import matplotlib
import matplotlib.pyplot as plt
import pytest

matplotlib.use("agg")
# Notebooks are tested as a student runs them, with live explorers.
os.environ.pop("QRMLIB_FRAMES", None)


@pytest.fixture(autouse=True)
def close_figures() -> Iterator[None]:
    yield
    plt.close("all")
