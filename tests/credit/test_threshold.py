"""Simulated portfolios against exact laws."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special, stats

from qrmlib import expected_shortfall
from qrmlib.credit import LargePortfolio, ProbitMixture, ThresholdPortfolio
from qrmlib.distributions import Discrete
from qrmlib.simulation import tail_probability


@pytest.mark.parametrize("nu", [np.inf, 4])
def test_joint_defaults_are_those_of_the_latent_variables(nu):
    book = ThresholdPortfolio(
        [2, 8],
        [0.1, 0.2],
        [0.5, 0.25],
        loadings=[[0.8, 0], [0, 0.9]],
        factor_corr=0.5,
        nu=nu,
    )
    losses, corr = book.sample(200_000, rng=1), [[1, 0.36], [0.36, 1]]
    df = min(nu, 1e6)
    both = stats.multivariate_t(shape=corr, df=df, seed=1).cdf(
        stats.t.ppf([0.1, 0.2], df)
    )
    assert (losses == 3).mean() == approx(both, rel=0.03)
    assert (
        losses.mean() == approx(book.expected_loss, rel=0.01) == approx(0.5, rel=0.01)
    )


def close(sample, threshold, exact, gain):
    estimate = tail_probability(sample, threshold)
    assert estimate.value == approx(exact, abs=3.5 * estimate.std_error)
    assert exact / sample.losses.size > gain * estimate.std_error**2


@pytest.mark.parametrize("rho", [0, 0.02, 0.3, 0.9])
def test_importance_sampling_is_unbiased_and_far_more_precise(rho):
    exact = ProbitMixture(500, 0.01, rho)
    book, x = (
        ThresholdPortfolio(np.ones(500), 0.01, loadings=rho**0.5),
        exact.ppf(0.999) - 1,
    )
    close(book.importance_sample(10_000, level=0.999, rng=1), x, exact.sf(x), 50)


def test_importance_sampling_in_the_t_model():
    z, shares = special.roots_hermitenorm(150)
    w = stats.chi2.ppf(np.linspace(0, 1, 4001)[1::2] ** 4, 5)[:, None] / 5
    chances = stats.norm.cdf((stats.t.ppf(0.01, 5) * w**0.5 + 0.3 * z) / 0.91**0.5)
    exact = (
        np.diff(np.linspace(0, 1, 2001) ** 4)
        @ stats.binom.sf(80, 200, chances)
        @ shares
    )
    book = ThresholdPortfolio(np.ones(200), 0.01, loadings=0.3, nu=5)
    close(
        book.importance_sample(10_000, threshold=80, rng=1),
        80,
        exact / shares.sum(),
        50,
    )


def test_both_of_two_separate_ways_to_a_large_loss_are_found():
    half = ProbitMixture(100, 0.01, 0.5).pmf(np.arange(101))
    book = ThresholdPortfolio(1, 0.01, loadings=np.repeat(np.eye(2), 100, 0) * 0.5**0.5)
    exact = np.convolve(half, half)[61:].sum()
    close(book.importance_sample(10_000, threshold=60, rng=1), 60, exact, 50)


def test_contributions_of_independent_loans_by_enumeration():
    exposure = pd.Series([1.0, 1, 2, 5, 9], list("abcde"))
    p = np.array([0.1, 0.1, 0.2, 0.05, 0.01])
    states = np.array(np.meshgrid(*[[0, 1]] * 5)).reshape(5, -1).T
    mass, losses = np.where(states, p, 1 - p).prod(axis=1), states @ exposure.to_numpy()
    var = Discrete(losses, mass).ppf(0.98)
    tail = mass * (losses > var)
    tail += mass * (losses == var) * (0.02 - tail.sum()) / mass[losses == var].sum()
    book = ThresholdPortfolio(exposure, p, loadings=0)
    found = book.es_contributions(0.98, 40_000, rng=1)
    gaps = found["contribution"] - tail @ states * exposure / 0.02
    assert (gaps.abs() < 4 * found["std_error"]).all()
    assert (found["std_error"] < 0.05).all()
    assert found["contribution"].sum() == approx(tail @ losses / 0.02, rel=0.01)


def test_the_large_portfolio_limit_adds_up():
    book = ThresholdPortfolio([10, 30], [0.01, 0.05], 0.5, loadings=[0.3, 0.5])
    parts = LargePortfolio(0.01, 0.09), LargePortfolio(0.05, 0.25)
    each = [expected_shortfall(part, 0.99) for part in parts]
    assert expected_shortfall(book.large_portfolio(), 0.99) == approx(
        np.dot([5, 15], each)
    )


def test_sure_and_impossible_defaults_and_labels():
    exposure, p = (
        pd.Series({"a": 1, "b": 10, "c": 100}),
        pd.Series({"c": 0, "b": 1, "a": 0.5}),
    )
    book = ThresholdPortfolio(exposure, p, loadings=1, nu=3)
    assert set(book.sample(100, rng=1)) == {10, 11}
    assert book.importance_sample(2000, threshold=500, rng=1).sf(10) == approx(
        0.5, abs=0.05
    )


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"default_prob": 1.5}, "default_prob must lie"),
        ({"exposure": [1, -2]}, "exposure must be at least 0"),
        ({"lgd": [0.5, 0.5, 0.5]}, "each loan needs one entry"),
        ({"loadings": [[0.8, 0.8], [0, 0]]}, "loan 0 are too large"),
        ({"loadings": [[0.7, 0.7]] * 2, "factor_corr": 0.5}, "explain 1.47"),
        ({"loadings": [0.1, 0.2, 0.3]}, "for each of the 2 loans"),
        ({"nu": 0.5}, "at least 1"),
    ],
)
def test_bad_input(given, message):
    with pytest.raises(ValueError, match=message):
        ThresholdPortfolio(
            **{"exposure": [1, 2], "default_prob": 0.1, "loadings": 0.3} | given
        )


def test_a_large_loan_does_not_hide_the_factor():
    def add(values, last):
        return np.r_[np.full(1000, values), last]

    book = ThresholdPortfolio(add(1, 1000), add(0.01, 1e-5), loadings=add(0.2**0.5, 0))
    exact = ProbitMixture(1000, 0.01, 0.2).sf(300) + 1e-5
    close(book.importance_sample(10_000, threshold=300, rng=0), 300, exact, 50)


@pytest.mark.parametrize(
    ("sectors", "p", "rho", "x"), [(30, 0.001, 0.7, 90), (10, 0.002, 0.9, 190)]
)
def test_losses_from_any_one_or_two_of_many_sectors(sectors, p, rho, x):
    one = ProbitMixture(100, p, rho).pmf(np.arange(101))
    exact = np.polynomial.polynomial.polypow(one, sectors)[x + 1 :].sum()
    book = ThresholdPortfolio(
        1, p, loadings=np.repeat(np.eye(sectors), 100, 0) * rho**0.5
    )
    close(book.importance_sample(10_000, threshold=x, rng=2), x, exact, 10)
