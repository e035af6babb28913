"""Exact laws of the number of defaults, their fits, and CreditRisk+."""

import itertools

import mpmath
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

from qrmlib import DoubtfulResultWarning, expected_shortfall
from qrmlib.credit import (
    BetaMixture,
    CreditRiskPlus,
    ProbitMixture,
    asset_correlation,
    default_correlation,
    fit_defaults,
    tail_bound,
)


@pytest.mark.parametrize("p", [1e-4, 0.03, 0.6])
@pytest.mark.parametrize("rho", [1e-6, 0.2, 0.9, 0.999])
def test_the_probit_law_has_the_normal_orthant_moments(p, rho):
    law, n = ProbitMixture(2000, p, rho), 2000
    both = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(
        stats.norm.ppf([p, p])
    )
    assert law.mean() == approx(n * p, rel=1e-8)
    pairs = law.probabilities @ (law.values * (law.values - 1))
    assert pairs / (n * (n - 1)) == approx(both, rel=1e-6)
    assert law.default_corr == approx(
        (both - p**2) / (p * (1 - p)), rel=1e-6, abs=1e-11
    )
    assert asset_correlation(p, law.default_corr) == approx(rho)


def test_probit_probabilities_far_in_the_tail():
    def given(z):
        q = mpmath.ncdf((stats.norm.ppf(0.01) + 0.1**0.5 * z) / 0.9**0.5)
        return (
            mpmath.binomial(200, 180) * q**180 * (1 - q) ** 20 * mpmath.npdf(z) * 1e24
        )

    exact = float(mpmath.quad(given, np.arange(6, 15.0))) / 1e24
    assert ProbitMixture(200, 0.01, 0.1).pmf(180) == approx(exact, rel=1e-8, abs=0)
    # With p and rho at one half, the default probability is uniform.
    assert ProbitMixture(99, 0.5, 0.5).probabilities == approx(0.01, rel=1e-8)


def test_the_beta_law_and_the_limiting_cases():
    k = np.arange(301)
    assert BetaMixture(300, 0.02, 0.05).pmf(k) == approx(
        stats.betabinom.pmf(k, 300, 0.38, 18.62)
    )
    for family in BetaMixture, ProbitMixture:
        for corr in 0, 1e-15:
            assert family(300, 0.02, corr).pmf(k) == approx(
                stats.binom.pmf(k, 300, 0.02)
            )
        assert family(300, 0.02, 1).pmf([0, 300]) == approx([0.98, 0.02])
        assert family(300, 0, 0.3).ppf(0.999) == 0
    assert default_correlation(0.01, 1) == approx(1)


def test_the_beta_fit_agrees_with_scipy():
    sizes = np.arange(300, 900, 20)
    counts = stats.betabinom.rvs(sizes, 2, 80, random_state=1)
    best = optimize.minimize(
        lambda y: stats.betabinom.logpmf(counts, sizes, *np.exp(y)).sum() * -1, [1, 4]
    )
    a, b = np.exp(best.x)
    fit = fit_defaults(counts, sizes, "beta")
    assert fit.loglik == approx(-best.fun, abs=1e-6)
    assert fit.params.tolist() == approx([a / (a + b), 1 / (a + b + 1)], rel=1e-3)


def test_with_many_obligors_the_probit_fit_is_that_of_the_probits():
    x = np.random.default_rng(1).normal(-1.5, 0.4, 30)
    counts = np.round(stats.norm.cdf(x) * 50_000)
    fit, rho = (
        fit_defaults(np.r_[counts, 0], np.r_[np.full(30, 50_000), 2]),
        x.var() / (1 + x.var()),
    )
    assert fit.params["asset_corr"] == approx(rho, rel=0.01)
    assert fit.std_errors["asset_corr"] == approx(
        rho * (1 - rho) * (2 / 30) ** 0.5, rel=0.02
    )


def test_the_moment_fit():
    fit = fit_defaults([0, 1, 5], 10, "beta", "moments")
    assert fit.params.tolist() == approx([0.2, (20 / 270 - 0.04) / 0.16])
    assert fit.std_errors["default_prob"] == approx(stats.sem([0, 0.1, 0.5]))
    for method in "ml", "moments":
        with pytest.warns(DoubtfulResultWarning, match="no more than binomial"):
            assert fit_defaults([5, 5, 6], 100, method=method).params["asset_corr"] == 0


