import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from qrmlib import extremes, plots

LOSSES = stats.pareto(2).rvs(400, random_state=0)
ORDERED = np.sort(LOSSES)


def test_qq_mean_excess_and_hill_show_the_textbook_points():
    x, y = plots.qq(LOSSES, stats.expon()).lines[0].get_data()
    assert_allclose(x, -np.log(np.arange(400, 0, -1) / 401))
    assert_allclose(y, ORDERED)
    last = plots.mean_excess(LOSSES).lines[0].get_xydata()[-1]
    assert_allclose(last, [ORDERED[-6], ORDERED[-5:].mean() - ORDERED[-6]])
    first = plots.hill(LOSSES).lines[0].get_xydata()[0]
    assert_allclose(first, [10, np.log(ORDERED[-10:] / ORDERED[-10]).mean()])


def test_the_fitted_tail_and_its_residuals():
    fit = extremes.fit_pot(LOSSES, 2)
    law = stats.genpareto(fit.params["xi"], 2, fit.params["beta"])
    points, curve = plots.fitted_tail(LOSSES, fit.model).lines
    assert_allclose(points.get_xydata()[-1], [ORDERED[-1], 1 / 401])
    assert_allclose(curve.get_ydata(), (LOSSES > 2).mean() * law.sf(curve.get_xdata()))
    assert_allclose(
        plots.residuals(fit).lines[0].get_ydata(), -law.logsf(LOSSES[LOSSES > 2])
    )


def test_return_levels_lie_on_the_fitted_distribution():
    fit = extremes.fit_gev(LOSSES.reshape(40, 10).max(axis=1))
    period, level = plots.return_levels(fit).lines[0].get_data()
    xi, mu, sigma = fit.params
    assert_allclose(stats.genextreme.sf(level, -xi, mu, sigma), 1 / period)


def test_an_open_band_leaves_the_picture_in_scale():
    with pytest.warns(UserWarning, match="bound of -1"):
        ax = plots.threshold_stability(np.arange(100), [10, 40])
    assert -1.5 < ax.get_ylim()[0] < -1
