import numpy as np
import pytest
from scipy import optimize, stats

import qrmlib as qrm
from qrmlib.distributions import GEV, GPD
from qrmlib.extremes import (
    fit_gev,
    fit_gpd,
    fit_pot,
    profile_es,
    profile_return_level,
    profile_shape,
    profile_var,
)

CRITICAL = 3.841459


def drop(fit, loglik, start):
    """The deviance by a general optimiser on scipy's densities."""
    with np.errstate(all="ignore"):
        best = optimize.minimize(
            lambda p: -loglik(*p),
            start,
            method="Nelder-Mead",
            options={"xatol": 1e-8, "fatol": 1e-10},
        )
    return 2 * (fit.loglik + best.fun)


@pytest.mark.parametrize("xi", [-0.25, 0, 0.4])
def test_ends_for_a_tail_lose_the_critical_likelihood(xi):
    y = GPD(xi, 2).sample(150, rng=1)
    fit = fit_pot(np.r_[np.zeros(1350), 5 + y], 5)

    def loglik(shape, scale):
        return stats.genpareto.logpdf(y, shape, scale=scale).sum()

    def var(shape):
        return stats.genpareto.ppf(0.99, shape)

    for side in ("lower", "upper"):
        shape = getattr(profile_shape(fit), side)
        v, e = (getattr(f(fit, 0.999), side) - 5 for f in (profile_var, profile_es))
        assert drop(fit, lambda b, s=shape: loglik(s, b), [9]) == pytest.approx(
            CRITICAL, abs=1e-4
        )
        assert drop(fit, lambda s, v=v: loglik(s, v / var(s)), [0.2]) == pytest.approx(
            CRITICAL, abs=1e-4
        )
        assert drop(
            fit, lambda s, e=e: loglik(s, e * (1 - s) / (1 + var(s))), [0.2]
        ) == pytest.approx(CRITICAL, abs=1e-4)


@pytest.mark.parametrize("xi", [-0.25, 0, 0.4, 1.2])
@pytest.mark.parametrize("period", [1.5, 100])
def test_ends_for_maxima_lose_the_critical_likelihood(xi, period):
    x = GEV(xi, 3, 2).sample(60, rng=2)
    fit = fit_gev(x)

    def loglik(shape, mu, sigma):
        return stats.genextreme.logpdf(x, -shape, mu, sigma).sum()

    def at_level(level, shape, mu):
        sigma = (level - mu) / stats.genextreme.isf(1 / period, -shape)
        return loglik(shape, mu, sigma) if sigma > 0 else -np.inf

    for side in ("lower", "upper"):
        shape = getattr(profile_shape(fit), side)
        level = getattr(profile_return_level(fit, period), side)
        assert drop(fit, lambda *p, s=shape: loglik(s, *p), [3, 20]) == pytest.approx(
            CRITICAL, abs=1e-4
        )
        start = [0.01, 2.5 if period == 100 else level + 0.5]
        assert drop(fit, lambda *p, z=level: at_level(z, *p), start) == pytest.approx(
            CRITICAL, abs=1e-3
        )


def test_coverage():
    truth, maxima, hits = GPD(0.25, 1), GEV(0.25, 0, 1), []
    for seed in range(150):
        tail, blocks = (
            fit_pot(truth.sample(1000, rng=seed), n_excesses=100),
            fit_gev(maxima.sample(60, rng=seed)),
        )
        pairs = [
            (profile_shape(tail, confidence=0.8), 0.25),
            (profile_var(tail, 0.999, confidence=0.8), 4 * (1000**0.25 - 1)),
            (profile_es(tail, 0.999, confidence=0.8), 4 * (1000**0.25 / 0.75 - 1)),
            (profile_shape(blocks, confidence=0.8), 0.25),
            (profile_return_level(blocks, 50, confidence=0.8), maxima.ppf(0.98)),
        ]
        hits.append([e.lower <= true <= e.upper for e, true in pairs])
    # Three standard errors of a share of 150.
    assert np.mean(hits, axis=0) == pytest.approx(0.8, abs=0.1)


@pytest.mark.parametrize("xi", [0.3, 0.8, 1.1, 3])
def test_the_shortfall_is_open_ended_when_a_shape_of_one_is_plausible(xi):
    fit = fit_pot(GPD(xi, 1).ppf(np.arange(1, 101) / 101), 0)
    shape, shortfall = profile_shape(fit), profile_es(fit, 0.99)
    assert np.isinf([shortfall.lower, shortfall.value, shortfall.upper]).tolist() == [
        shape.lower > 1,
        shape.value > 1,
        shape.upper > 1,
    ]
    if shape.lower < 1:
        assert shortfall.deviance(shortfall.lower) == pytest.approx(CRITICAL, abs=1e-4)


def test_a_shape_that_may_be_below_minus_one_has_an_open_lower_end():
    with pytest.warns(qrm.DoubtfulResultWarning):
        fit = fit_gpd(np.arange(1, 11) / 10)
    assert profile_shape(fit).lower == -np.inf


def test_intervals_follow_units_and_location():
    x = GEV(0.2, 0, 1).sample(200, rng=3)
    for interval in (
        lambda x: profile_return_level(fit_gev(x), 50),
        lambda x: profile_es(fit_pot(x, n_excesses=80), 0.99),
    ):
        base, moved = interval(x), interval(1e6 * (x - 7))
        assert (moved.lower, moved.upper) == pytest.approx(
            (1e6 * (base.lower - 7), 1e6 * (base.upper - 7)), rel=1e-5
        )


def test_bad_input_is_named():
    x = GPD(0.1, 1).sample(500, rng=0)
    for call, message in [
        (lambda: profile_shape(fit_gpd(x, method="pwm")), "method='ml'"),
        (lambda: profile_var(fit_gpd(x), 0.99), "must come from fit_pot"),
        (
            lambda: profile_var(fit_pot(x, n_excesses=50), 0.9),
            "begins at the level 0.9",
        ),
        (lambda: profile_return_level(fit_gpd(x), 10), "must come from fit_gev"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_a_fit_on_the_bound_still_finds_the_wide_interval():
    x = GEV(-0.3, 0, 1).sample(10, rng=0)
    with pytest.warns(qrm.DoubtfulResultWarning, match="bound"):
        fit = fit_gev(x)
    upper = profile_return_level(fit, 100).upper

    def loglik(shape, mu):
        sigma = (upper - mu) / stats.genextreme.isf(0.01, -shape)
        return stats.genextreme.logpdf(x, -shape, mu, sigma).sum()

    assert drop(fit, loglik, [-0.1, 0.1]) == pytest.approx(CRITICAL, abs=1e-3)


def test_a_period_too_long_for_one_minus_its_inverse():
    level = profile_return_level(fit_gev(GEV(0.2, 0, 1).sample(50, rng=1)), 1e17)
    assert level.lower < level.value < level.upper


@pytest.mark.parametrize("seed", range(4))
def test_an_interval_with_no_confidence_is_the_estimate(seed):
    fit = fit_pot(GPD(0.25, 1).sample(300, rng=seed), n_excesses=50)
    for found in (
        profile_shape(fit, confidence=1e-30),
        profile_var(fit, 0.99, confidence=1e-30),
        profile_es(fit, 0.99, confidence=1e-30),
    ):
        assert [found.lower, found.upper] == pytest.approx([found.value] * 2, rel=1e-5)
