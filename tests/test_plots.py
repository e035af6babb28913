import itertools

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_rgb, to_rgba
from numpy.testing import assert_allclose
from scipy import stats

from qrmlib import plots
from qrmlib.distributions import Mixture
from qrmlib.estimation import Estimate

# Linear RGB as seen with full colour vision, and without the long or the medium cones
# (the projections of Viénot, Brettel and Mollon).
VISION = [
    np.eye(3),
    [[0.11238, 0.88762, 0], [0.11238, 0.88762, 0], [0.00401, -0.00401, 1]],
    [[0.29275, 0.70725, 0], [0.29275, 0.70725, 0], [-0.02234, 0.02234, 1]],
]


@pytest.fixture
def style():
    with plt.rc_context():
        plots.use_style()
        yield plt.rcParams


@pytest.mark.parametrize("vision", VISION)
def test_colours_stay_apart_for_colour_blind_readers(style, vision):
    colours = np.array([to_rgb(c) for c in style["axes.prop_cycle"].by_key()["color"]])
    seen = (colours**2.2 @ np.transpose(vision)).clip(0, 1) ** (1 / 2.2)
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(seen, 2)) > 0.2


def test_a_figure_does_not_take_its_ground_from_the_page(style):
    assert plt.figure().get_facecolor() == to_rgba("white")
    assert max(to_rgb(style["text.color"])) < 0.2


def test_jumps_get_an_open_and_a_filled_dot():
    law = Mixture([1, stats.uniform(0, 2)], [0.4, 0.6])
    curve, before, at = plots.distribution_function(law, -1, 3).lines
    assert_allclose(before.get_xydata(), [[1, 0.3]])
    assert_allclose(at.get_xydata(), [[1, 0.7]])
    assert np.isnan(curve.get_ydata()).sum() == 1


def test_curves_are_those_of_the_distribution():
    u, x = plots.quantile_function(stats.expon(), shade_from=0.9).lines[0].get_data()
    assert_allclose(x, -np.log1p(-u))
    x, p = plots.tail(stats.expon(), down_to=1e-6).lines[0].get_data()
    assert_allclose(p, np.exp(-x))
    assert p[-1] == pytest.approx(1e-6)


def test_plots_share_the_axes_they_are_given():
    _, ax = plt.subplots()
    assert plots.histogram([1, 2, 2, 3], bins=2, ax=ax) is ax
    assert plots.mark({"VaR": 2.5}, ax=ax) is ax
    assert [bar.get_height() for bar in ax.patches] == [0.25, 0.75]
    assert ax.get_legend().get_texts()[0].get_text() == "VaR"


def test_an_open_interval_ends_in_an_arrow():
    ax = plots.intervals({"a": Estimate(5, 4, np.inf, 0.95), "b": 6})
    _, left, right = ax.lines
    assert len(left.get_xdata()) == 0
    assert right.get_xdata()[0] > 6
