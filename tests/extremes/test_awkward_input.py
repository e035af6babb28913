import numpy as np
import pandas as pd
import pytest
from scipy import stats

import qrmlib as qrm
from qrmlib import extremes
from qrmlib.distributions import GEV, GPD

STEPS = np.round(np.random.default_rng(1).standard_t(4, 2000) * 0.03, 2)
NOISY = -np.diff(np.round(100 + np.cumsum(STEPS), 2))


@pytest.mark.parametrize(
    "result",
    [
        lambda x: extremes.fit_pot(x, 0.06).params,
        lambda x: extremes.fit_pot(x, n_excesses=110).params,
        lambda x: extremes.fit_two_tails(x, -0.06, 0.06).params,
        lambda x: extremes.decluster(x, 0.06, 3),
        lambda x: extremes.extremal_index(x, 0.06),
        lambda x: extremes.mean_excess(x).reset_index(),
    ],
)
def test_rounding_errors_do_not_break_ties(result):
    assert np.unique(NOISY).size > np.unique(NOISY.round(2)).size
    np.testing.assert_allclose(
        result(NOISY), result(NOISY.round(2)), rtol=1e-5, atol=1e-10
    )


def test_rows_are_labelled_by_the_excesses_used():
    table = extremes.threshold_stability(NOISY.round(2), 110)
    assert table.index.tolist() == [(NOISY.round(2) > table.iloc[0, 0]).sum()]


def test_labels_survive():
    periods = pd.Series({"dyke": 100.0, "house": 10.0})
    law = GEV(0.1, 0, 1)
    back = extremes.return_period(law, extremes.return_level(law, periods))
    pd.testing.assert_series_equal(back, periods)


def test_residuals_are_drawn_against_periods():
    x = pd.Series(NOISY, pd.period_range("2000", periods=NOISY.size, freq="D"))
    assert qrm.plots.residuals(extremes.fit_pot(x, 0.06)).get_xlabel() == "Date"


def test_a_jackknife_that_breaks_down_gives_infinite_errors():
    with pytest.warns(qrm.DoubtfulResultWarning, match="impossible"):
        fit = extremes.fit_gpd(np.r_[np.ones(19), 2], method="pwm")
    assert np.isinf(fit.std_errors).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qrm.value_at_risk(extremes.fit_pot(NOISY, 0.06), 0.99), r"\.model"),
        (lambda: qrm.plots.residuals(extremes.hill(NOISY, 50)), "must come from"),
        (lambda: extremes.fit_two_tails(np.ones(99), n_excesses=10), "constant"),
        (lambda: extremes.Tail(3, 0.1, stats.expon()), "must be a GPD"),
        (lambda: extremes.Tail(3, np.nan, GPD(0, 1)), "probability"),
    ],
)
def test_the_cause_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