def test_creditrisk_plus_is_a_sum_of_negative_binomials():
    """Enough defaults are expected for the chance of none to underflow."""
    weights = np.repeat([[0.5, 0], [0, 1]], 20_000, axis=0)
    book = CreditRiskPlus(1, 0.1, weights=weights, variances=[0.01, 0.25])
    k = np.arange(20_000)
    parts = stats.poisson(1000), stats.nbinom(100, 1 / 11), stats.nbinom(4, 1 / 501)
    short = np.convolve(parts[0].pmf(k[:1500]), parts[1].pmf(k[:2500]))
    assert book.pmf(k) == approx(
        np.convolve(short, parts[2].pmf(k))[: k.size], abs=1e-13
    )


def test_creditrisk_plus_contributions_by_enumeration():
    exposure, p = pd.Series({"a": 1.0, "b": 3.0}), np.array([0.2, 0.1])
    book = CreditRiskPlus(exposure, p, weights=1, variances=0.5)
    counts = np.array(list(itertools.product(range(30), repeat=2)))
    total = counts.sum(axis=1)
    mass = stats.nbinom.pmf(total, 2, 1 / 1.15) * stats.binom.pmf(
        counts[:, 0], total, 2 / 3
    )
    losses, var = counts @ exposure, book.ppf(0.99)
    tail = mass * (losses > var)
    tail += mass * (losses == var) * (0.01 - tail.sum()) / mass[losses == var].sum()
    found = book.es_contributions(0.99)
    assert found.to_dict() == approx((tail @ counts * exposure / 0.01).to_dict())
    assert found.sum() == approx(expected_shortfall(book, 0.99))


def test_exposure_bands_keep_the_expected_loss():
    exposure = np.random.default_rng(1).lognormal(0, 1, 500)
    fine, coarse = (
        CreditRiskPlus(exposure, 0.02, 0.5, weights=0.7, variances=1, step=step)
        for step in (None, 0.25)
    )
    for book in fine, coarse:
        assert book.values @ book.probabilities == approx(exposure.sum() / 100)
    variance = 0.02 * (exposure**2).sum() / 4 + (0.007 * exposure.sum()) ** 2
    assert (fine.values - fine.mean()) ** 2 @ fine.probabilities == approx(
        variance, rel=1e-3
    )


def test_tail_bounds():
    poisson = CreditRiskPlus(np.ones(100), 0.1, weights=0, variances=1)
    assert tail_bound(poisson, [5, 30]) == approx([1, np.exp(20) / 3**30])
    geometric = CreditRiskPlus(np.ones(100), 0.1, weights=1, variances=1)
    assert tail_bound(geometric, 50) == approx(51 / 11 * (10 * 51 / (11 * 50)) ** 50)
    assert tail_bound(poisson, [-1, 40], "markov") == approx([1, 0.25])
    assert tail_bound([0, 1], [1, 2]).tolist() == [0.5, 0]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ProbitMixture(100, 2, 0.2), "for 2% write 0.02"),
        (lambda: BetaMixture(100, 0.02, -0.1), "default_corr must lie"),
        (lambda: BetaMixture(10.5, 0.02, 0.1), "whole number"),
        (lambda: fit_defaults([0, 0, 0], 100), "all zero"),
        (lambda: fit_defaults([0.01, 0.02, 0.1], 100), "whole numbers"),
        (lambda: fit_defaults([1, 200, 3], 100), "more defaults than obligors"),
        (lambda: CreditRiskPlus([1, -1], 0.1, weights=1, variances=1), "exposure must"),
        (
            lambda: CreditRiskPlus(1, 0.1, weights=[[0.7, 0.7]], variances=1),
            "at most 1",
        ),
        (
            lambda: CreditRiskPlus(1, 0.1, weights=1, variances=[1, 2]),
            "each of 1 sector",
        ),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_one_huge_loan_does_not_blur_the_small_ones():
    sizes, p = np.r_[np.ones(1000), 2e5], np.r_[np.full(1000, 0.01), 1e-6]
    book = CreditRiskPlus(sizes, p, weights=1, variances=1)
    assert (
        book.ppf([0.5, 0.99]).tolist()
        == stats.nbinom.ppf([0.5, 0.99], 1, 1 / 11).tolist()
    )
    with pytest.warns(DoubtfulResultWarning, match="too coarse"):
        CreditRiskPlus(np.ones(1000), 0.01, weights=1, variances=1, step=100).ppf(0.99)
