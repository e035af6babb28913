"""Mixtures and elliptical laws against scipy, mpmath and each other."""

import mpmath
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, special, stats

import qrmlib as qrm
from qrmlib import expected_shortfall, value_at_risk
from qrmlib.distributions import GIG, Discrete, Mixture, Transformed
from qrmlib.distributions._gig import log_scaled_bessel
from qrmlib.multivariate import (
    Elliptical,
    GeneralisedHyperbolic,
    Normal,
    NormalMixture,
    StudentT,
    markowitz,
    spherical,
)

GH = GeneralisedHyperbolic
MU = pd.Series([0.1, -0.2, 0.3], list("abc"))
SIGMA = np.array([[2, 0.6, -0.3], [0.6, 1, 0.2], [-0.3, 0.2, 0.5]])
GAMMA, W = np.array([0.4, -0.1, 0.2]), np.array([1, -2, 0.5])
X = StudentT(MU, SIGMA, 2).sample(30, rng=0)
LEVELS = [0.01, 0.6, 0.99, 1 - 1e-7]


@pytest.mark.parametrize("order", [0, 0.5, -15.5, 39, 41, 265])
def test_bessel_function_everywhere(order):
    x = [1e-300, 1e-30, 1e-7, 0.3, 10, 700, 1e7, 1e12, 1e200]
    with mpmath.workdps(250):
        exact = [float(mpmath.log(mpmath.besselk(order, v)) + v) for v in x]
    assert log_scaled_bessel(order, x) == approx(exact, rel=1e-11)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (GIG(-0.5, 8, 2), stats.invgauss(0.25, scale=8)),
        (GIG(-0.5, 1e6, 1e6), stats.invgauss(1e-6, scale=1e6)),
        (GIG(-0.5, 1e-4, 1e-4), stats.invgauss(1e4, scale=1e-4)),
        (GIG(0.3, 0, 4), stats.gamma(0.3, scale=0.5)),
        (GIG(3, 1e-30, 4), stats.gamma(3, scale=0.5)),
        (GIG(-2.5, 5, 0), stats.invgamma(2.5, scale=2.5)),
        (GIG(-2.5, 5, 1e-30), stats.invgamma(2.5, scale=2.5)),
        (GIG(-200, 400, 1e-9), stats.invgamma(200, scale=200)),
    ],
)
def test_gig(ours, theirs):
    u = np.array([1e-6, 0.1, 0.5, 0.9, 1 - 1e-6])
    x = ours.ppf(u)
    assert theirs.cdf(x) == approx(u, rel=1e-7)
    assert ours.sf(x) == approx(theirs.sf(x), rel=1e-7)
    assert ours.logpdf(x) == approx(theirs.logpdf(x), abs=1e-7)
    assert ours.mean() == approx(theirs.mean())
    assert stats.kstest(ours.sample(3000, rng=0), theirs.cdf).pvalue > 0.01
    assert ours.cdf([-1, 0, np.inf]) == approx([0, 0, 1])


class Radius(stats.rv_continuous):
    """Its square, divided by the dimension 3, has an F distribution."""

    def _logpdf(self, r):
        return stats.f.logpdf(r * r / 3, 3, 3.5) + np.log(2 * r / 3)

    def _pdf(self, r):
        return np.exp(self._logpdf(r))

    def _cdf(self, r):
        return stats.f.cdf(r * r / 3, 3, 3.5)

    def _sf(self, r):
        return stats.f.sf(r * r / 3, 3, 3.5)


def test_three_routes_to_the_t():
    t, nu = StudentT(MU, SIGMA, 3.5), 3.5
    models = [
        GH.skewed_t(MU, SIGMA, nu),
        NormalMixture(MU, SIGMA, stats.invgamma(nu / 2, scale=nu / 2)),
        Elliptical(
            MU,
            SIGMA,
            Radius(a=0)(),
        ),
    ]
    line = stats.t(nu, 1 + W @ MU, np.sqrt(W @ SIGMA @ W))
    for model in models:
        assert model.logpdf(X).tolist() == approx(
            stats.multivariate_t(MU, SIGMA, nu).logpdf(X), 1e-9
        )
        pd.testing.assert_frame_equal(model.cov(), t.cov())
        loss = model.linear(W, 1)
        assert value_at_risk(loss, LEVELS) == approx(line.ppf(LEVELS), rel=1e-8)
        assert expected_shortfall(loss, LEVELS) == approx(
            expected_shortfall(line, LEVELS), 1e-7
        )
        assert loss.pdf([-30, 1.65, 4]) == approx(line.pdf([-30, 1.65, 4]), rel=1e-8)


