"""Distributions that defeat plain quadrature: gaps, shifts, poles and rounding."""

import numpy as np
import pytest
from scipy import special, stats

import qrmlib as qrm
from qrmlib.distributions import Mixture, Transformed
from qrmlib.measures import distortion_measure, one_sided_moment, spectral_measure


class Gap(stats.rv_continuous):
    """Uniform on [0, 1] with probability 0.95, and otherwise on [100, 101]."""

    def _pdf(self, x):
        return 0.95 * (x < 1) + 0.05 * (x > 100)

    def _cdf(self, x):
        return 0.95 * np.minimum(x, 1) + 0.05 * np.maximum(x - 100, 0)

    def _ppf(self, u):
        return np.interp(u, [0, 0.95, 0.95, 1], [0, 1, 100, 101])


def from_cdf(cdf):
    return type("OnlyCdf", (stats.rv_continuous,), {"_cdf": lambda _, x: cdf(x)})(a=0)


UNIFORMS = [stats.Uniform(a=0, b=1), stats.Uniform(a=100, b=101)]


@pytest.mark.parametrize(
    "law",
    [
        Gap(a=0, b=101),
        stats.Mixture(UNIFORMS, weights=[0.95, 0.05]),
        stats.rv_histogram(([95, 0, 5], [0, 1, 100, 101]), density=False),
    ],
)
def test_mass_beyond_a_gap_counts(law):
    expected = ((0.9 / 0.95 + 1) / 2 + 100.5) / 2
    assert qrm.expected_shortfall(law, 0.9) == pytest.approx(expected, rel=1e-9)
    assert qrm.value_at_risk(law, 0.95) == pytest.approx(1)


@pytest.mark.parametrize("shift", [0.1, 0.3, 1.1, -7.7])
def test_a_lattice_may_be_shifted_by_a_fraction(shift):
    assert qrm.expected_shortfall(stats.binom(2, 0.1, shift), 0.9) == pytest.approx(
        1.1 + shift
    )
    wide = stats.randint(1, 4_000_001, loc=shift)
    assert qrm.expected_shortfall(wide, 0.5) == pytest.approx(
        3_000_000.5 + shift, rel=1e-12
    )


def test_a_wide_lattice_with_a_light_tail_can_be_transformed():
    doubled = Transformed(stats.geom(2e-5), lambda k: 2 * k)
    assert doubled.mean() == pytest.approx(1e5, rel=1e-9)


@pytest.mark.parametrize(
    "call",
    [
        lambda: qrm.value_at_risk(stats.zipf(1.2), 0.99),
        lambda: qrm.value_at_risk(Mixture([0, stats.zipf(3)], [0.5, 0.5]), 0.99),
    ],
)
def test_an_endless_sum_is_refused(call):
    with pytest.raises(ValueError, match="too many points"):
        call()


def test_a_family_with_only_a_cdf():
    exponential = from_cdf(lambda x: 1 - np.exp(-x))
    assert qrm.expected_shortfall(exponential, 0.99) == pytest.approx(
        1 + np.log(100), rel=1e-9
    )
    with pytest.raises(ValueError, match="define _pdf too"):
        one_sided_moment(exponential)
    with pytest.warns(qrm.DoubtfulResultWarning, match="lost to rounding"):
        qrm.expected_shortfall(from_cdf(lambda x: 1 - (1 + x) ** -1.2), 0.99)


@pytest.mark.parametrize(
    ("function", "sign"),
    [
        (lambda y: 100 - 100 / (1.05 + y) ** 5, 1),
        (lambda x: 1000 * x - 5000 * x**2, 1),
        ((-qrm.portfolio.stocks({"a": 100})).loss, 1),
        (qrm.portfolio.european_option("call", 100, 100, 1, 0.05, 0.2).loss, -1),
    ],
)
@pytest.mark.parametrize("level", [0.01, 0.99])
def test_a_function_need_only_behave_where_the_mass_is(function, sign, level):
    law = Transformed(stats.norm(0, 0.01), function)
    expected = function(sign * 0.01 * special.ndtri(level))
    assert qrm.value_at_risk(law, level) == pytest.approx(expected, rel=1e-9)
    assert expected < qrm.expected_shortfall(law, level) < np.inf


def test_a_function_of_a_sample_matters_only_at_its_values():
    assert qrm.value_at_risk(Transformed([-1, 2, 3], np.square), 0.2) == 1


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        (Transformed(stats.uniform(), lambda u: u ** (-1 / 1.5)), 3 * 100 ** (1 / 1.5)),
        (Transformed(stats.uniform(), lambda u: 1 / u), np.inf),
        (Transformed(stats.t(30, scale=0.01), np.exp), np.inf),
        (
            Transformed(stats.gamma(1.2), lambda x: 1 / x),
            500 * stats.gamma.cdf(stats.gamma.ppf(0.01, 1.2), 0.2),
        ),
        (
            stats.gamma(0.0005),
            0.05 * stats.gamma.sf(stats.gamma.isf(0.01, 0.0005), 1.0005),
        ),
    ],
)
def test_a_tail_that_comes_from_a_pole(law, expected):
    assert qrm.expected_shortfall(law, 0.99) == pytest.approx(expected, rel=1e-8)


def test_a_pole_at_one_where_the_floats_are_coarse_warns():
    law = Transformed(stats.uniform(), stats.pareto(1.1).ppf)
    with pytest.warns(qrm.DoubtfulResultWarning, match="rough extrapolation"):
        shortfall = qrm.expected_shortfall(law, 0.99)
    assert shortfall == pytest.approx(11 * 100 ** (1 / 1.1), rel=1e-3)


def test_a_quantile_that_scipy_cannot_invert():
    expected = stats.norm.isf(0.01 * stats.norm.sf(8))
    law = stats.truncate(stats.Normal(), lb=8)
    assert qrm.value_at_risk(law, 0.99) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("law", "distortion"),
    [
        (stats.pareto(0.9), lambda s: 1 - (1 - s) ** 2),
        (stats.fisk(3), np.sqrt),
        (stats.t(1.1), lambda s: s),
    ],
)
def test_a_distorted_tail_that_is_lost_to_rounding_warns(law, distortion):
    with pytest.warns(qrm.DoubtfulResultWarning, match="lost to rounding"):
        distortion_measure(law, distortion)


def test_a_narrow_spectrum():
    low, high = special.ndtri([0.99, 0.991])
    expected = 1000 * (stats.norm.pdf(low) - stats.norm.pdf(high))
    found = spectral_measure(stats.norm(), lambda u: 1000 * ((u > 0.99) & (u < 0.991)))
    assert found == pytest.approx(expected, rel=1e-8)


def test_a_high_moment_does_not_overflow():
    expected = 0.001 + 0.999 * 0.001 ** (1 / 200)
    assert one_sided_moment([0] * 999 + [1], 200) == pytest.approx(expected)
