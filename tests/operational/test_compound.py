"""Compound sums against closed forms, and the three methods against each other."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import qrmlib as qrm
from qrmlib import DoubtfulResultWarning, expected_shortfall, value_at_risk
from qrmlib.distributions import GPD, Discrete, Transformed
from qrmlib.operational import (
    arrival_times,
    compound,
    compound_lines,
    simulate_compound,
    single_loss_approximation,
)

COUNTS = [
    stats.poisson(7),
    stats.binom(30, 0.2),
    stats.binom(30, 0.95),
    stats.nbinom(2.5, 0.3),
    stats.nbinom(0.4, 0.1),
]
METHODS = ["fft", "panjer"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("frequency", COUNTS)
def test_exponential_losses_give_a_mixture_of_gammas(frequency, method):
    law, n = compound(frequency, stats.expon(), 0.02, method), np.arange(1, 600)
    for x in law.ppf([0.6, 0.99, 0.9999]):
        chances = frequency.pmf(n)
        assert law.sf(x) == approx(chances @ stats.gamma.sf(x + 0.01, n), rel=2e-3)
        beyond = n * stats.gamma.sf(x, n + 1) - x * stats.gamma.sf(x, n)
        assert law.stop_loss(x) == approx(chances @ beyond, rel=2e-3)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("frequency", [*COUNTS, stats.poisson(1000), stats.binom(5, 1)])
def test_unit_losses_give_the_count(frequency, method):
    law, k = compound(frequency, Discrete([0.1]), 0.1, method), np.arange(1200)
    assert law.pmf(k / 10) == approx(frequency.pmf(k), abs=2e-12)
    assert law.cdf(k / 10) == approx(frequency.cdf(k), abs=1e-10)


@pytest.mark.parametrize("method", METHODS)
def test_a_first_term_that_underflows(method):
    law = compound(stats.poisson(1000), [1], 1, method)
    assert law.pmf(1000) == approx(0.0126146113, abs=1e-10)


def test_zero_losses_thin_the_count():
    law = compound(stats.nbinom(3, 0.4), Discrete([0, 1], [0.75, 0.25]), 1, "panjer")
    assert law.pmf(np.arange(20)) == approx(
        stats.nbinom.pmf(np.arange(20), 3, 0.4 / 0.55)
    )


def test_any_count_by_the_transform():
    law = compound([0, 2, 2, 5], [1, 2])
    wanted = 0.25 * (np.arange(11) == 0) + sum(
        w * stats.binom.pmf(np.arange(11) - n, n, 0.5) for n, w in [(2, 0.5), (5, 0.25)]
    )
    assert law.pmf(np.arange(11)) == approx(wanted, abs=1e-13)
    with pytest.raises(ValueError, match="method='fft' takes any"):
        compound([0, 2], [1, 2], method="panjer")


def test_a_heavy_tail_neither_wraps_round_nor_is_cut_off():
    parts = stats.poisson(20), stats.lognorm(2.5)
    short, long = compound(*parts, 5, size=2**13), compound(*parts, 5)
    recursion = compound(*parts, 5, "panjer", size=2**13)
    assert short.probabilities == approx(recursion.probabilities, abs=1e-12)
    assert short.left_out > 1e-4 > 1e-5 > long.left_out
    assert expected_shortfall(short, 0.999) == approx(expected_shortfall(long, 0.999))
    assert short.stop_loss(0) == approx(20 * np.exp(2.5**2 / 2))
    assert short.sf(1e5) == approx(long.sf(1e5), rel=0.15)
    with pytest.warns(DoubtfulResultWarning, match="extrapolated"):
        assert short.ppf(1 - 2e-5) == approx(long.ppf(1 - 2e-5), rel=0.1)
    years = simulate_compound(*parts, 100_000, rng=1)
    estimate = qrm.simulation.var_estimate(years, 0.99, confidence=0.999)
    assert estimate.lower < long.ppf(0.99) < estimate.upper


def test_an_infinite_mean_has_a_var_and_no_es():
    """A sum of n Lévy variables is n squared times one."""
    law, n = (
        compound(stats.poisson(3), stats.levy(), 1000, size=2**13),
        np.arange(1, 40),
    )
    x = value_at_risk(law, 0.999)
    assert stats.poisson.pmf(n, 3) @ stats.levy.sf(x / n**2) == approx(0.001, rel=1e-3)
    assert expected_shortfall(law, 0.99) == law.mean() == np.inf


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
def test_the_chosen_grid_suits_any_unit(unit):
    law, n = compound(stats.poisson(400), stats.expon(scale=unit)), np.arange(1, 900)
    x = law.ppf(0.999) / unit
    assert stats.poisson.pmf(n, 400) @ stats.gamma.sf(x, n) == approx(0.001, rel=0.02)


def test_a_capped_severity_keeps_its_mean():
    capped = Transformed(stats.expon(), lambda x: np.minimum(x, 1.2345))
    law = compound(stats.poisson(2), capped, 0.01)
    assert law.values @ law.probabilities == approx(2 * -np.expm1(-1.2345))


def test_independent_poisson_lines_pool():
    lines = compound_lines([(stats.poisson(2), [1]), (stats.poisson(5), [1])])
    assert lines.pmf(np.arange(20)) == approx(stats.poisson.pmf(np.arange(20), 7))
    assert compound(stats.poisson(0), stats.pareto(0.5)).ppf(0.999) == 0


@pytest.mark.parametrize("frequency", [*COUNTS, [0, 0, 9]])
def test_simulation_has_the_compound_moments(frequency):
    years = simulate_compound(frequency, stats.expon(), 40_000, rng=2)
    mean, variance = (3, 18) if isinstance(frequency, list) else frequency.stats()
    assert years.mean() == approx(mean, rel=0.03)
    assert years.var() == approx(mean + variance, rel=0.08)


def test_the_single_loss_approximation():
    parts = stats.poisson(50), GPD(0.7, 1)
    plain = ((50 / 0.001) ** 0.7 - 1) / 0.7
    assert single_loss_approximation(*parts, 0.999) == approx(plain)
    better = single_loss_approximation(*parts, 0.999, add_mean=True)
    assert better == approx(plain + 50 / 0.3)
    assert better == approx(compound(*parts, 0.5, size=2**14).ppf(0.999), rel=0.005)
    assert single_loss_approximation(stats.poisson(1e-4), GPD(0.7, 1), 0.999) == 0


def test_arrivals_follow_their_intensity():
    times = arrival_times(lambda t: 3000 * t**2, 1, rng=1)
    assert times.size == approx(1000, abs=100)
    assert stats.kstest(times**3, "uniform").pvalue > 0.01
    counts = [arrival_times(stats.expon(scale=9), 1, rng=i).size for i in range(100)]
    assert np.var(counts) == approx(90, rel=0.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: compound(5, [1]), r"poisson\(5\)"),
        (lambda: compound(stats.expon(), stats.poisson(3)), "comes first"),
        (lambda: compound(stats.poisson(-1), [1]), "frequency: .*invalid"),
        (lambda: compound(stats.poisson(3), stats.norm()), "must not be negative"),
        (lambda: compound(stats.poisson(3), [1, np.nan]), "severity has 1 missing"),
        (lambda: compound(stats.poisson(3), [1], 0), "step must be greater"),
        (lambda: compound(stats.poisson(99), [1], 1, size=64), "cover only 0%"),
        (lambda: compound(stats.poisson(3), [1], size=2**30), "at most 2"),
        (lambda: simulate_compound(stats.poisson(1e9), [1], 1000), "the limit"),
        (lambda: simulate_compound(stats.poisson(1), [1], 1e12), "too large"),
        (lambda: arrival_times(lambda t: -t, 1), "intensity must be at least 0"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_coarse_step_warns():
    with pytest.warns(DoubtfulResultWarning, match="so coarse"):
        compound(stats.poisson(1000), stats.expon(), 5)


@pytest.mark.parametrize(("n", "p"), [(2000, 0.33), (500, 0.45)])
def test_an_unstable_binomial_recursion_is_not_used(n, p):
    law = compound(stats.binom(n, p), [1, 10, 10, 10], method="panjer")
    variance = n * (p * 75.25 - (p * 7.75) ** 2)
    assert (law.values - n * p * 7.75) ** 2 @ law.probabilities == approx(variance)


def test_a_rare_loss_has_the_tail_of_its_severity():
    law = compound(stats.poisson(1e-4), stats.lognorm(2))
    assert law.sf([20, 100]) == approx(1e-4 * stats.lognorm.sf([20, 100], 2), rel=0.01)


def test_a_quantile_that_the_step_cannot_resolve_warns():
    law = compound(stats.poisson(0.05), stats.lognorm(2), step=5, size=2**12)
    assert law.ppf(0.9) == 0
    with pytest.warns(DoubtfulResultWarning, match="so small a quantile"):
        law.ppf(0.99)


@pytest.mark.parametrize("kind", ["spliced", "compound"])
def test_jumps_in_the_severity_do_not_move_the_shortfall(kind):
    """Against a plain transform, with the cells from the expected excess."""
    x = 0.2 * np.arange(2**13 + 1)[:, None]
    if kind == "spliced":
        fires = qrm.datasets.danish_fire()["total"].to_numpy()
        body, tail = fires[fires <= 10], GPD(0.2, 7)
        severity = qrm.extremes.Spliced(body, qrm.extremes.Tail(10, 0.05, tail))
        beyond = 7 / 0.8 * (1 + 0.2 * (x - 10).clip(0) / 7) ** -4 + (10 - x).clip(0)
        excess = 0.95 * (body - x).clip(0).mean(axis=1) + 0.05 * beyond[:, 0]
    else:
        severity = compound(stats.poisson(3), stats.expon(), 0.01, size=2**12)
        excess = severity.stop_loss(x[:, 0])
    cells = -np.diff(-np.diff(excess) / 0.2, prepend=1)
    mass = np.fft.irfft(np.exp(100 * (np.fft.rfft(cells, 2**15) - 1)))[: 2**13]
    var = x[np.searchsorted(mass.cumsum(), 0.999), 0]
    mean_below = np.minimum(x[:-1, 0], var) @ mass + var * (1 - mass.sum())
    shortfall = var + (100 * excess[0] - mean_below) / 0.001
    total = compound(stats.poisson(100), severity, 0.2, size=2**13)
    assert expected_shortfall(total, 0.999) == approx(shortfall, rel=1e-5)