@pytest.mark.parametrize(
    ("lam", "a", "b"), [(-0.5, 2, 1.2), (1, 0.7, -0.3), (-3, 1, 0.5)]
)
def test_one_dimension_against_scipy(lam, a, b):
    theirs = stats.genhyperbolic(lam, a, b, loc=1, scale=2)
    model = GH(1, 4, lam, 1, a * a - b * b, gamma=2 * b)
    loss, x = model.linear([1]), np.array([-8.0, 0, 1, 3, 20])
    assert model.logpdf(x[:, None]) == approx(theirs.logpdf(x), rel=1e-10)
    assert loss.cdf(x) == approx(theirs.cdf(x), rel=1e-8)
    assert (loss.mean(), model.cov().item()) == approx(theirs.stats())
    var = value_at_risk(loss, 0.99)
    beyond = integrate.quad(lambda v: v * theirs.pdf(v), var, 500)[0] / 0.01
    assert expected_shortfall(loss, 0.99) == approx(beyond)


@pytest.mark.parametrize(
    "shape",
    [
        (-0.5, 1, 1),
        (1, 1e-12, 2),
        (20, 0, 40),
        (-2, 4, 0),
        (-2, 4, 1e-20),
        (-250, 500, 0),
        (-0.5, 1e4, 1e4),
    ],
    ids=str,
)
@pytest.mark.parametrize("skew", [0, 1e-12, 0.5])
def test_thirty_dimensions_against_the_mixing_integral(shape, skew):
    lam, chi, psi = shape
    model = GH(np.zeros(30), np.eye(30), *shape, gamma=skew)
    x = np.outer([1e-3, 1, -4, 50], np.linspace(0, 2, 30))
    u = np.linspace(-45, 45, 60_001)[:, None]
    prior = lam * u - (chi * np.exp(-u) + psi * np.exp(u)) / 2
    squares = (
        (x * x).sum(1) * np.exp(-u) - 2 * skew * x.sum(1) + 30 * skew**2 * np.exp(u)
    )
    joint = prior - (squares + 30 * (u + np.log(2 * np.pi))) / 2
    expected = special.logsumexp(joint, axis=0) - special.logsumexp(prior)
    assert model.logpdf(x) == approx(expected, rel=1e-10)


def test_the_normal_limit_and_the_far_tail():
    normal = Normal(MU + GAMMA, SIGMA).logpdf(X)
    assert GH.nig(MU, SIGMA, 1e14, GAMMA).logpdf(X).tolist() == approx(
        normal.tolist(), 1e-8
    )
    # Far out, a skewed t is gamma W, whose density falls like x^(-nu / 2 - 1).
    loss, w = GH.skewed_t(0, 1, 5, 2).linear([1]), stats.invgamma(2.5, scale=5)
    assert loss.logpdf([1e12, 1e80]) == approx(w.logpdf([1e12, 1e80]), rel=1e-10)
    assert loss.sf(1e12) == approx(w.sf(1e12), rel=1e-8)


def test_a_skewed_t_can_have_an_es_on_one_side_only():
    model = GH.skewed_t(0, 1, 1.8, 0.3)
    assert expected_shortfall(model.linear([1]), 0.99) == np.inf
    assert np.isfinite(expected_shortfall(model.linear([-1]), 0.99))
    with pytest.raises(ValueError, match="mean does not exist"):
        model.mean()


def test_two_points_give_two_normals():
    model = NormalMixture(MU, SIGMA, Discrete([1, 9], [0.9, 0.1]), GAMMA)
    parts = [
        stats.multivariate_normal(MU + w * GAMMA, w * SIGMA).pdf(X) for w in (1, 9)
    ]
    assert model.pdf(X).tolist() == approx(0.9 * parts[0] + 0.1 * parts[1])
    lines = [
        stats.norm(W @ (MU + w * GAMMA), np.sqrt(w * W @ SIGMA @ W)) for w in (1, 9)
    ]
    for measure in value_at_risk, expected_shortfall:
        expected = measure(Mixture(lines, [0.9, 0.1]), LEVELS)
        assert measure(model.linear(W), LEVELS) == approx(expected)


@pytest.mark.parametrize(
    "mixing", [stats.pareto(1.5), Transformed(stats.expon(), lambda e: np.exp(e / 1.5))]
)
def test_pareto_mixing_in_closed_form(mixing):
    half, shape = Normal(MU, SIGMA).mahalanobis(X[:8]) / 2, 1.5 + 3 / 2
    expected = 1.5 * special.gamma(shape) * special.gammainc(shape, half) / half**shape
    expected /= np.sqrt((2 * np.pi) ** 3 * np.linalg.det(SIGMA))
    assert NormalMixture(MU, SIGMA, mixing).pdf(X[:8]).tolist() == approx(
        expected.tolist()
    )


