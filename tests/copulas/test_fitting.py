"""Fits, their standard errors, and the choice among them."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

import qrmlib as qrm
from qrmlib import copulas as c
from qrmlib.copulas._quick import log_likelihood

CORR = np.array([[1, 0.6, -0.2], [0.6, 1, 0.1], [-0.2, 0.1, 1]])


def ranks(copula, n=400, seed=0):
    return c.pseudo_observations(copula.sample(n, rng=seed))


def test_classical_errors_are_the_published_ones():
    returns = qrm.datasets.bmw_siemens().tail(2000)
    u = c.pseudo_observations(returns[(returns != 0).all(axis=1)])
    for family, printed in [
        (c.Gaussian, [0.0098]),
        (c.StudentT, [0.0122, 0.73]),
        (c.Gumbel, [0.0363]),
        (c.Clayton, [0.0541]),
    ]:
        fit = family.fit(u, margins="known")
        assert fit.std_errors.tolist() == approx(printed, rel=0.02)
        assert "treat the margins as known" in str(fit)
        assert "allow for margins from ranks" in str(family.fit(u))


@pytest.mark.parametrize(
    ("truth", "method"),
    [
        (c.Clayton(2), "ml"),
        (c.Gumbel(2, 3), "ml"),
        (c.Gumbel(2), "tau"),
        (c.Plackett(6), "rho"),
        (c.Gaussian(0.7), "ml"),
        (c.Gaussian(0.4, 4), "ml"),
        (c.Gaussian(CORR), "tau"),
    ],
    ids=repr,
)
def test_standard_errors_match_the_spread_of_the_estimates(truth, method):
    fits = [type(truth).fit(ranks(truth, 300, seed), method) for seed in range(250)]
    spread = np.std([fit.params.iloc[0] for fit in fits])
    errors = [fit.std_errors.iloc[0] for fit in fits[:20]]
    assert np.mean(errors) == approx(spread, rel=0.15)


def test_the_gaussian_errors_have_their_closed_forms():
    u = c.Gaussian(0.8).sample(20_000, rng=1)
    known, ranked = c.Gaussian.fit(u), c.Gaussian.fit(c.pseudo_observations(u))
    assert (known.allows_for_ranks, ranked.allows_for_ranks) == (False, True)
    assert ranked.std_errors["rho"] == approx(0.36 / np.sqrt(20_000), rel=0.05)
    assert known.std_errors["rho"] == approx(0.36 / np.sqrt(1.64 * 20_000), rel=0.05)


def test_the_t_fit_is_a_maximum_of_scipys_density():
    u = ranks(c.StudentT(CORR, 4))
    fit = c.StudentT.fit(pd.DataFrame(u, columns=list("abc")))

    def cost(p):
        corr = [[1, p[0], p[1]], [p[0], 1, p[2]], [p[1], p[2], 1]]
        x = stats.t.ppf(u, p[3])
        joint = stats.multivariate_t(shape=corr, df=p[3]).logpdf(x).sum()
        return stats.t.logpdf(x, p[3]).sum() - joint

    assert fit.params.index.tolist() == ["rho[a,b]", "rho[a,c]", "rho[b,c]", "nu"]
    assert fit.loglik == approx(-cost(fit.params.to_numpy()), abs=1e-7)
    best = optimize.minimize(cost, fit.params, method="Nelder-Mead")
    assert -best.fun < fit.loglik + 1e-5
    assert fit.model.sample(2, rng=0).columns.tolist() == list("abc")


def test_rank_calibration_follows_the_formulas():
    u = ranks(c.StudentT(0.6, 3))
    tau, rho = stats.kendalltau(*u.T).statistic, stats.spearmanr(u).statistic
    assert c.Gumbel.fit(u, "tau").params["theta"] == approx(1 / (1 - tau))
    assert c.Clayton.fit(u, "tau").params["theta"] == approx(2 * tau / (1 - tau))
    assert c.Gaussian.fit(u, "rho").params["rho"] == approx(2 * np.sin(np.pi * rho / 6))
    assert c.CuadrasAuge.fit(u, "tau").params["theta"] == approx(2 * tau / (1 + tau))
    hybrid = c.StudentT.fit(u, "tau")
    assert hybrid.params["rho"] == approx(np.sin(np.pi * tau / 2))
    assert hybrid.params["nu"] == approx(3, abs=2.5 * hybrid.std_errors["nu"])
    assert c.Morgenstern.from_rho(0.2).theta == approx(0.6)
    with pytest.raises(ValueError, match="Kendall correlation from"):
        c.AliMikhailHaq.from_tau(0.5)


@pytest.mark.parametrize(
    "truth",
    [
        c.Clayton(-0.3),
        c.Joe(2, 4),
        c.AliMikhailHaq(0.6),
        c.Galambos(1),
        c.Morgenstern(0.5),
        c.SkewedT(0.5, 6, -0.5),
    ],
    ids=repr,
)
def test_other_families_beat_the_truth_and_stay_near_it(truth):
    u = truth.sample(300, rng=2)
    fit = type(truth).fit(u)
    assert fit.converged
    assert 0 <= fit.loglik - truth.logpdf(u).sum() < 6


def test_a_rotation_is_fitted_and_kept():
    fit = c.Gumbel.fit(ranks(c.Gumbel(2).rotated(90), 2000), rotation=90)
    assert fit.model.kendall_tau() == approx(-0.5, abs=0.03)


def test_estimates_on_a_bound_warn():
    with pytest.warns(qrm.DoubtfulResultWarning, match="bound of 1.*rotation"):
        fit = c.Gumbel.fit(ranks(c.Gaussian(-0.5)))
    assert (fit.params["theta"], fit.std_errors["theta"]) == (1, np.inf)
    with pytest.warns(qrm.DoubtfulResultWarning, match="Gaussian copula will do"):
        c.StudentT.fit(ranks(c.Morgenstern(1), 3000, 1))


@pytest.mark.parametrize(
    ("u", "cause"),
    [
        (np.random.default_rng(0).normal(size=(50, 2)), "pseudo_observations"),
        (np.c_[np.arange(1, 21), np.arange(1, 21) % 7 + 1] / 20, "pseudo_observations"),
        (np.full((20, 2), np.nan), "missing"),
        (np.linspace(0.1, 0.9, 20), "two columns"),
        ([[0.2, 0.3], [0.6, 0.5]], "10 rows"),
    ],
)
def test_bad_data(u, cause):
    for family in c.Gumbel, c.StudentT:
        with pytest.raises(ValueError, match=cause):
            family.fit(u)


def test_a_matrix_is_repaired_aloud():
    tau = [[1, 0.5, 0.5], [0.5, 1, -0.1], [0.5, -0.1, 1]]
    with pytest.warns(qrm.DoubtfulResultWarning, match="repaired"):
        corr = c.Gaussian.from_tau(tau).corr
    assert np.linalg.eigvalsh(corr)[0] > 0
    assert corr == approx(np.sin(np.pi * np.array(tau) / 2), abs=0.06)


def test_the_comparison_finds_the_family():
    table = c.compare(ranks(c.Clayton(2).survival(), 1500))
    assert table.index[0] == "survival Clayton"
    assert (table["AIC"] + 2 * table["loglik"])[
        ["Frank", "StudentT"]
    ].tolist() == approx([2, 4])


def test_the_bootstrap_test_has_its_size_even_with_ties():
    def pvalue(seed):
        u = c.pseudo_observations(
            np.ceil(c.Clayton(2).sample(80, rng=seed) * [12, 1e6])
        )
        return c.goodness_of_fit(c.Clayton.fit(u), 19, rng=seed + 100).pvalue

    pvalues = np.array([pvalue(seed) for seed in range(40)])
    assert pvalues.mean() == approx(0.525, abs=0.12)
    assert (pvalues <= 0.05).sum() <= 5


def test_heavy_ties_do_not_swamp_the_statistic():
    u = c.pseudo_observations(np.ceil(c.Clayton(2).sample(1000, rng=1) * [5, 1e6]))
    assert c.goodness_of_fit(c.Clayton.fit(u), 1, rng=1).statistic < 0.3


def test_the_bootstrap_test_rejects_in_three_dimensions():
    fit = c.Gaussian.fit(ranks(c.Clayton(3, 3), 300))
    assert c.goodness_of_fit(fit, 19, rng=0).pvalue == 0.05


@pytest.mark.parametrize("family", [c.Clayton, c.Gumbel])
def test_the_quick_likelihoods_against_the_densities(family):
    u = np.r_[ranks(c.Frank(5)), [[1e-200, 0.5], [1 - 1e-15, 1 - 1e-14]]]
    for theta in [0.001] * (family is c.Clayton) + [1, 2.5, 90]:
        quick = log_likelihood(family, u)(np.array([theta]))
        assert quick == approx(family(theta).logpdf(u).sum(), rel=1e-10, abs=1e-8)


@pytest.mark.parametrize("family", [c.Clayton, c.Gumbel])
def test_the_quick_search_against_the_plain_one(family):
    plain = type("Plain", (family,), {})
    for seed, rho in enumerate(np.linspace(0.4, 0.98, 30)):
        u = ranks(c.StudentT(rho, 3), 60 + 30 * seed, seed)
        assert family.fit(u).loglik == approx(plain.fit(u).loglik, abs=1e-6)
