"""Measures of dependence, meta distributions, and copulas of the user's own."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import qrmlib as qrm
from qrmlib import copulas as c


def test_ties_share_a_rank_and_labels_survive():
    x = pd.DataFrame({"a": [1, 2, 2, 3], "b": [4, 3, 2, 1]}, list("wxyz"))
    u = c.pseudo_observations(x)
    assert u["a"].to_dict() == {"w": 0.2, "x": 0.5, "y": 0.5, "z": 0.8}
    assert c.kendall_tau(x) == approx(-5 / np.sqrt(30))
    wide = x.assign(c=[1, 3, 2, 5])
    pd.testing.assert_frame_equal(c.spearman_rho(wide), wide.corr("spearman"))


@pytest.mark.parametrize("sigma", [0.5, 2, 3])
def test_attainable_correlations_of_lognormals(sigma):
    exact = np.expm1([-sigma, sigma]) / np.sqrt(np.expm1(1) * np.expm1(sigma**2))
    found = c.attainable_correlation(stats.lognorm(1), stats.lognorm(sigma))
    assert found.tolist() == approx(exact, rel=1e-6)


def test_attainable_correlations_of_two_events():
    found = c.attainable_correlation(stats.bernoulli(0.01), stats.bernoulli(0.2))
    assert found.tolist() == approx(np.array([-0.002, 0.008]) / np.sqrt(0.0099 * 0.16))
    with pytest.raises(ValueError, match="finite"):
        c.attainable_correlation(stats.t(2), stats.norm())


def test_the_threshold_correlation_of_a_quadrant():
    # Moments of a standard normal pair over the positive quadrant, times 2 pi.
    rho = 0.8
    angle, root = np.pi / 2 + np.arcsin(rho), np.sqrt(1 - rho**2)
    mean = np.sqrt(np.pi / 2) * (1 + rho) / angle
    exact = (rho + root / angle - mean**2) / (1 + rho * root / angle - mean**2)
    assert c.threshold_correlation(c.Gaussian(rho), 0.5) == approx(exact, abs=1e-5)


@pytest.mark.parametrize("copula", [c.Gumbel(2), c.MarshallOlkin(0.3, 0.7)], ids=repr)
def test_corners_of_models_and_of_data_against_plain_counts(copula):
    u = copula.sample(200_000, rng=1)
    z, high = stats.norm.ppf(u), u[u[:, 0] > 0.9]
    for source in copula, z:
        tails = c.tail_dependence(source, 0.1)
        assert tails.upper == approx((u > 0.9).all(axis=1).mean() / 0.1, abs=0.015)
        assert tails.lower == approx((u < 0.1).all(axis=1).mean() / 0.1, abs=0.015)
        within = np.corrcoef(z[(u > 0.9).all(axis=1)].T)[0, 1]
        assert c.threshold_correlation(source, 0.9) == approx(within, abs=0.03)
        plain = [
            np.mean(high[:, 1] > 0.9),
            high[:, 1].mean(),
            np.corrcoef(high.T)[0, 1],
        ]
        assert c.conditional_tail(source, 0.9).iloc[0].tolist() == approx(
            plain, abs=0.02
        )
        rho = c.corner_correlation(source, 0.9)
        matched = stats.multivariate_normal(cov=[[1, rho], [rho, 1]]).cdf(
            [-1.28155] * 2
        )
        assert matched == approx(0.1 * tails.upper, abs=1e-4)


def test_a_meta_distribution_can_be_a_multivariate_t():
    corr, x = [[1, 0.4], [0.4, 1]], np.array([[0.3, -2], [5, 4]])
    joint = c.Meta(c.StudentT(0.4, 3), [stats.t(3)] * 2)
    assert joint.pdf(x) == approx(stats.multivariate_t(shape=corr, df=3).pdf(x))
    assert joint.sf(x) == approx(joint.cdf(-x))


def test_a_meta_distribution_feeds_the_monte_carlo_by_name():
    margins = {"b": stats.norm(0, 0.01), "a": stats.norm(0, 0.03)}
    portfolio = qrm.portfolio.stocks({"a": 100, "b": 50})
    losses = qrm.portfolio.monte_carlo(
        portfolio, c.Meta(c.Comonotone(), margins), 200_000, rng=1
    )
    exact = -np.expm1(-np.array([0.03, 0.01]) * 2.326348) @ [100, 50]
    assert qrm.value_at_risk(losses, 0.99) == approx(exact, rel=0.01)


def test_own_functions_give_the_known_families():
    u = np.random.default_rng(0).uniform(0.05, 0.95, (10, 2))
    for own in (
        c.from_generator(lambda t: np.log(t) ** 2),
        c.from_pickands(lambda t: np.hypot(t, 1 - t)),
        c.from_cdf(lambda a, b: np.exp(-np.hypot(np.log(a), np.log(b)))),
    ):
        assert own.pdf(u) == approx(c.Gumbel(2).pdf(u), rel=1e-4)
        assert own.kendall_tau() == approx(0.5, abs=1e-4)
        assert own.tail_dependence().upper == approx(2 - np.sqrt(2), abs=1e-4)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (
            lambda: c.from_cdf(lambda u, v: u * v * (1 + 2 * (1 - u) * (1 - v))),
            "negative mass",
        ),
        (lambda: c.from_cdf(lambda u, v: u * v**2), r"C\(1, u\)"),
        (lambda: c.from_cdf(lambda u, v: min(u, v)), "np.minimum"),
        (lambda: c.from_generator(lambda u: 1 - u**2), "convex"),
        (lambda: c.from_generator(lambda u: 1 / u), "0 at 1"),
        (lambda: c.from_pickands(lambda t: 1 - 2 * t * (1 - t)), "lie between"),
        (lambda: c.Transformed(c.Frank(2), np.square), "concave"),
        (lambda: c.Gumbel(0.5), "at least 1"),
        (lambda: c.Clayton(-0.2, dim=3), "3 dimensions"),
        (lambda: c.Gaussian(-0.6, dim=3), "positive definite"),
        (lambda: c.Gumbel(2).cdf([0.5, 1.5]), "between 0 and 1"),
        (lambda: c.Meta(c.Gumbel(2), [stats.norm()]), "2 distributions"),
        (lambda: c.Mixture([c.Gumbel(2), c.Frank(1)], [0.5, 0.6]), "weights"),
    ],
)
def test_what_is_no_copula_is_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()


def test_pictures_show_the_points_and_the_contours():
    ax = qrm.plots.copula_scatter([[0.5, 0.975]], normal=True)
    assert ax.lines[0].get_xydata()[0] == approx([0, 1.959964])
    contours = qrm.plots.copula_density(c.Independence()).collections[0]
    radii = np.hypot(*contours.get_paths()[0].vertices.T)
    assert radii == approx(np.sqrt(18 * np.log(2)), abs=0.01)
