"""VaR and ES of distributions, against closed forms and mpmath."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import qrmlib as qrm
from qrmlib import measures
from qrmlib.distributions import GEV, GPD, Discrete, Mixture, Transformed

LEVELS = np.array([0.01, 0.6, 0.99, 1 - 1e-7])


def t_shortfall(nu, a):
    q = stats.t.isf(1 - a, nu)
    return stats.t.pdf(q, nu) * (nu + q**2) / (nu - 1) / (1 - a)


def pareto_shortfall(index, a):
    return index / (index - 1) * (1 - a) ** (-1 / index)


def lognormal_shortfall(s, a):
    return np.exp(s**2 / 2) * special.ndtr(s - special.ndtri(a)) / (1 - a)


def gamma_shortfall(shape, a):
    return shape * stats.gamma.sf(stats.gamma.isf(1 - a, shape), shape + 1) / (1 - a)


def beta_shortfall(p, q, a):
    gap = stats.beta.ppf(1 - a, q, p)  # 1 - L, which keeps its digits near L = 1
    return 1 - q / (p + q) * stats.beta.cdf(gap, q + 1, p) / (1 - a)


CLOSED_FORMS = [
    (stats.norm, (), lambda a: stats.norm.pdf(special.ndtri(a)) / (1 - a)),
    (stats.expon, (), lambda a: 1 - np.log1p(-a)),
    (stats.uniform, (), lambda a: (1 + a) / 2),
    (stats.logistic, (), lambda a: -a * np.log(a) / (1 - a) - np.log1p(-a)),
    *[(stats.t, (nu,), t_shortfall) for nu in (1.001, 1.1, 2, 4, 300)],
    *[(stats.pareto, (b,), pareto_shortfall) for b in (1.0001, 1.01, 1.5, 50)],
    *[(stats.lognorm, (s,), lognormal_shortfall) for s in (0.01, 1, 4, 10)],
    *[(stats.gamma, (k,), gamma_shortfall) for k in (0.02, 0.5, 200)],
    *[(stats.beta, pq, beta_shortfall) for pq in ((0.5, 0.5), (2, 0.1), (2, 500))],
]


@pytest.mark.parametrize("unit", [1e-30, 1, 1e30])
@pytest.mark.parametrize(("family", "shapes", "formula"), CLOSED_FORMS)
def test_shortfall_is_accurate_for_any_tail_and_unit(family, shapes, formula, unit):
    computed = qrm.expected_shortfall(family(*shapes, scale=unit), LEVELS)
    assert_allclose(computed, unit * formula(*shapes, LEVELS), rtol=1e-9)


def test_a_distant_location_does_not_swamp_the_tail():
    excess = qrm.expected_shortfall(stats.norm(1e9, 1), 0.99) - 1e9
    assert excess == pytest.approx(2.665214, abs=2e-6)


@pytest.mark.parametrize(
    "law",
    [
        stats.cauchy(),
        stats.pareto(1),
        stats.pareto(0.2, scale=1e-9),
        stats.levy(),
        stats.zipf(1.9),
        GPD(1, 1),
        GEV(1.2, 0, 1),
        Mixture([0, stats.pareto(0.9)], [1 - 1e-6, 1e-6]),
        Transformed(stats.t(5), np.exp),
    ],
)
def test_a_tail_without_a_mean_gives_infinity(law):
    assert qrm.expected_shortfall(law, 0.9) == np.inf


def test_only_the_upper_tail_needs_a_mean():
    gain = Transformed(stats.pareto(0.5), np.negative)  # VaR at u is -1 / u^2
    assert qrm.expected_shortfall(gain, 0.25) == pytest.approx(-4, rel=1e-9)


def test_a_power_tail_that_is_cut_off_far_out_is_not_extrapolated():
    cut = 1e15  # without the cut, the mean would be infinite
    law = stats.truncpareto(0.5, cut)
    var = (1 - 0.9 * (1 - cut**-0.5)) ** -2
    expected = (cut**0.5 - var**0.5) / (1 - cut**-0.5) / 0.1
    assert qrm.expected_shortfall(law, 0.9) == pytest.approx(expected, rel=1e-9)


def test_a_tail_that_defeats_the_integration_warns():
    with pytest.warns(qrm.DoubtfulResultWarning, match="rough extrapolation"):
        qrm.expected_shortfall(
            Transformed(stats.gamma(3), lambda x: np.exp(0.999 * x)), 0.9
        )


@pytest.mark.parametrize("xi", [-1e-8, 0, 1e-8, 1e-300])
def test_no_cancellation_near_the_exponential(xi):
    assert qrm.value_at_risk(GPD(xi, 1), 0.99) == pytest.approx(4.605170, abs=5e-7)
    assert qrm.expected_shortfall(GPD(xi, 1), 0.99) == pytest.approx(5.605170, abs=5e-7)


@pytest.mark.parametrize("xi", [-1.5, -0.3, 0.2, 0.95])
def test_gev_shortfall_against_the_incomplete_gamma_function(xi):
    area = mpmath.gammainc(1 - xi, 0, -mpmath.log(0.99))
    expected = 3 + 2 * float(area / 0.01 - 1) / xi
    assert qrm.expected_shortfall(GEV(xi, 3, 2), 0.99) == pytest.approx(
        expected, rel=1e-9
    )


def test_newer_scipy_distributions():
    assert qrm.value_at_risk(stats.Normal(mu=33, sigma=109), 0.95) == pytest.approx(
        212.289045
    )
    heavy = 5 * stats.make_distribution(stats.pareto)(b=1.1)
    assert qrm.expected_shortfall(heavy, 0.99) == pytest.approx(
        5 * pareto_shortfall(1.1, 0.99), rel=1e-9
    )
    both = stats.Mixture(
        [stats.Normal(), stats.Normal(mu=40, sigma=1)], weights=[0.9, 0.1]
    )
    assert qrm.expected_shortfall(both, 0.95) == pytest.approx(
        40 + np.sqrt(2 / np.pi), rel=1e-9
    )


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs a newer scipy")
def test_newer_discrete_scipy_distributions():
    assert qrm.expected_shortfall(stats.Binomial(n=2, p=0.1), 0.9) == pytest.approx(1.1)


def test_a_users_own_scipy_distribution():
    class Triangle(stats.rv_continuous):
        def _pdf(self, x):
            return 2 * x

    expected = 2 / 3 * (1 - 0.81**1.5) / 0.19
    assert qrm.expected_shortfall(Triangle(a=0, b=1), 0.81) == pytest.approx(
        expected, rel=1e-9
    )


@pytest.mark.parametrize(
    ("law", "level", "lower", "upper"),
    [
        (Discrete([0, 10, 50, 100], [0.85, 0.10, 0.045, 0.005]), 0.95, 10, 50),
        (Discrete([1, 2, 3], [0.1, 0.7, 0.2]), 0.8, 2, 3),
        (Discrete([1, 2, 3], [0.1, 0.2, 0.7]), 0.3, 2, 3),
        (stats.rv_discrete(values=([1, 2, 3], [0.1, 0.7, 0.2])), 0.8, 2, 3),
        (stats.rv_discrete(values=([1, 2, 3], [0.1, 0.7, 0.2]))(loc=5), 0.8, 7, 8),
        (stats.binom(2, 0.1), 0.81, 0, 1),
        (stats.binom(2, 0.3, loc=-5), 0.91, -4, -3),
        (stats.randint(1, 101), 0.55, 55, 56),
        (stats.randint(1, 10**7 + 1), 0.55, 5_500_000, 5_500_001),
        (stats.rv_histogram(([9, 0, 1], [0, 1, 2, 3]), density=False), 0.9, 1, 2),
        (Mixture([stats.uniform(), stats.uniform(5)], [0.95, 0.05]), 0.95, 1, 5),
        (Transformed(Discrete([1, 2], [0.1, 0.9]), np.negative), 0.9, -2, -1),
    ],
)
def test_a_flat_stretch_separates_the_two_quantiles(law, level, lower, upper):
    assert qrm.value_at_risk(law, level) == pytest.approx(lower, rel=1e-13)
    assert measures.upper_quantile(law, level) == pytest.approx(upper, rel=1e-13)


@pytest.mark.parametrize("p", [0.3, 1e-5])
def test_geometric_shortfall(p):
    var = np.ceil(np.log(0.01) / np.log1p(-p))
    expected = var + (1 - p) ** var / p / 0.01
    assert qrm.expected_shortfall(stats.geom(p), 0.99) == pytest.approx(
        expected, rel=1e-9
    )


def test_a_heavy_tail_on_the_integers():
    s = 2.05
    var = next(
        k for k in range(1, 999) if mpmath.zeta(s, k + 1) / mpmath.zeta(s) <= 0.01
    )
    excess = (
        mpmath.zeta(s - 1, var + 1) - var * mpmath.zeta(s, var + 1)
    ) / mpmath.zeta(s)
    expected = var + float(excess) / 0.01
    assert qrm.expected_shortfall(stats.zipf(s), 0.99) == pytest.approx(
        expected, rel=1e-9
    )


@pytest.mark.parametrize("level", [0.3, 0.8, 0.95, 0.9999])
def test_put_option_loss(level):
    mu, s = 0.8, 0.6957
    put = Transformed(
        stats.lognorm(s, scale=np.exp(mu)), lambda x: 1000 * np.maximum(1 - x, 0)
    )
    z = min(special.ndtri(1 - level), -mu / s)
    area = special.ndtr(z) - np.exp(mu + s**2 / 2) * special.ndtr(z - s)
    assert qrm.value_at_risk(put, level) == pytest.approx(
        1000 * (1 - np.exp(mu + s * z)), rel=1e-10
    )
    assert qrm.expected_shortfall(put, level) == pytest.approx(
        1000 * area / (1 - level), rel=1e-9
    )


@pytest.mark.parametrize("seed", range(10))
def test_kinks_are_found_wherever_they_fall(seed):
    attach, width = np.random.default_rng(seed).uniform(0.1, 8, 2)
    layer = Transformed(stats.expon(), lambda x: np.clip(x - attach, 0, width))
    expected = np.exp(-attach) * -np.expm1(-width) / 0.95
    assert qrm.expected_shortfall(layer, 0.05) == pytest.approx(expected, rel=1e-9)


def test_a_rare_heavy_component_is_not_missed():
    law = Mixture([stats.uniform(), stats.pareto(1.01, scale=1e6)], [1 - 1e-9, 1e-9])
    var = 0.99 / (1 - 1e-9)
    excess = (1 - 1e-9) * (1 - var) ** 2 / 2 + 1e-9 * (101e6 - var)
    assert qrm.expected_shortfall(law, 0.99) == pytest.approx(
        var + excess / 0.01, rel=1e-9
    )


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (stats.t, "t is a family; call it with df"),
        (GPD, "GPD is a family"),
        (stats.norm(0, -1), r"norm\(0, -1\) has invalid parameters"),
        (stats.norm([0, 1]), "parameters are arrays"),
        (stats.multivariate_normal([0, 0]), "one-dimensional"),
    ],
)
def test_bad_distributions_are_named(law, message):
    with pytest.raises(ValueError, match=message):
        qrm.value_at_risk(law, 0.99)


def test_a_distribution_takes_no_weights():
    with pytest.raises(ValueError, match="weights belong to a sample"):
        qrm.value_at_risk(stats.norm(), 0.99, weights=[1])
