"""Shared by the unit tests, the doctests and the notebooks."""

import os
from collections.abc import Iterator

import matplotlib
import matplotlib.pyplot as plt
import nbval.kernel
import pytest

from tools.notebooks import with_second_start

matplotlib.use("agg")
# Notebooks are tested as a student runs them, with live explorers.
os.environ.pop("QRMLIB_FRAMES", None)
nbval.kernel.start_new_kernel = with_second_start(nbval.kernel.start_new_kernel)


@pytest.fixture(autouse=True)
def close_figures() -> Iterator[None]:
    yield
    plt.close("all")
