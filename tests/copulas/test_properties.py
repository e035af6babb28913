"""One set of properties for every copula, out to the ends of its parameter range."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from qrmlib import copulas as c
from qrmlib.multivariate import GeneralisedHyperbolic

NIG = GeneralisedHyperbolic.nig([0, 0], [[1, 0.3], [0.3, 2]], 1, [-0.6, 0.3])
COPULAS = [
    *[c.Independence(), c.Comonotone(), c.Countermonotone()],
    *[c.Gaussian(rho) for rho in (-0.999, 0, 0.6, 0.999)],
    *[
        c.StudentT(*p)
        for p in [(0, 0.02), (0.9, 0.7), (-0.5, 4), (0.999, 3), (0.5, 1e7)]
    ],
    *[c.Clayton(theta) for theta in (-1, -0.8, -0.3, 0, 1e-9, 2, 100)],
    *[c.Gumbel(theta) for theta in (1, 1 + 1e-9, 2, 60)],
    *[c.Frank(theta) for theta in (-200, -4, 0, 1e-9, 5, 50, 200)],
    *[c.Joe(theta) for theta in (1, 1.0001, 2, 80)],
    *[c.AliMikhailHaq(theta) for theta in (-1, 0, 0.6, 0.999)],
    *[c.GeneralisedClayton(*p) for p in [(0, 1), (0.8, 1.5), (8, 8)]],
    *[c.Galambos(theta) for theta in (0, 0.8, 40)],
    *[c.MarshallOlkin(*p) for p in [(0, 0.5), (0.3, 0.8), (1, 0.4), (1, 1)]],
    *[c.CuadrasAuge(0.5), c.Morgenstern(-1), c.Morgenstern(1)],
    *[c.Plackett(theta) for theta in (1e-4, 0.3, 1, 1e4)],
    *[c.SkewedT(0.5, 6, -0.5), c.Implicit(NIG)],
    *[
        c.Gumbel(2).survival(),
        c.Clayton(2).rotated(90),
        c.MarshallOlkin(0.3, 0.8).rotated(270),
    ],
    c.Mixture([c.Clayton(3), c.Gaussian(-0.4)], [0.3, 0.7]),
    c.Mixture([c.Comonotone(), c.Independence(), c.Countermonotone()], [0.5, 0.3, 0.2]),
    c.OrdinalSum([c.Frank(-3), c.Gumbel(2)], [0.65, 0.35]),
    c.OrdinalSum([c.Countermonotone(), c.Independence()], [0.4, 0.6]),
    c.Transformed(
        c.Frank(4), lambda u: np.sin(np.pi * u / 2), lambda y: 2 * np.arcsin(y) / np.pi
    ),
    *[c.interior_power(c.Plackett(5), 0.3), c.interior_power(c.AliMikhailHaq(0.7), 3)],
    *[c.ExteriorPower(c.Frank(3), 1.5), c.ExteriorPower(c.Clayton(-1), 3)],
    c.from_cdf(lambda u, v: u * v * np.exp(-0.7 * np.log(u) * np.log(v))),
    c.from_cdf(lambda u, v: np.minimum(u**0.5 * v, u * v**0.3)),
    *[
        c.from_generator(lambda u: (1 / u - 1) ** 1.5),
        c.from_generator(lambda u: (1 - u) ** 2),
    ],
    c.from_pickands(lambda t: 1 - 0.6 * t + 0.3 * t**2 + 0.3 * t**3),
]
every = pytest.mark.parametrize("copula", COPULAS, ids=repr)
EDGES = np.array([1e-12, 1e-4, 0.03, 0.21, 0.47, 0.68, 0.9, 0.9999, 1 - 1e-12])
GRID = np.stack(np.meshgrid(EDGES, EDGES, indexing="ij"), axis=-1)


@every
def test_margins_bounds_and_rectangles(copula):
    with np.errstate(all="ignore"):  # the formula itself, before it is held in bounds
        table = copula._cdf(GRID.reshape(-1, 2)).reshape(9, 9)
    slack = 1e-6 if isinstance(copula, c.Implicit) else 1e-9
    assert table[-1] == approx(EDGES, abs=slack)
    assert table[:, -1] == approx(EDGES, abs=slack)
    assert (table <= GRID.min(axis=-1) + slack).all()
    assert (table >= np.maximum(GRID.sum(axis=-1) - 1, 0) - slack).all()
    assert np.diff(np.diff(table, axis=0)).min() > -slack
    assert copula.cdf([[0, 0.3], [0.3, 1], [1, 1]]).tolist() == [0, 0.3, 1]


@every
def test_derivatives_of_the_cdf(copula):
    u = 0.02 + 0.96 * np.asarray(copula.sample(12, rng=0)) + [3e-4, -2e-4]
    for of in (0, 1):
        h = 1e-6 * np.eye(2)[1 - of]
        slope = (copula.cdf(u + h) - copula.cdf(u - h)) / 2e-6
        assert copula.conditional_cdf(u, of) == approx(slope, abs=2e-5)
    if not copula.has_density:
        with pytest.raises(ValueError, match="no density"):
            copula.pdf(u)
        return
    h = np.array([0, 3e-6])
    slope = (copula.conditional_cdf(u + h) - copula.conditional_cdf(u - h)) / 6e-6
    assert copula.pdf(u) == approx(slope, rel=1e-3, abs=1e-4)
    assert not np.isnan(copula.logpdf(GRID)).any()
    back = copula.conditional_cdf(np.c_[u[:, 0], copula.conditional_ppf(u)])
    assert back == approx(u[:, 1], abs=1e-5)


@every
def test_samples_follow_the_cdf_and_the_rank_correlations(copula):
    n = 8000
    u = np.asarray(copula.sample(n, rng=1))
    assert 0 < u.min() <= u.max() < 1
    found = (u[:, None, None] <= GRID).all(axis=-1).mean(axis=0)
    assert np.abs(found - copula.cdf(GRID)).max() < 2 / np.sqrt(n)
    assert copula.kendall_tau() == approx(stats.kendalltau(*u.T).statistic, abs=0.03)
    assert copula.spearman_rho() == approx(stats.spearmanr(u).statistic, abs=0.04)


@every
def test_rank_correlations_against_their_definitions(copula):
    if isinstance(copula, c.Implicit):
        edges, slack = np.linspace(0, 1, 41), 2e-3
    else:
        edges, slack = np.linspace(0, 1, 151), 1e-4 if copula.has_density else 7e-3
    table = copula.cdf(np.stack(np.meshgrid(edges, edges, indexing="ij"), axis=-1))
    middle = (table[1:, 1:] + table[1:, :-1] + table[:-1, 1:] + table[:-1, :-1]) / 4
    assert copula.spearman_rho() == approx(12 * middle.mean() - 3, abs=slack + 1e-4)
    # The grid cannot see concordance within one cell, which the second term bounds.
    masses = np.diff(np.diff(table, axis=0))
    unseen = (masses**2).sum(axis=None) * 2 + slack
    assert copula.kendall_tau() == approx(4 * (middle * masses).sum() - 1, abs=unseen)


@pytest.mark.parametrize(
    "copula", [one for one in COPULAS if not isinstance(one, c.Implicit)], ids=repr
)
def test_tail_coefficients_against_their_definitions(copula):
    tails = copula.tail_dependence()
    # The sine is so flat at 1 that the floats cannot follow it any further.
    least = 1e-5 if "transform of Frank" in repr(copula) else 1e-8
    for limit, corner in (tails.lower, copula), (tails.upper, copula.survival()):
        near, nearer = (corner.cdf([p, p]) / p for p in (1e-4, least))
        # A slow approach to 0 must at least be under way.
        assert abs(nearer - limit) < 5e-3 or (limit == 0 and nearer < near - 1e-3)


def test_the_skewed_t_heads_for_its_limits():
    copula = c.SkewedT(0.5, 4, -0.5)
    assert copula.tail_dependence() == c.TailDependence(1, 0)
    found = c.tail_dependence(copula, [1e-2, 1e-4, 1e-6])
    assert (np.diff(found.lower) > 0).all() and found.lower[-1] > 0.9
    assert (np.diff(found.upper) < 0).all() and found.upper[-1] < 0.05


def test_a_slow_limit_is_doubted():
    with pytest.warns(UserWarning, match="still drifting"):
        c.Implicit(NIG).tail_dependence()


@pytest.mark.parametrize(
    "copula",
    [
        c.Gaussian([[1, 0.5, -0.3], [0.5, 1, 0.2], [-0.3, 0.2, 1]]),
        c.StudentT(0.6, 2.5, dim=3),
        *[family(2.5, dim=3) for family in (c.Clayton, c.Gumbel, c.Frank, c.Joe)],
        *[
            c.AliMikhailHaq(0.8, 3),
            c.GeneralisedClayton(1, 1.5, 3),
            c.Joe(2, 3).survival(),
        ],
        *[c.Frank(60, 3), c.Clayton(40, 3), c.Comonotone(3)],
        c.Mixture([c.Clayton(2, 3), c.Gumbel(2, 3)], [0.5, 0.5]),
        c.OrdinalSum([c.Clayton(2, 3), c.Gumbel(2, 3)], [0.5, 0.5]),
    ],
    ids=repr,
)
def test_three_dimensions(copula):
    u, points = (
        copula.sample(40_000, rng=1),
        np.array([[0.3, 0.6, 0.45], [0.8, 1, 0.7], [0.9, 0.9, 0.9]]),
    )
    assert copula.cdf(points) == approx(
        (u[:, None] <= points).all(axis=-1).mean(axis=0), abs=0.008
    )
    assert copula.sf(points[0]) == approx((u > points[0]).all(axis=1).mean(), abs=0.008)
    tau = copula.kendall_tau()
    assert (tau if np.ndim(tau) == 0 else tau[0, 2]) == approx(
        stats.kendalltau(u[:, 0], u[:, 2])[0], abs=0.012
    )
    if isinstance(copula, c.Archimedean):
        assert np.mean(copula.cdf(u) <= 0.3) == approx(
            copula.kendall_function(0.3), abs=0.008
        )
    if copula.has_density and not isinstance(copula, c.Mixture | c.OrdinalSum):
        assert (
            stats.kstest(copula.conditional_cdf(u[:5000], of=1), "uniform").pvalue
            > 0.001
        )
