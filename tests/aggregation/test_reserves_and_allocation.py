"""Optimal reserves against grids and first-order conditions, and allocation rules."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from qrmlib import copulas, expected_shortfall, value_at_risk
from qrmlib.aggregation import (
    allocate,
    cheapest_reserves,
    distorted_shortfall,
    iso_loss,
    iso_probability,
    safest_reserves,
)
from qrmlib.copulas import Meta
from qrmlib.distributions import GPD
from qrmlib.operational import compound

MARGINS = [GPD(0.4, 1), stats.lognorm(0.5, scale=20)]
# Mass on two lines makes a staircase of the iso-probability curve, with several optima.
STAIRS = copulas.Mixture(
    [copulas.Shuffle([[0, 2], [1, 0], [2, 1]], 0.85), copulas.Gumbel(3)], [0.9, 0.1]
)


@pytest.mark.parametrize(
    "copula",
    [
        copulas.Gumbel(2),
        copulas.StudentT(-0.4, 3),
        copulas.Countermonotone(),
        copulas.Comonotone(),
        STAIRS,
    ],
    ids=str,
)
def test_no_point_of_a_grid_is_cheaper_and_the_dual_agrees(copula):
    joint, u = Meta(copula, MARGINS), np.linspace(0.9, 0.9999, 300)
    found = cheapest_reserves(joint, 0.9)
    grid = (MARGINS[0].ppf(u) + MARGINS[1].ppf(iso_probability(copula, 0.9, u))).min()
    assert grid * 0.998 < found.cost <= grid * (1 + 1e-7)
    assert joint.cdf(found.amounts.to_numpy()) == approx(0.9)
    assert safest_reserves(joint, found.cost).probability == approx(0.9, abs=1e-6)
    assert iso_loss(joint, found.cost, found.levels[0]) == approx(found.levels[1])


def test_the_first_order_conditions():
    copula = copulas.Gumbel(1.5)
    found = cheapest_reserves(Meta(copula, MARGINS), 0.99)
    for j, law in enumerate(MARGINS):
        gain = copula.conditional_cdf(found.levels, of=1 - j) * law.pdf(
            found.amounts[j]
        )
        assert 1 / gain == approx(found.price_of_risk, rel=1e-3)


@pytest.mark.parametrize("unit", [1e-8, 1e8])
def test_independent_exponential_lines(unit):
    """The odds against each line are in proportion to its mean."""
    means = unit * np.array([1, 2, 5, 20])
    joint = Meta(copulas.Independence(4), [stats.expon(scale=m) for m in means])
    for measure in value_at_risk, expected_shortfall:
        found = cheapest_reserves(joint, 0.95, measure=measure)
        odds = (1 / found.levels - 1) / means
        assert odds.tolist() == approx(
            [1 / (0.95 * found.price_of_risk)] * 4, rel=1e-3, abs=0
        )
    equal = -np.log(1 - 0.95**0.25) * means.sum() + means.sum()
    assert found.cost + found.benefit == approx(equal)


def test_sensitivities_add_up_and_respect_the_envelope_theorem():
    found = cheapest_reserves(Meta(copulas.Clayton(1), MARGINS), 0.95)
    table = found.sensitivities()
    assert table.sum(axis=1).tolist() == approx([1, 1], abs=2e-3)
    assert (found.amounts @ table).tolist() == approx(found.amounts.tolist(), rel=2e-3)


def test_the_distorted_shortfall_of_a_gpd():
    """The square root doubles the shape and the scale of the excess."""
    var = GPD(0.2, 1).ppf(0.99)
    measure = distorted_shortfall(np.sqrt)
    assert measure(GPD(0.2, 1), 0.99) == approx(var + 2 * (1 + 0.2 * var) / 0.6)
    assert measure([0, 0, 1, 3], 0.5) == approx(1 + 2 * 0.5**0.5)


def test_an_elliptical_cdf_keeps_the_digits_of_a_small_remainder():
    z, shares = np.polynomial.hermite_e.hermegauss(120)
    given = stats.norm.cdf((stats.norm.ppf(0.9999) - 0.6**0.5 * z) / 0.4**0.5)
    remainder = (1 - given**4) @ shares / shares.sum()
    assert 1 - copulas.Gaussian(0.6, 4).cdf([0.9999] * 4) == approx(remainder, rel=1e-3)


def test_targets_that_cannot_be_reached():
    joint = Meta(copulas.Gumbel(2), [stats.pareto(0.9), stats.pareto(2)])
    with pytest.raises(ValueError, match="must exceed 2"):
        safest_reserves(joint, 1.5)
    with pytest.raises(ValueError, match="strictly between"):
        cheapest_reserves(joint, 1)
    with pytest.raises(ValueError, match="line 0 is infinite"):
        cheapest_reserves(joint, 0.9, measure=expected_shortfall)
    with pytest.raises(ValueError, match="has an atom"):
        cheapest_reserves(Meta(copulas.Gumbel(2), [[1, 2, 3], stats.expon()]), 0.9)


def test_allocation_of_normal_losses():
    cov = np.array([[1, 1, 0], [1, 4, -1], [0, -1, 9.0]])
    draws = np.random.default_rng(1).multivariate_normal([0, 0, 0], cov, 300_000)
    losses, shares = (
        pd.DataFrame(draws, columns=list("abc")),
        cov.sum(axis=1) / cov.sum(),
    )
    for risk in expected_shortfall, value_at_risk:
        for rule in "euler", "covariance":
            found = allocate(losses, 0.95, rule, measure=risk)
            assert found.contributions.sum() == approx(risk(draws.sum(axis=1), 0.95))
            # At the VaR, a share rests on 7,500 rows and has an error of 0.004.
            assert (found.contributions / found.total).tolist() == approx(
                shares, abs=0.014
            )
    found = allocate(losses, 0.95, "square-root", corr=losses.corr().iloc[::-1])
    assert found.total == approx(
        expected_shortfall(stats.norm(0, 14**0.5), 0.95), rel=0.01
    )
    assert found.contributions["b"] / found.total == approx(shares[1], abs=0.01)
    assert allocate(losses, 0.95, "sum").benefit == approx(0, abs=1e-12)


def test_euler_allocation_with_ties():
    losses = [[0, 0]] * 6 + [[10, 0], [0, 10], [0, 10], [15, 5]]
    assert allocate(losses, 0.8).contributions.tolist() == approx([55 / 6, 35 / 6])
    assert allocate(
        losses, 0.8, measure=value_at_risk
    ).contributions.tolist() == approx([10 / 3, 20 / 3])


def test_a_fine_grid_serves_as_a_margin_and_a_coarse_one_does_not():
    """A geometric number of exponential losses is exponential, if it is not zero."""
    grids = [compound(stats.nbinom(1, 0.5), stats.expon(scale=m), 0.02) for m in (1, 4)]
    exact = [stats.expon(-2 * m * np.log(2), 2 * m) for m in (1, 4)]
    ours, theirs = (
        cheapest_reserves(Meta(copulas.Gumbel(1.5), m), 0.99) for m in (grids, exact)
    )
    assert [ours.cost, ours.price_of_risk] == approx(
        [theirs.cost, theirs.price_of_risk], rel=0.01
    )
    with pytest.raises(ValueError, match="has an atom"):
        cheapest_reserves(
            Meta(copulas.Gumbel(1.5), [compound(stats.poisson(2), [1])] * 2), 0.95
        )
