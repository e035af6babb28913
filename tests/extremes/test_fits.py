import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import qrmlib as qrm
from qrmlib.distributions import GEV, GPD
from qrmlib.extremes import (
    block_maxima,
    fit_gev,
    fit_gpd,
    fit_pot,
    fit_two_tails,
    return_level,
    return_period,
)

FAMILIES = {
    "gpd": (fit_gpd, lambda xi: GPD(xi, 2), stats.genpareto, {"floc": 0}, 1),
    "gev": (fit_gev, lambda xi: GEV(xi, 5, 2), stats.genextreme, {}, -1),
}
both = pytest.mark.parametrize("name", FAMILIES)


@both
@pytest.mark.parametrize("xi", [-0.45, -0.2, 0, 0.1, 0.5, 1, 2])
@pytest.mark.parametrize("n", [20, 50, 300, 10_000])
def test_the_likelihood_is_at_least_scipys(name, xi, n):
    ours, law, family, fixed, sign = FAMILIES[name]
    for seed in range(4 if n < 100 else 1):
        x = law(xi).sample(n, rng=[seed, n])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            fit, theirs = ours(x), family.fit(x, **fixed)
        assert fit.converged
        assert fit.params["xi"] >= -1
        if sign * theirs[0] >= -1:  # below that, the likelihood has no maximum
            assert fit.loglik >= -family.nnlf(theirs, x) - 1e-9


@both
@pytest.mark.parametrize("method", ["ml", "pwm"])
@pytest.mark.parametrize("unit", [1e-4, 1e6])
def test_fits_do_not_depend_on_units(name, method, unit):
    fit, law, *_ = FAMILIES[name]
    x = law(0.2).sample(200, rng=0)
    base, scaled = fit(x, method=method), fit(unit * x, method=method)
    factors = np.r_[1, np.full(len(base.params) - 1, unit)]
    assert_allclose(scaled.params, base.params * factors, rtol=1e-8)
    assert_allclose(scaled.std_errors, base.std_errors * factors, rtol=1e-5)


@pytest.mark.parametrize("method", ["ml", "pwm"])
def test_fits_do_not_depend_on_location(method):
    x = GEV(0.2, 0, 1).sample(300, rng=0)
    assert_allclose(
        fit_gev(x - 1e6, method=method).params + np.array([0, 1e6, 0]),
        fit_gev(x, method=method).params,
        atol=1e-7,
    )
    assert_allclose(
        fit_pot(x - 1e6, 1 - 1e6, method=method).params,
        fit_pot(x, 1, method=method).params,
        rtol=1e-7,
    )


@both
def test_fits_are_smooth_through_zero_shape(name):
    fit, law, *_ = FAMILIES[name]
    u = np.arange(1, 201) / 201

    centre = optimize.brentq(lambda xi: fit(law(xi).ppf(u)).params["xi"], -0.2, 0.2)
    middle = fit(law(centre).ppf(u))
    for step in (-1e-5, -1e-9, 1e-9, 1e-5):
        near = fit(law(centre + step).ppf(u))
        assert_allclose(near.params, middle.params, atol=5 * abs(step) + 1e-7)
        assert_allclose(near.std_errors, middle.std_errors, rtol=1e-4)


@both
@pytest.mark.parametrize("method", ["ml", "pwm"])
def test_standard_errors_match_the_spread_of_the_estimates(name, method):
    fit, law, *_ = FAMILIES[name]
    fits = [fit(law(0.1).sample(500, rng=seed), method=method) for seed in range(300)]
    params = np.array([f.params for f in fits])
    assert_allclose(params.mean(axis=0), list(vars(law(0.1)).values()), atol=0.025)
    assert_allclose(
        np.mean([f.std_errors for f in fits[:40]], axis=0),
        params.std(axis=0),
        rtol=0.12,
    )


@pytest.mark.parametrize("fit", [fit_gpd, fit_gev])
def test_an_unbounded_likelihood_is_held_at_minus_one(fit):
    x = np.arange(1, 11) / 10 if fit is fit_gpd else -(np.arange(10.0) ** 2)
    with pytest.warns(qrm.DoubtfulResultWarning, match="bound of -1"):
        result = fit(x)
    assert result.params["xi"] == -1
    assert result.model.ppf(1) == pytest.approx(x.max())
    assert np.isfinite(result.loglik)
    assert np.isinf(result.std_errors).all()


