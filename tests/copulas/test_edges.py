"""Ties, labels, extreme skewness, and the user's own formulas at their limits."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import qrmlib as qrm
from qrmlib import copulas as c

CORR = pd.DataFrame([[1, 0.8, 0], [0.8, 1, 0.2], [0, 0.2, 1]], list("abc"), list("abc"))
NORMAL = stats.norm()


class Mine(c.Copula):
    def cdf(self, u):
        return u.prod(axis=-1) / (u.sum(axis=-1) - u.prod(axis=-1))


@pytest.mark.parametrize("n", [99, 250])
def test_equal_columns_are_fully_dependent_in_both_corners(n):
    x = np.c_[:n, :n]
    assert c.tail_dependence(x, 0.01) == c.TailDependence(1, 1)
    assert c.corner_correlation(x, [0.01, 0.99]).tolist() == [1, 1]
    assert c.conditional_tail(x, 0.95)["probability"].item() == 1


def test_the_upper_corner_of_tied_data_is_the_lower_one_of_their_negatives():
    x = stats.poisson.ppf(c.Gaussian(0.6).sample(500, rng=1), 3)
    assert c.tail_dependence(-x, 0.2).upper == c.tail_dependence(x, 0.2).lower
    u = c.pseudo_observations(x)
    assert c.Empirical(x).sf(u[0]) == (u > u[0]).all(axis=1).mean()


@pytest.mark.parametrize("parameters", [(0, 2, 3), (-0.95, 5, 1), (-0.9, 3, 2)])
def test_rank_correlations_under_strong_skewness(parameters):
    copula = c.SkewedT(*parameters)
    u = copula.sample(100_000, rng=1)
    assert copula.spearman_rho() == approx(stats.spearmanr(u).statistic, abs=0.01)
    assert copula.kendall_tau() == approx(stats.kendalltau(*u.T).statistic, abs=0.01)


def test_tau_of_a_mixture_with_a_skewed_part():
    copula = c.Mixture([c.SkewedT(-0.5, 4, 1), c.Frank(3)], [0.5, 0.5])
    u = copula.sample(100_000, rng=1)
    assert copula.kendall_tau() == approx(stats.kendalltau(*u.T).statistic, abs=0.01)


def test_labels_survive_constructions_and_fits():
    mixed = c.Mixture([c.Gaussian(CORR), c.Independence(3)], [0.5, 0.5])
    margins = pd.Series({"c": stats.norm(100), "a": NORMAL, "b": NORMAL})
    joint = c.Meta(mixed, margins)
    x = joint.sample(20_000, rng=1)
    assert (x["a"].corr(x["b"]), x["c"].mean()) == approx((0.4, 100), abs=0.03)
    assert qrm.market.covar(joint, 0.9, firm="a", system="c").delta == approx(
        0, abs=1e-9
    )
    assert np.diag(mixed.spearman_rho()).tolist() == [1, 1, 1]
    with pytest.raises(ValueError, match="same order"):
        c.Mixture([c.Gaussian(CORR), c.Gaussian(CORR.iloc[::-1, ::-1])], [0.5, 0.5])
    fit = c.Clayton.fit(c.pseudo_observations(x[["b", "a"]] * [-1, 1]), rotation=90)
    assert fit.model.sample(1, rng=1).columns.tolist() == ["b", "a"]


def test_a_subclass_with_a_bare_formula():
    assert Mine().cdf([0.5, 0.5]) == approx(1 / 3)
    assert c.Meta(Mine(), [stats.expon()] * 2).cdf([0, 0]) == 0
    assert Mine().pdf([0.999999] * 2) == approx(2, abs=0.01)


def test_a_generator_that_overflows():
    with pytest.warns(qrm.DoubtfulResultWarning, match="overflows"):
        copula = c.from_generator(lambda u: np.exp(1 / u) - np.e)
    assert copula.tail_dependence().lower == 1
    assert copula.cdf([0.001, 0.001]) == approx(1 / (1000 + np.log(2)), rel=1e-3)
    assert copula.sample(5000, rng=1).min() > 1e-7


def test_what_does_not_exist_gets_no_number():
    with pytest.raises(ValueError, match="no finite variance"):
        c.threshold_correlation(c.Meta(c.Gaussian(0.5), [stats.t(1.5)] * 2), 0.95)
    with pytest.raises(ValueError, match="atoms"):
        qrm.market.covar(c.Meta(c.Gaussian(0.5), [stats.bernoulli(0.05), NORMAL]), 0.99)
    with pytest.warns(qrm.DoubtfulResultWarning, match="almost infinite"):
        c.attainable_correlation(stats.pareto(2.01), stats.pareto(2.01))
    with pytest.warns(qrm.DoubtfulResultWarning, match="unbounded"):
        c.Clayton.fit(c.pseudo_observations(c.Clayton(-0.8).sample(500, rng=1)))


def test_plot_keywords_have_their_aliases():
    ax = qrm.plots.copula_scatter([[0.5, 0.5]], ms=5, linestyle="-")
    assert (ax.lines[0].get_markersize(), ax.lines[0].get_linestyle()) == (5, "-")
