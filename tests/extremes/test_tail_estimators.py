import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import qrmlib as qrm
from qrmlib.extremes import (
    decluster,
    extremal_index,
    hill,
    mean_excess,
    moment_estimator,
    pickands,
    shape_estimates,
)

LOSSES = stats.t(3).rvs(400, random_state=0)
TOP = np.sort(LOSSES)[::-1]


@pytest.mark.parametrize("k", [2, 17, 90])
@pytest.mark.parametrize("unit", [1, 1e-4, 1e6])
def test_curves_agree_with_the_plain_formulas(k, unit):
    xi = np.log(TOP[:k] / TOP[k - 1]).mean()
    assert shape_estimates(unit * LOSSES).loc[k, "xi"] == pytest.approx(xi)
    assert hill(unit * LOSSES, k).params["alpha"] == pytest.approx(1 / xi)
    logs = np.log(TOP[:k] / TOP[k])
    moment = logs.mean() + 1 - 0.5 / (1 - logs.mean() ** 2 / (logs**2).mean())
    assert moment_estimator(unit * LOSSES, k).value == pytest.approx(moment)
    ratio = (TOP[k - 1] - TOP[2 * k - 1]) / (TOP[2 * k - 1] - TOP[4 * k - 1])
    assert pickands(unit * (LOSSES - 50), k).value == pytest.approx(np.log2(ratio))


def test_hill_tail_var_and_shortfall():
    fit = hill(LOSSES, 40)
    alpha = fit.params["alpha"]
    var = TOP[39] * (40 / 400 / 0.001) ** (1 / alpha)
    assert qrm.value_at_risk(fit.model, 0.999) == pytest.approx(var)
    assert qrm.expected_shortfall(fit.model, 0.999) == pytest.approx(
        var * alpha / (alpha - 1)
    )
    assert fit.std_errors["alpha"] == pytest.approx(alpha / np.sqrt(40))
    assert fit.loglik == pytest.approx(
        stats.pareto.logpdf(TOP[:40], alpha, scale=TOP[39]).sum()
    )


@pytest.mark.parametrize(
    ("method", "xi"),
    [
        ("hill", 0.5),
        *[(m, xi) for m in ("pickands", "moment") for xi in (-0.5, 0, 0.5)],
    ],
)
def test_bands_match_the_spread_of_the_estimates(method, xi):
    law = stats.pareto(1 / xi) if xi > 0 else stats.genpareto(xi, loc=1000)
    samples = law.rvs((1000, 1600), random_state=1)
    rows = pd.DataFrame([shape_estimates(x, method).loc[400] for x in samples])
    assert rows["xi"].mean() == pytest.approx(xi, abs=0.02)
    assert rows["std_error"].mean() == pytest.approx(rows["xi"].std(), rel=0.1)


@pytest.mark.parametrize("location", [0, 1e9])
def test_mean_excess_with_ties_and_a_distant_origin(location):
    x = np.round(4 * LOSSES) + location
    for u, row in mean_excess(x).iterrows():
        excesses = x[x > u] - u
        reach = 1.959963985 * stats.sem(excesses)
        assert_allclose(
            row,
            [excesses.size, *excesses.mean() + np.array([0, -reach, reach])],
            atol=1e-6,
        )


@pytest.mark.parametrize("theta", [0.25, 0.5, 1])
def test_extremal_index_of_a_moving_maximum(theta):
    # Each large shock is the largest of 1 / theta values in a row.
    shocks = pd.Series(np.random.default_rng(0).random(200_000))
    x = shocks.rolling(round(1 / theta)).max().dropna()
    assert extremal_index(x, x.quantile(0.99)) == pytest.approx(theta, rel=0.1)
    assert extremal_index(x, x.quantile(0.99), run_length=1) == pytest.approx(
        theta, rel=0.02
    )


def test_clusters_keep_their_dates():
    losses = pd.Series([5, 0, 7, 0, 0, 6], pd.date_range("2020-01-01", periods=6))
    assert decluster(losses, 1, 2).equals(losses.iloc[[2, 5]].astype(float))
    assert decluster(losses, 1, 1).tolist() == [5, 7, 6]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hill(LOSSES, 300), "300 largest losses must be positive"),
        (lambda: hill([1] * 9, 3), "constant"),
        (lambda: hill([1, 5, 5], 2), "are equal"),
        (lambda: hill([1, 2, 3], 4), "at most the 3 losses"),
        (lambda: shape_estimates(-np.arange(9)), "needs positive losses"),
        (lambda: pickands(LOSSES, 101), "k from 1 to 100"),
        (lambda: mean_excess([1, 1, 2]), "two or more"),
        (lambda: decluster([1, 2], 5, 1), "0 losses are above"),
        (lambda: extremal_index([2, 2, 2], 1), "single run"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
