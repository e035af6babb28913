"""Factor copulas and shuffles."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, stats

from qrmlib import copulas
from qrmlib.copulas import (
    Factor,
    Gaussian,
    Shuffle,
    StochasticFactor,
    pseudo_observations,
)
from qrmlib.distributions import GPD, Discrete, Mixture

POINTS = np.array([[0.3, 0.6], [0.01, 0.02], [0.999, 0.9995], [0.9, 0.2], [1e-5, 1e-4]])


@pytest.mark.parametrize(
    ("noise", "loadings"), [([1, 1], [1, 1]), ([0, 0.5], [1, 1]), ([0.3, 2], [2, -3])]
)
def test_a_normal_factor_gives_the_gaussian_copula(noise, loadings):
    ours = Factor(stats.norm(), noise, loadings)
    peer = Gaussian(np.prod(loadings / np.hypot(loadings, noise)))
    assert ours.cdf(POINTS) == approx(peer.cdf(POINTS), rel=1e-4, abs=1e-9)
    assert ours.pdf(POINTS) == approx(peer.pdf(POINTS), rel=1e-4, abs=1e-6)
    assert ours.conditional_cdf(POINTS) == approx(
        peer.conditional_cdf(POINTS), abs=2e-5
    )
    assert ours.kendall_tau() == approx(peer.kendall_tau(), abs=3e-4)
    assert ours.spearman_rho() == approx(peer.spearman_rho(), abs=1e-5)


def test_several_normal_factors_give_the_gaussian_copula():
    z = pd.DataFrame([[1, 1], [1, 0.5], [1, -1]], list("abc"))
    cov = z @ z.T + np.eye(3)
    ours, peer = (
        Factor([stats.norm()] * 2, 1, z),
        Gaussian(cov / np.sqrt(np.outer(*[np.diag(cov)] * 2))),
    )
    assert ours.cdf([0.3, 0.5, 0.9]) == approx(peer.cdf([0.3, 0.5, 0.9]), abs=5e-4)
    assert ours.pdf([0.3, 0.5, 0.9]) == approx(peer.pdf([0.3, 0.5, 0.9]), rel=2e-3)
    assert ours.spearman_rho().to_numpy() == approx(
        peer.spearman_rho().to_numpy(), abs=1e-3
    )
    assert ours.sample(5, rng=1).columns.tolist() == list("abc")


def test_an_exponential_factor_by_quadrature():
    margin, copula = stats.exponnorm(1 / 0.7, scale=0.7), Factor(stats.expon(), 0.7)
    for u in POINTS[:4]:
        x = margin.ppf(u)
        chance, density = (
            integrate.quad(lambda a, f=f, x=x: np.exp(-a) * f(x, a, 0.7).prod(), 0, 30)[
                0
            ]
            for f in (stats.norm.cdf, stats.norm.pdf)
        )
        assert copula.cdf(u) == approx(chance, rel=2e-5)
        assert copula.pdf(u) == approx(density / margin.pdf(x).prod(), rel=2e-4)
    limit = copula.tail_dependence()
    assert (limit.lower, limit.upper) == approx(
        (0, copula.sf([1 - 1e-8] * 2) / 1e-8), rel=1e-3
    )


@pytest.mark.parametrize(
    "copula",
    [
        Factor(stats.pareto(1.1), [0, 3]),
        Factor(stats.chi2(1), [0.01, 0.5]),
        Factor(stats.cauchy(), 1),
        Factor(Discrete([0, 50], [0.9, 0.1]), 1),
        Factor([GPD(0.5, 1), stats.t(3)], [0.5, 1], [[1, 0.3], [1, -2]]),
        StochasticFactor(stats.expon(), 1, 0.9, 0.5),
        Shuffle([[0, 2], [1, 0], [2, 3], [3, 1]], 0.2, 0.9),
    ],
    ids=str,
)
def test_samples_are_uniform_and_agree_with_the_formulas(copula):
    u = copula.sample(100_000, rng=2)
    for column in u.T:
        assert stats.kstest(column, "uniform").pvalue > 0.001
        assert (column > 0.999).sum() == approx(100, abs=35)
    for point in [0.3, 0.6], [0.95, 0.9]:
        assert (u <= point).all(axis=1).mean() == approx(copula.cdf(point), abs=0.005)
        assert (u > point).all(axis=1).mean() == approx(copula.sf(point), abs=0.005)
    assert copula.kendall_tau() == approx(stats.kendalltau(*u.T)[0], abs=0.01)
    assert copula.spearman_rho() == approx(stats.spearmanr(u)[0], abs=0.01)


def test_tail_dependence():
    assert Factor(stats.t(3), 2).tail_dependence() == copulas.TailDependence(1, 1)
    assert Factor(stats.norm(), 0.1).tail_dependence() == copulas.TailDependence(0, 0)
    two = Factor([stats.pareto(2)] * 2, 1, [[1, 1], [1, 0]])
    assert two.tail_dependence().upper == approx(0.5)


@pytest.mark.parametrize("method", ["ml", "cells", "rho", "tau"])
def test_fits_recover_the_parameters(method):
    shape = method in ("ml", "cells")
    u = pseudo_observations(Factor(GPD(0.4, 1), 1.5).sample(1500, rng=1))
    fit = Factor.fit(
        u, method, factor="gpd" if shape else GPD(0.4, 1), cells=[0.3, 0.6, 0.8, 0.95]
    )
    assert fit.converged
    assert (abs(fit.params - [1.5, 0.4][: 1 + shape]) < 3 * fit.std_errors).all()
    assert 0.03 < fit.std_errors["noise"] < 0.4


def test_a_fit_of_two_factors_with_a_free_loading():
    factors, z = (
        [stats.expon(), stats.norm()],
        np.array([[1, 1], [1, 0.6], [1, 0], [1, 0]]),
    )
    u = pseudo_observations(Factor(factors, [0.5, 1, 0.7, 1.2], z).sample(5000, rng=1))
    pattern = [[1, 1], [1, None], [1, 0], [1, 0]]
    fit = Factor.fit(u, "tau", factor=factors, loadings=pattern)
    assert fit.params.tolist() == approx([0.5, 1, 0.7, 1.2, 0.6], abs=0.15)


def test_the_stochastic_copula_is_recovered_and_filtered():
    path = StochasticFactor(stats.expon(), 0.7, 0.95, 0.4).path(800, rng=1)
    fit = StochasticFactor.fit(path[[0, 1]], factor=stats.expon())
    assert (abs(fit.params - [0.7, 0.95, 0.4]) < 3 * fit.std_errors).all()
    assert fit.model.filter(path[[0, 1]]).corr(path["h"]) > 0.5
    calm, wild = path[path["h"] < -1], path[path["h"] > 1]
    assert calm[0].corr(calm[1]) > wild[0].corr(wild[1]) + 0.3


def test_cell_chi_squared_is_pearson_s():
    u = pseudo_observations(Gaussian(0.3).sample(500, rng=1))
    table = np.histogram2d(*u.T, bins=5, range=[[0, 1]] * 2)[0]
    assert copulas.cell_chi_squared(u, copulas.Independence()) == approx(
        stats.chi2_contingency(table)[0]
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Factor([1, 2], 1), "must be a distribution"),
        (lambda: Factor(stats.norm(), -1), "noise must be at least 0"),
        (lambda: Factor(stats.norm(), 1, np.ones((2, 2))), "each of 1 factors"),
        (lambda: Factor(stats.norm(), 0).pdf([0.5, 0.5]), "no density"),
        (lambda: Factor.fit(Gaussian(0.5).sample(50, rng=1), "rho"), "cannot fix"),
        (lambda: StochasticFactor(stats.norm(), 1, 1, 0.1), "below 1"),
        (lambda: Shuffle([[0, 0], [1, 0]]), "column 1 of ranks"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    "copula",
    [
        Factor([stats.bernoulli(0.5), stats.uniform()], 0.01, [[3, 1], [1, -1]]),
        Factor(Mixture([stats.norm(), stats.norm(50, 1)], [0.9, 0.1]), 1),
        Factor(Mixture([0, stats.expon()], [0.7, 0.3]), 1),
        Factor(stats.geom(0.3), 1),
    ],
)
def test_factors_with_gaps_and_atoms(copula):
    u = copula.sample(50_000, rng=2)
    assert max(stats.kstest(column, "uniform").statistic for column in u.T) < 0.008
    assert copula.spearman_rho() == approx(stats.spearmanr(u)[0], abs=0.008)


def test_a_gamma_factor_has_an_exponential_tail():
    limit = Factor(stats.gamma(50), 1).tail_dependence().upper
    assert limit == approx(2 * stats.norm.cdf(-(0.5**0.5)))
