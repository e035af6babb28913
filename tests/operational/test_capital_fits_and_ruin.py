"""Capital formulas, truncated fits, and ruin."""

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import integrate, optimize, stats

import qrmlib as qrm
from qrmlib import DoubtfulResultWarning
from qrmlib.distributions import GPD, Mixture
from qrmlib.operational import (
    RiskProcess,
    basic_indicator_capital,
    fit_frequency,
    fit_severity,
    standardised_capital,
)


def test_capital_formulas():
    assert basic_indicator_capital([0, -5, 200]) == approx(30)
    income = {"Corporate finance": [100, -100, 0], "asset management": [0, 100, 100]}
    assert standardised_capital(income) == approx((18 + 0 + 12) / 3)
    with pytest.raises(ValueError, match="positive in no year"):
        basic_indicator_capital([0, -1, -2])
    with pytest.raises(ValueError, match="three years, not 2"):
        basic_indicator_capital([1, 2])
    with pytest.raises(ValueError, match="not a business line"):
        standardised_capital({"shipping": [1, 2, 3]})


def test_the_negative_binomial_fit_agrees_with_statsmodels():
    counts = np.random.default_rng(1).negative_binomial(4, 0.1, 60)
    ours = fit_frequency(counts, "negative binomial")
    peer = sm.NegativeBinomial(counts, np.ones(60)).fit(disp=0, method="newton")
    assert ours.loglik == approx(peer.llf)
    assert ours.params["dispersion"] == approx(peer.params[1], rel=1e-5)
    assert ours.std_errors.tolist() == approx(peer.bse * [counts.mean(), 1], rel=1e-3)
    with pytest.warns(DoubtfulResultWarning, match="no more than Poisson"):
        assert fit_frequency([4, 5, 6], "negative binomial").model.var() == 5


@pytest.mark.parametrize("unit", [1e-5, 1, 1e7])
@pytest.mark.parametrize("cut", [0, 1.5])
@pytest.mark.parametrize(
    ("family", "law"), [("lognormal", stats.lognorm), ("weibull", stats.weibull_min)]
)
def test_a_truncated_fit_reaches_the_maximum(family, law, cut, unit):
    x = law(0.8, scale=2).rvs(600, random_state=1)
    x = x[x > cut]

    def cost(y):
        given = {"scale": np.exp(y[1])}
        return -(law.logpdf(x, y[0], **given) - law.logsf(cut, y[0], **given)).sum()

    best = optimize.minimize(cost, [0.8, 0.7], bounds=[(0.2, 3), (-3, 3)], tol=1e-12)
    fit = fit_severity(x * unit, cut * unit, family)
    assert fit.loglik + x.size * np.log(unit) == approx(-best.fun, abs=1e-6)
    truth = law(best.x[0], scale=np.exp(best.x[1]))
    assert fit.reported_share == approx(truth.sf(cut), rel=1e-3)
    assert fit.model.mean() / unit == approx(
        truth.expect(lb=cut, conditional=True), rel=1e-4
    )
    assert (fit.std_errors < 0.5).all()


def test_the_gpd_severity_is_the_published_danish_tail():
    fires = qrm.datasets.danish_fire()["total"]
    fit = fit_severity(fires[fires > 10], 10, "gpd")
    assert fit.params.tolist() == approx([0.4969857, 6.975468], rel=1e-4)
    assert fit.model.mean() == approx(10 + 6.975468 / (1 - 0.4969857), rel=1e-4)
    with pytest.raises(ValueError, match="the least loss, 1,"):
        fit_severity(fires, 2)


@pytest.mark.parametrize("family", ["lognormal", "weibull"])
def test_losses_heavier_than_pareto_warn(family):
    losses = np.exp(stats.gamma(0.5).rvs(500, random_state=1))
    with pytest.warns(DoubtfulResultWarning, match="look like Pareto"):
        assert not fit_severity(losses, 1, family).converged


def exponential_ruin(beta, u, t):
    """Unit premium and unit mean claims at the rate beta, by the classical integral."""
    root = np.sqrt(beta)

    def f(a):
        size = beta * np.exp(
            2 * root * t * np.cos(a) - (1 + beta) * t + u * (root * np.cos(a) - 1)
        )
        wave = np.cos(u * root * np.sin(a)) - np.cos(u * root * np.sin(a) + 2 * a)
        return size * wave / (1 + beta - 2 * root * np.cos(a))

    area = integrate.quad(f, 0, np.pi, epsabs=0, epsrel=1e-11, limit=500)[0]
    return beta * np.exp(-(1 - beta) * u) - area / np.pi


def test_ruin_with_exponential_claims():
    insurer = RiskProcess(0.7, stats.expon(), 1)
    assert insurer.cramer_lundberg([0, 10]) == approx(0.7 * np.exp([0, -3]))
    estimate = insurer.simulate_ruin(5, 20, 50_000, rng=1)
    assert estimate.value == approx(
        exponential_ruin(0.7, 5, 20), abs=3 * estimate.std_error
    )
    for horizon in 30, 700:
        assert insurer.arfwedson(60, horizon) == approx(
            exponential_ruin(0.7, 60, horizon), rel=0.1
        )
    with pytest.warns(DoubtfulResultWarning, match="typical time"):
        insurer.arfwedson(60, 140)


def test_without_premiums_arfwedson_is_the_tail_of_the_sum():
    n = np.arange(1, 400)
    exact = stats.poisson.pmf(n, 50) @ stats.gamma.sf(120, n)
    assert RiskProcess(50, stats.expon(), 0).arfwedson(120, 1) == approx(
        exact, rel=0.05
    )


@pytest.mark.parametrize(
    ("severity", "mgf"),
    [
        (stats.gamma(0.5, scale=2), lambda r: (1 - 2 * r) ** -0.5),
        (stats.gamma(9, scale=1 / 9), lambda r: (1 - r / 9) ** -9),
        ([0.5, 1.5], lambda r: np.exp(r) * np.cosh(r / 2)),
        (stats.uniform(0, 2), lambda r: np.expm1(2 * r) / (2 * r)),
        (stats.halfnorm(), lambda r: 2 * np.exp(r**2 / 2) * stats.norm.cdf(r)),
        (Mixture([0, GPD(0, 2)], [0.5, 0.5]), lambda r: 0.5 + 0.5 / (1 - 2 * r)),
    ],
)
def test_the_adjustment_coefficient_solves_its_equation(severity, mgf):
    rate = RiskProcess(3, severity, 3.9).adjustment_coefficient()
    assert rate > 0.01
    assert mgf(rate) - 1 == approx(1.3 * rate, rel=1e-9)


@pytest.mark.parametrize(
    "severity",
    [stats.lomax(3), stats.lognorm(0.3), stats.weibull_min(0.9), GPD(0.05, 1)],
)
def test_heavy_tails_have_no_adjustment_coefficient(severity):
    with pytest.raises(ValueError, match="heavy-tailed"):
        RiskProcess(1, severity, 5).adjustment_coefficient()


def test_ruin_by_one_big_claim():
    insurer = RiskProcess(1, stats.lomax(2), 2)
    assert insurer.one_big_claim(99) == approx(1 / 100)
    assert insurer.one_big_claim(99, 25) == approx(1 / 100 - 1 / 125)
    assert insurer.simulate_ruin(99, 25, 100_000, rng=1).value == approx(
        0.002, rel=0.25
    )
    with pytest.raises(ValueError, match="ruin is certain"):
        RiskProcess(1, stats.expon(), 1).cramer_lundberg(5)
