import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from qrmlib.distributions import (
    GEV,
    GPD,
    Discrete,
    Mixture,
    Transformed,
    as_distribution,
    standardised_t,
)

# Each with its mean, worked out by hand.
LAWS = [
    (Discrete([3, -1, 3, 8], [0.2, 0.5, 0.2, 0.1]), 1.5),
    (GPD(0.25, 3), 4),
    (GPD(-1, 2), 1),
    (GEV(0, 1, 2), 1 + 2 * np.euler_gamma),
    (GEV(-1, 0, 1), 0),
    (standardised_t(5, mean=2, std=3), 2),
    (as_distribution(stats.poisson(4)), 4),
    (as_distribution(stats.yulesimon(3)), 1.5),
    (as_distribution(stats.Uniform(a=1, b=3)), 2),
    (Mixture([0, stats.expon(scale=10), Discrete([5, 7])], [0.5, 0.3, 0.2]), 4.2),
    (Transformed(stats.norm(), np.exp), np.exp(0.5)),
    (Transformed(stats.uniform(), lambda u: -np.log(u)), 1),
    (Transformed(stats.uniform(0, 4), lambda x: np.maximum(2 - x, 0)), 0.5),
    (Transformed(stats.uniform(), lambda u: 100.0 * (u < 0.2)), 20),
    (Transformed(stats.binom(3, 0.5), lambda k: 10 - 2 * k), 7),
]
every_law = pytest.mark.parametrize(("law", "mean"), LAWS, ids=lambda v: str(v)[:30])


@every_law
def test_mean(law, mean):
    assert law.mean() == pytest.approx(mean, rel=1e-9, abs=1e-10)
    assert law.stop_loss(-1e3) == pytest.approx(mean + 1e3, rel=1e-9)


@every_law
def test_quantile_is_the_generalised_inverse(law, mean):
    u = np.random.default_rng(0).uniform(size=50)
    x = law.ppf(u)
    assert (law.cdf(x) >= u - 1e-12).all()
    assert (law.cdf(x - 1e-7) < u).all()
    assert_allclose(law.cdf(x) + law.sf(x), 1)
    assert_array_equal(law.cdf([-np.inf, np.inf]), [0, 1])
    low, high = law.ppf([0, 1])
    assert low <= x.min() <= x.max() <= high


@every_law
def test_samples_follow_the_cdf_and_the_seed(law, mean):
    draws = law.sample(20_000, rng=1)
    x = law.ppf(np.linspace(0.05, 0.95, 10))
    assert_allclose((draws[:, None] <= x).mean(axis=0), law.cdf(x), atol=0.015)
    assert_array_equal(draws, law.sample(20_000, rng=np.random.default_rng(1)))


@pytest.mark.parametrize("xi", [-1.5, -1, -0.3, 0, 1e-9, 0.5, 2])
def test_extreme_value_families_against_scipy(xi):
    x, u = np.linspace(-9.9, 30, 81), np.linspace(0, 1, 21)
    pairs = [
        (GPD(xi, 2), stats.genpareto(xi, scale=2)),
        (GEV(xi, 1, 2), stats.genextreme(-xi, 1, 2)),
    ]
    for ours, theirs in pairs:
        for method in ("cdf", "sf", "pdf"):
            assert_allclose(
                getattr(ours, method)(x), getattr(theirs, method)(x), atol=1e-300
            )
        assert_allclose(ours.ppf(u), theirs.ppf(u))


def test_gev_shape_has_the_textbook_sign():
    assert GEV(0.5, 0, 1).ppf(0.99) == pytest.approx(17.949853, abs=5e-7)


def test_plain_and_unit_variance_t_differ():
    assert as_distribution(stats.t(4)).ppf(0.99) == pytest.approx(3.746947, abs=5e-7)
    assert standardised_t(4).ppf(0.99) == pytest.approx(2.649492, abs=5e-7)


def test_discrete_merges_values_and_keeps_a_tiny_tail():
    law = Discrete([2, 1, 2, 9, 5], [0.25, 0.5, 0.25, 1e-30, 0])
    assert_array_equal(law.values, [1, 2, 9])
    assert_array_equal(law.pmf([1, 1.5, 2, 10]), [0.5, 0, 0.5, 0])
    assert law.sf(2) == 1e-30


def test_quantiles_land_exactly_on_atoms():
    law = Mixture([0.1, stats.norm()], [0.5, 0.5])
    assert law.ppf(0.5) == 0.1
    capped = Transformed(stats.expon(), lambda x: np.clip(x - 1, 0, 2.5))
    assert_array_equal(capped.ppf([0.3, 0.6, 0.99]), [0, 0, 2.5])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Discrete([1, 2], [0.5, 0.4]), "add up to 1, not 0.9"),
        (lambda: Discrete([1, 2], [95, 5]), "look like percentages"),
        (lambda: Discrete([1, 2], [1]), "must have 2 entries"),
        (lambda: Discrete([]), "values is empty"),
        (lambda: GPD(0.5, 0), "beta must be greater than 0"),
        (lambda: GEV(np.nan, 0, 1), "xi must be finite"),
        (lambda: GPD(0, 1).cdf([1, np.nan]), "1 missing"),
        (lambda: GPD(0, 1).ppf(99), "write 0.99"),
        (lambda: GPD(0, 1).sample(2.5), "whole number"),
        (lambda: standardised_t(2), "nu must be greater than 2"),
        (lambda: Transformed(stats.norm(), np.abs), "must be monotone"),
        (lambda: Transformed(stats.norm(), np.log), "function's result has .* missing"),
        (lambda: Transformed(stats.norm(), np.sum), "one loss for each"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_probabilities_are_matched_by_label():
    values, chances = pd.Series({"a": 0, "b": 10}), pd.Series({"b": 0.1, "a": 0.9})
    assert Mixture(values, chances).mean() == Discrete(values, chances).mean() == 1
