"""VaR and ES of samples, against exact rational arithmetic."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import qrmlib as qrm
from qrmlib import measures

BY_LEVEL = [
    measures.value_at_risk,
    measures.upper_quantile,
    measures.median_shortfall,
    measures.expected_shortfall,
]


def exact_shortfall(ordered, level):
    """The integral of the step quantile function, one step at a time."""
    n = len(ordered)
    widths = [max(Fraction(i + 1, n) - max(Fraction(i, n), level), 0) for i in range(n)]
    return float(
        sum(w * int(x) for w, x in zip(widths, ordered, strict=True)) / (1 - level)
    )


@pytest.mark.parametrize("n", [1, 7, 100, 250, 1000, 10_000, 300_000])
@pytest.mark.parametrize("weighted", [False, True])
def test_rounding_never_picks_the_wrong_order_statistic(n, weighted):
    x = np.random.default_rng(n).permutation(n) + 1
    weights = np.full(n, 0.1) if weighted else None
    levels = [Fraction(k, 1000) for k in range(1, 1000)]
    floats = [float(level) for level in levels]
    lower = qrm.value_at_risk(x, floats, weights=weights)
    upper = measures.upper_quantile(x, floats, weights=weights)
    assert_array_equal(lower, [math.ceil(n * level) for level in levels])
    assert_array_equal(upper, [math.floor(n * level) + 1 for level in levels])


def test_a_level_just_above_a_step_is_not_rounded_down():
    assert qrm.value_at_risk(range(1, 101), 0.55) == 55
    assert qrm.value_at_risk(range(1, 101), 0.55 + 1e-12) == 56


def test_shortfall_is_not_the_mean_above_var():
    losses = [0] * 98 + [100, 100]
    assert qrm.value_at_risk(losses, 0.95) == 0
    assert qrm.expected_shortfall(losses, 0.95) == pytest.approx(40)


@pytest.mark.parametrize("seed", range(20))
def test_shortfall_with_ties_is_the_integral_of_var(seed):
    rng = np.random.default_rng(seed)
    x = rng.integers(-5, 6, rng.integers(1, 60))
    percents = rng.integers(1, 100, 5)
    expected = [exact_shortfall(np.sort(x), Fraction(int(p), 100)) for p in percents]
    assert_allclose(qrm.expected_shortfall(x, percents / 100), expected, atol=1e-12)


@pytest.mark.parametrize("measure", BY_LEVEL)
def test_whole_weights_repeat_observations(measure):
    rng = np.random.default_rng(1)
    x, counts = rng.normal(size=40), rng.integers(0, 5, 40)
    levels = np.linspace(0.05, 0.95, 19)
    assert_allclose(
        measure(x, levels, weights=counts), measure(x.repeat(counts), levels)
    )


@pytest.mark.parametrize("kind", ["random", "ascending", "periodic", "constant"])
def test_selection_in_a_large_sample_agrees_with_sorting(kind):
    x = np.random.default_rng(2).standard_t(3, 400_000)
    if kind == "ascending":
        x.sort()
    elif kind == "periodic":
        x[::97] += 100
    elif kind == "constant":
        x[:] = 3.0
    before, ordered = x.copy(), np.sort(x)
    levels, ranks = [0.99, 0.95, 0.9999], np.array([396_000, 380_000, 399_960])
    assert_array_equal(qrm.value_at_risk(x, levels), ordered[ranks - 1])
    assert_allclose(
        qrm.expected_shortfall(x, levels), [ordered[k:].mean() for k in ranks]
    )
    assert_array_equal(x, before)


def test_labels_survive():
    table = pd.DataFrame({"a": range(1, 11), "b": range(10, 110, 10)})
    assert qrm.value_at_risk(table, 0.8).to_dict() == {"a": 8, "b": 80}
    assert qrm.value_at_risk(table, [0.5, 0.8]).loc[0.5].to_dict() == {"a": 5, "b": 50}
    assert_allclose(qrm.expected_shortfall(table.to_numpy(), 0.8), [9.5, 95])
    assert type(qrm.value_at_risk(table["a"], 0.8)) is float


@pytest.mark.parametrize("levels", [[0.9, 0.2, 0.5], np.arange(1, 10) / 10])
def test_columns_are_measured_separately(levels):
    table = np.random.default_rng(3).normal(size=(50, 4))
    ordered, ranks = np.sort(table, axis=0), np.rint(50 * np.array(levels)).astype(int)
    assert_array_equal(qrm.value_at_risk(table, levels), ordered[ranks - 1])
    for weights in (None, np.ones(50)):
        shortfalls = qrm.expected_shortfall(table, levels, weights=weights)
        assert_allclose(shortfalls, [ordered[k:].mean(axis=0) for k in ranks])


def test_weights_are_matched_by_label():
    losses = pd.Series({"mild": 1.0, "severe": 9.0})
    weights = pd.Series({"severe": 1, "mild": 99})
    assert qrm.value_at_risk(losses, 0.95, weights=weights) == 1


DATED = pd.Series([1, np.nan, np.inf], pd.date_range("2020-01-01", periods=3))


@pytest.mark.parametrize("measure", BY_LEVEL)
@pytest.mark.parametrize(
    ("loss", "level", "weights", "message"),
    [
        ([1, 2], 99, None, "for 99% write 0.99"),
        ([1, 2], 1, None, "strictly between 0 and 1"),
        ([1, 2], 0, None, "strictly between 0 and 1"),
        ([1, 2], np.nan, None, "level must be finite"),
        ([1, 2], "99%", None, "level must hold real numbers"),
        ([], 0.9, None, "loss is empty"),
        (3.0, 0.9, None, "must be a sample"),
        (np.ones((2, 2, 2)), 0.9, None, r"shape \(2, 2, 2\)"),
        (
            DATED,
            0.9,
            None,
            "2 missing or infinite values, the first at row 2020-01-02$",
        ),
        (DATED.to_frame("x"), 0.9, None, "column 'x'"),
        (pd.Series([1, None], dtype="Int64"), 0.9, None, "1 missing"),
        (np.ma.masked_equal([1, 2], 2), 0.9, None, "1 missing"),
        (DATED.reset_index(), 0.9, None, "column 'index' of loss must hold real"),
        (["a", "b"], 0.9, None, "real numbers"),
        (np.array([1j]), 0.9, None, "real numbers"),
        ([1, 2], 0.9, [1], "must have 2 entries"),
        ([1, 2], 0.9, [1, -1], "at least 0"),
        ([1, 2], 0.9, [0, 0], "all zero"),
        (pd.Series([1, 2]), 0.9, pd.Series([1, 1], [5, 6]), "do not match"),
    ],
)
def test_bad_input_is_named(measure, loss, level, weights, message):
    with pytest.raises(ValueError, match=message):
        measure(loss, level, weights=weights)