@pytest.mark.parametrize(
    "model",
    [
        GH.nig(MU, SIGMA, 0.8, GAMMA),
        GH.hyperbolic(MU, SIGMA, 2, GAMMA),
        GH.variance_gamma(MU, SIGMA, 0.4, GAMMA),
        GH.skewed_t(MU, SIGMA, 14, GAMMA),
        NormalMixture(MU, SIGMA, Mixture([1, stats.lognorm(0.5)], [0.5, 0.5]), GAMMA),
        NormalMixture(MU, SIGMA, stats.poisson(2, loc=1)),
        Elliptical(MU, SIGMA, stats.uniform(1, 2)),
        Elliptical(MU, SIGMA, 2.0),
        Elliptical(MU[:2], SIGMA[:2, :2], stats.gamma(3)),
        Elliptical(MU[:1], 2, stats.gamma(3)),
    ],
)
def test_samples_match_the_moments_and_the_portfolio(model):
    x, w = model.sample(200_000, rng=1), W[: model.dim]
    assert (x.mean() - model.mean()).abs().max() < 0.015
    assert x.cov().to_numpy() == approx(model.cov().to_numpy(), abs=0.02, rel=0.025)
    loss = model.linear(w)
    assert loss.mean() == approx(w @ model.mean())
    for sample in x @ w, loss.sample(200_000, rng=2):
        assert loss.cdf(np.quantile(sample, [0.05, 0.5, 0.9])) == approx(
            [0.05, 0.5, 0.9], abs=0.004
        )
        assert expected_shortfall(loss, 0.9) == approx(
            expected_shortfall(sample, 0.9), 0.015
        )
    assert loss.cdf([-np.inf, np.inf]).tolist() == [0, 1]


def test_other_risk_measures_and_the_portfolio_methods():
    loss, theirs = GH.skewed_t(0, 1, 6).linear([1]), stats.t(6)
    for measure in (
        lambda x: qrm.measures.distortion_measure(x, np.sqrt),
        qrm.measures.one_sided_moment,
    ):
        assert measure(loss) == approx(measure(theirs), rel=1e-5)
    flat = spherical(stats.chi(2), 2).linear([0.6, 0.8])
    assert qrm.measures.one_sided_moment(flat) == approx(np.sqrt(0.5))
    model = GH.nig(MU / 100, SIGMA / 1e4, 1, GAMMA / 100)
    book = qrm.portfolio.stocks({"c": 50, "a": 100})
    linear = -model.sample(400_000, rng=1) @ [100, 0, 50]
    var = value_at_risk(qrm.portfolio.variance_covariance(book, model), 0.95)
    assert var == approx(value_at_risk(linear, 0.95), rel=0.015)


@pytest.mark.parametrize("model", [Normal(MU, SIGMA), StudentT(MU, SIGMA, 4)])
def test_a_conditional_density_is_a_ratio(model):
    for _, row in X[:4].iterrows():
        given = row[["c", "a"]]
        expected = model.logpdf(row) - model.marginal(["c", "a"]).logpdf(given)
        assert model.conditional(given).logpdf(row[["b"]]) == approx(expected)


def test_a_marginal_is_the_integral_over_the_rest():
    model = GH.nig(MU, SIGMA, 1, GAMMA)
    total = integrate.quad(lambda b: model.pdf([1, b, -1]), -40, 40)[0]
    assert model.marginal(["c", "a"]).pdf([-1, 1]) == approx(total)


def test_markowitz_solves_the_lagrange_conditions():
    system = np.block(
        [[SIGMA, np.c_[np.ones(3), MU]], [np.c_[np.ones(3), MU].T, np.zeros((2, 2))]]
    )
    weights = markowitz(MU, SIGMA, 0.25)
    assert weights.tolist() == approx(np.linalg.solve(system, [0, 0, 0, 1, 0.25])[:3])
    assert weights.index.equals(MU.index)
    assert markowitz(MU, SIGMA).tolist() == approx(
        np.linalg.solve(system[:4, :4], [0, 0, 0, 1])[:3]
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: GIG(-1, 0, 1), "lam must be positive"),
        (lambda: GIG(1, 1, 0), "lam must be negative"),
        (lambda: GH.nig(MU, -SIGMA, 1), "not positive definite"),
        (lambda: GH.nig(MU, SIGMA, 1, [1, 2]), "gamma must have 3 entries"),
        (lambda: NormalMixture(MU, SIGMA, stats.norm()), "mixing must be positive"),
        (lambda: spherical(1.0, 2).pdf([0, 1]), "has no density"),
        (lambda: spherical(stats.pareto(2), 2).cov(), "does not exist"),
        (lambda: Normal(MU, SIGMA).conditional({"z": 1}), "choose among a, b, c"),
        (lambda: Normal(MU, SIGMA).conditional(MU), "none is left"),
        (lambda: markowitz([1, 1], np.eye(2), 2), "every asset has the mean 1"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
