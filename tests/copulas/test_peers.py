"""Copulas against pyvinecopulib, statsmodels and mpmath."""

import mpmath as mp
import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats
from statsmodels.distributions.copula import api as peer

from qrmlib import copulas as c
from tests.peers import vine, vine_fit

POINTS = np.random.default_rng(0).uniform(0.005, 0.995, (40, 4))
SHARED = [
    (c.Gaussian, [-0.7]),
    (c.StudentT, [0.6, 4]),
    (c.Clayton, [3]),
    (c.Gumbel, [2.5]),
    (c.Frank, [-6]),
    (c.Joe, [2.2]),
    (c.GeneralisedClayton, [0.7, 1.6]),
]


@pytest.mark.parametrize(("family", "parameters"), SHARED)
def test_formulas_against_pyvinecopulib(family, parameters):
    u = np.asfortranarray(POINTS[:, :2])
    for rotation in (0, 90, 180, 270) if family in (c.Clayton, c.Joe) else (0,):
        ours = family(*parameters).rotated(rotation)
        theirs = vine(family.__name__, parameters, rotation)
        assert ours.cdf(u) == approx(theirs.cdf(u), abs=1e-9)
        assert ours.pdf(u) == approx(theirs.pdf(u), rel=1e-7)
        assert ours.conditional_cdf(u) == approx(theirs.hfunc1(u), abs=1e-8)
        assert ours.conditional_cdf(u, of=0) == approx(theirs.hfunc2(u), abs=1e-8)
        assert ours.kendall_tau() == approx(theirs.tau, abs=1e-6)


@pytest.mark.parametrize(("family", "parameters"), SHARED)
def test_fits_reach_the_likelihood_of_pyvinecopulib(family, parameters):
    for seed in range(3):
        u = c.pseudo_observations(family(*parameters).sample(500, rng=seed))
        ours, theirs = family.fit(u), vine_fit(family.__name__, u)
        assert ours.converged
        assert ours.loglik > theirs.loglik(u) - 1e-6
        same = vine(family.__name__, ours.params.tolist())
        assert ours.loglik == approx(same.loglik(u), abs=1e-5)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (c.Clayton(2, 4), peer.ClaytonCopula(2, 4)),
        (c.Gumbel(1.7, 4), peer.GumbelCopula(1.7, 4)),
        (c.Frank(3, 4), peer.FrankCopula(3, 4)),
        (c.StudentT(0.4, 5, 4), peer.StudentTCopula(0.4 + 0.6 * np.eye(4), 5, 4)),
    ],
    ids=["Clayton", "Gumbel", "Frank", "t"],
)
def test_densities_in_four_dimensions_against_statsmodels(ours, theirs):
    assert ours.pdf(POINTS) == approx(theirs.pdf(POINTS), rel=1e-8)


@pytest.mark.parametrize(
    ("copula", "phi", "psi"),
    [
        (
            c.Joe(3, 5),
            lambda u: -mp.log(1 - (1 - u) ** 3),
            lambda s: 1 - mp.cbrt(1 - mp.exp(-s)),
        ),
        (
            c.AliMikhailHaq(0.75, 5),
            lambda u: mp.log((0.25 + 0.75 * u) / u),
            lambda s: 0.25 / (mp.exp(s) - 0.75),
        ),
        (
            c.Gumbel(20, 5),
            lambda u: (-mp.log(u)) ** 20,
            lambda s: mp.exp(-mp.root(s, 20)),
        ),
        (
            c.Frank(60, 5),
            lambda u: -mp.log(mp.expm1(-60 * u) / mp.expm1(-60)),
            lambda s: -mp.log1p(mp.exp(-s) * mp.expm1(-60)) / 60,
        ),
    ],
    ids=["Joe", "AMH", "Gumbel", "Frank"],
)
def test_densities_in_five_dimensions_against_mpmath(copula, phi, psi):
    point = [0.62, 0.7, 0.65, 0.8, 0.66]
    with mp.workdps(120):
        u = [mp.mpf(v) for v in point]
        total = sum(map(phi, u))
        density = mp.diff(psi, total, 5) * mp.fprod(mp.diff(phi, v) for v in u)
        assert copula.pdf(point) == approx(float(density), rel=1e-9)
        assert copula.cdf(point) == approx(float(psi(total)), rel=1e-12)


@pytest.mark.parametrize("nu", [0.3, 1, 2.7, 4.89, 150.5])
@pytest.mark.parametrize("rho", [-0.999, 0.3, 0.9999])
def test_the_t_cdf_against_a_mixture_of_conditional_laws(nu, rho):
    for u, v in (0.3, 0.3), (0.01, 0.7), (0.97, 0.99):
        y = special.stdtrit(nu, v)

        def below(p, y=y):
            x = special.stdtrit(nu, p)
            scale = np.sqrt((nu + x * x) * (1 - rho**2) / (nu + 1))
            return special.stdtr(nu + 1, (y - rho * x) / scale)

        steep = [min(special.stdtr(nu, y / rho), u) * k for k in (0.9, 0.99, 0.999)]
        exact = integrate.quad(below, 0, u, points=steep, epsabs=1e-11, limit=300)[0]
        assert c.StudentT(rho, nu).cdf([u, v]) == approx(exact, abs=1e-8)


@pytest.mark.parametrize("rho", [-0.999, 0.3, 0.9999])
def test_the_gaussian_cdf_against_owens_function(rho):
    u = np.array([1e-6, 0.01, 0.4, 0.99])
    exact = u - 2 * special.owens_t(special.ndtri(u), np.sqrt((1 - rho) / (1 + rho)))
    assert c.Gaussian(rho).cdf(np.c_[u, u]) == approx(exact, abs=1e-12)


def test_five_dimensions_against_an_integral_over_the_factor():
    z, weights = np.polynomial.hermite_e.hermegauss(150)

    def all_below(x):
        given = special.ndtr((x - np.sqrt(0.7) * z) / np.sqrt(0.3))
        return given**5 @ weights / weights.sum()

    normal = all_below(special.ndtri(0.01))
    x = stats.t.ppf(0.01, 3)
    student = stats.chi2(3).expect(lambda s: all_below(x * np.sqrt(s / 3)))
    assert student / normal == approx(3.49, abs=0.005)
    corner = [0.01] * 5
    assert c.Gaussian(0.7, 5).cdf(corner) == approx(normal, rel=1e-3)
    assert c.StudentT(0.7, 3, 5).cdf(corner) == approx(student, rel=1e-3)
    assert c.StudentT(0.7, 3, 5).cdf(corner) == c.StudentT(0.7, 3, 5).cdf(corner)


def test_strong_dependence_does_not_overflow():
    assert c.Frank(80).cdf([0.5, 0.5]) == approx(0.4913356602, abs=1e-10)
    assert c.Gumbel(20, 3).pdf([0.7] * 3) == approx(469.150924, abs=1e-6)
    for column in c.Frank(50).sample(5000, rng=1).T:
        assert stats.kstest(column, "uniform").pvalue > 0.01


def test_the_fast_t_sampler_against_scipy():
    rng = np.random.default_rng(1)
    x = rng.standard_normal((2, 20_000)) * np.sqrt(2.5 / rng.chisquare(2.5, 20_000))
    u = c.StudentT(0, 2.5).sample(20_000, rng=1)
    assert u == approx(stats.t.cdf(x.T, 2.5), rel=1e-8)
