"""Bounds against closed forms, brute force, and the dependence that attains them."""

import itertools

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from qrmlib import DoubtfulResultWarning, expected_shortfall, value_at_risk
from qrmlib.aggregation import es_bounds, var_bounds
from qrmlib.copulas import Meta
from qrmlib.distributions import Discrete


@pytest.mark.parametrize("d", [3, 8, 56, 560])
def test_the_worst_var_of_equal_pareto_risks(d):
    bounds = var_bounds([stats.lomax(2)] * d, 0.999)
    assert bounds.worst == approx(2 * np.sqrt(d * (d - 1) / 0.001) - d, rel=1e-8)
    assert bounds.worst_case.method == bounds.best_case.method == "equal risks"


def test_uniform_risks_mix_completely():
    margins = [stats.uniform(), stats.uniform(0, 1), stats.beta(1, 1)]
    var, es = var_bounds(margins, 0.9), es_bounds(margins, 0.9)
    assert [var.best, var.worst, es.best, es.worst] == approx([1.35, 2.85, 1.5, 2.85])


def test_two_risks():
    var = var_bounds([stats.norm(), stats.norm()], 0.95)
    assert [var.best, var.worst] == approx(2 * stats.norm.ppf([0.475, 0.975]))
    var = var_bounds([stats.expon(), stats.expon(scale=3)], 0.99)
    assert var.worst == approx(-np.log(0.0025) - 3 * np.log(0.0075))
    assert var.best == approx(-3 * np.log(0.01))
    es = es_bounds([stats.norm(0, 1), stats.norm(1, 3)], 0.975)
    assert es.best == approx(
        1 + 2 * stats.norm.pdf(stats.norm.ppf(0.975)) / 0.025, rel=1e-5
    )


@pytest.mark.parametrize("level", [0.4, 0.5, 0.6, 0.8])
def test_two_samples_by_trying_every_pairing(level):
    x, y = np.array([0, 1, 1, 4, 9.0]), np.array([-2, 0, 3, 5, 6.0])
    sums = np.transpose([x + order for order in itertools.permutations(y)])
    var, es = value_at_risk(sums, level), expected_shortfall(sums, level)
    found = var_bounds([x, y], level), es_bounds([x, y], level)
    assert [found[0].best, found[0].worst] == approx([var.min(), var.max()])
    assert [found[1].best, found[1].worst] == approx([es.min(), es.max()])


@pytest.mark.parametrize(
    ("law", "d", "level"),
    [
        (stats.lomax(2), 8, 0.99),
        (stats.lomax(0.7), 3, 0.95),
        (stats.expon(), 5, 0.9),
        (stats.lomax(4, scale=1e-9), 4, 0.3),
    ],
)
def test_rearrangement_brackets_the_formulas(law, d, level):
    for bounds in var_bounds, es_bounds:
        exact = bounds([law] * d, level)
        found = bounds([law] * d, level, method="rearrangement", tolerance=0.005)
        for value, case in (
            (exact.best, found.best_case),
            (exact.worst, found.worst_case),
        ):
            assert case.lower * (1 - 2e-4) <= value <= case.upper * (1 + 2e-4)


def test_a_formula_is_used_only_where_it_holds():
    bounds = var_bounds([stats.lognorm(0.5)] * 3, 0.99)
    assert bounds.worst_case.method == "equal risks"
    assert bounds.best_case.method == "rearrangement"
    assert var_bounds([stats.beta(2, 1)] * 3, 0.9).worst_case.method == "rearrangement"
    assert es_bounds([stats.norm(1, 1)] * 3, 0.9, tolerance=0.01).best == approx(
        3, abs=0.05
    )


def test_the_copulas_attain_the_bounds():
    margins = {"a": stats.lomax(3), "b": stats.expon(), "c": stats.lognorm(0.6)}
    var, es = var_bounds(margins, 0.9), es_bounds(margins, 0.9)

    def total(case):
        return Meta(case.copula, margins).sample(200_000, rng=1).sum(axis=1)

    assert value_at_risk(total(var.worst_case), 0.903) == approx(var.worst, rel=0.003)
    assert value_at_risk(total(var.best_case), 0.897) == approx(var.best, rel=0.02)
    assert expected_shortfall(total(es.best_case), 0.9) == approx(es.best, rel=0.02)
    assert var.worst_case.copula.labels.tolist() == list(margins)


def test_a_bracket_that_cannot_close_warns():
    bond = Discrete([0, 100], [0.975, 0.025])
    assert var_bounds([bond] * 2, 0.95).worst == 0
    assert var_bounds([bond] * 2, 0.951).worst == 100
    with pytest.warns(DoubtfulResultWarning, match="wider than the tolerance"):
        var_bounds([Discrete([0, 100], [0.9, 0.1])] * 3, 0.7)


@pytest.mark.parametrize(
    ("margins", "level", "message"),
    [
        ([stats.expon()], 0.9, "two or more risks"),
        (stats.expon(), 0.9, "two or more risks"),
        ([1.0, 2.0], 0.9, "each of margins must be one-dimensional"),
        ([stats.expon()] * 2, 99, "for 99% write 0.99"),
    ],
)
def test_bad_input(margins, level, message):
    with pytest.raises(ValueError, match=message):
        var_bounds(margins, level)