def test_other_doubts_say_why():
    with pytest.warns(qrm.DoubtfulResultWarning, match="has not converged"):
        assert not fit_gev([0] * 15 + [1, 2, 5, 9, 40]).converged
    with pytest.warns(qrm.DoubtfulResultWarning, match="use method='ml'"):
        fit_gpd(GPD(1.5, 1).sample(200, rng=0), method="pwm")
    with pytest.warns(qrm.DoubtfulResultWarning, match="below -0.5"):
        fit_gpd(GPD(-0.7, 1).sample(2000, rng=0))


def test_a_threshold_by_value_or_by_count_keeps_dates():
    fires = qrm.datasets.danish_fire()["total"]
    by_count = fit_pot(fires, n_excesses=109)
    assert by_count.model.upper.threshold == fires.nlargest(110).iloc[-1]
    assert by_count.residuals.index.equals(fires.index[fires > 10])
    assert by_count.residuals.mean() == pytest.approx(1)  # a likelihood equation
    copy = pickle.loads(pickle.dumps(by_count))
    assert copy.std_errors.equals(by_count.std_errors)


def test_two_tails_are_two_separate_fits():
    x = stats.t(4).rvs(3000, random_state=0)
    fit, left, right = fit_two_tails(x, -1.5, 2), fit_pot(-x, 1.5), fit_pot(x, 2)
    assert_allclose(fit.params, np.r_[left.params, right.params])
    assert_allclose(fit.std_errors, np.r_[left.std_errors, right.std_errors])
    assert fit.model.ppf(1e-4) == pytest.approx(-left.model.ppf(1 - 1e-4))


def test_blocks():
    days = pd.to_datetime(["2019-03-01", "2019-08-01", "2019-08-01", "2021-01-05"])
    losses = pd.Series([4, 1, 6, 2], days)
    assert block_maxima(losses, "year").to_dict() == {days[1]: 6, days[3]: 2}
    assert block_maxima(losses, "half-year").tolist() == [4, 6, 2]
    assert block_maxima(losses, 3).to_dict() == {days[1]: 6}


def test_return_levels_and_periods_are_inverses():
    law = GEV(0.5, 0, 1)
    assert return_level(law, 100) == pytest.approx(17.949853)
    assert_allclose(return_period(law, return_level(law, [2, 1e12])), [2, 1e12])
    assert return_period(GEV(-0.5, 0, 1), 3) == np.inf


BACKWARDS = pd.Series([1, 2], pd.to_datetime(["2020", "2019"]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit_pot(range(100), 200), "0 losses are above .* the largest is 99"),
        (lambda: fit_pot(range(100), 95), "at least 10 excesses"),
        (lambda: fit_pot([3] * 50, n_excesses=20), "constant"),
        (lambda: fit_pot([3] * 50, 1), "constant"),
        (lambda: fit_pot(range(100)), "either a threshold or n_excesses"),
        (lambda: fit_pot(range(100), n_excesses=100), "below the 100 losses"),
        (lambda: fit_gpd(range(20)), "must be positive"),
        (lambda: fit_gev([1] * 20), "constant"),
        (lambda: fit_gev(range(5)), "at least 10 maxima"),
        (lambda: fit_gev([*range(20), np.nan]), "1 missing"),
        (lambda: fit_gev(range(20), method="mle"), "'ml' or 'pwm'"),
        (lambda: fit_two_tails(range(30), n_excesses=20), "tails overlap"),
        (lambda: fit_two_tails(range(30), 5), "both thresholds"),
        (lambda: block_maxima(range(30), "year"), "Series with dates"),
        (lambda: block_maxima(range(30), 31), "only 30 losses"),
        (lambda: block_maxima(BACKWARDS, "year"), "not in order"),
        (lambda: return_level(GEV(0, 0, 1), 0.99), "period must be greater than 1"),
        (lambda: return_level(GPD(0, 1), 10), "must be a GEV"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
