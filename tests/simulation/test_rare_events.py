import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import qrmlib as qrm
from qrmlib.multivariate import Normal, StudentT
from qrmlib.simulation import (
    ImportanceSample,
    choose_shift,
    es_estimate,
    importance_sample,
    tail_probability,
    var_estimate,
)

SIGMA = np.array([[4.0, 1.0], [1.0, 2.0]])
MODEL = Normal([1, -1], SIGMA)
W = np.array([1.0, 2.0])
EXACT = stats.norm(-1, 4)


def linear(x):
    return x @ W


@pytest.mark.parametrize("unit", [1e-8, 1, 1e8])
def test_the_shift_for_a_linear_loss_is_known(unit):
    def loss(x):
        return unit * linear(x)

    direction = SIGMA @ W / 4
    assert_allclose(choose_shift(loss, MODEL, level=0.9999), 3.719016 * direction, 1e-6)
    assert_allclose(choose_shift(loss, MODEL, threshold=19 * unit), 5 * direction, 1e-6)
    assert not choose_shift(loss, MODEL, threshold=-5 * unit).any()


def test_the_shift_for_a_stock_keeps_its_labels():
    model = Normal(
        pd.Series({"other": 0, "a": 0}), np.array([[1, 0.5], [0.5, 1]]) / 100
    )
    shift = choose_shift(qrm.portfolio.stocks({"a": 100}).loss, model, threshold=40)
    assert shift.to_dict() == pytest.approx(
        {"a": np.log(0.6), "other": np.log(0.6) / 2}, rel=1e-5
    )


def test_a_second_way_to_lose_is_reported():
    with pytest.warns(qrm.DoubtfulResultWarning, match="another direction"):
        choose_shift(lambda x: linear(x) ** 2, MODEL, level=0.9999)


@pytest.mark.parametrize(("level", "tilted"), [(1 - 1e-7, True), (0.95, False)])
def test_errors_match_the_spread_over_repeated_runs(level, tilted):
    var = EXACT.ppf(level)
    truth = [
        1 - level,
        var,
        -1 + 4 * stats.norm.pdf(stats.norm.ppf(level)) / (1 - level),
    ]
    shift, rng = stats.norm.ppf(level) * SIGMA @ W / 4, np.random.default_rng(0)
    runs = []
    for _ in range(300):
        if tilted:
            sample = importance_sample(linear, MODEL, shift, 3000, rng=rng)
        else:
            sample = EXACT.rvs(3000, rng)
        runs.append(
            [
                tail_probability(sample, var),
                var_estimate(sample, level),
                es_estimate(sample, level),
            ]
        )
    for estimates, true in zip(zip(*runs, strict=True), truth, strict=True):
        spread = np.std([e.value for e in estimates])
        assert np.mean([e.std_error for e in estimates]) == pytest.approx(
            spread, rel=0.12
        )
        assert np.mean(
            [e.lower <= true <= e.upper for e in estimates]
        ) == pytest.approx(0.95, abs=0.035)


def test_relative_error_has_its_closed_form():
    sample = importance_sample(lambda x: x, Normal(0, 1), [5], 200_000, rng=0)
    p = stats.norm.sf(5)
    variance = np.exp(25) * stats.norm.sf(10) - p**2
    assert tail_probability(sample, 5).std_error == pytest.approx(
        np.sqrt(variance / 200_000), rel=0.02
    )


@pytest.mark.parametrize("first_ratio", [0.01, 1000])
def test_the_tail_ignores_the_weights_of_small_losses(first_ratio):
    sample = ImportanceSample([1, 5, 9, 12], [first_ratio, 1.0, 0.1, 0.02])
    assert_allclose(sample.sf([1, 5, 9]), [0.28, 0.03, 0.005])
    assert qrm.expected_shortfall(sample, 0.99) == pytest.approx(10.5)


def test_too_few_draws_in_the_tail_warn():
    sample = importance_sample(linear, MODEL, [0, 0], 1000, rng=0)
    for estimate, at in [
        (tail_probability, 30),
        (var_estimate, 0.9999),
        (es_estimate, 0.9999),
    ]:
        with pytest.warns(qrm.DoubtfulResultWarning, match="too few"):
            estimate(sample, at)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: choose_shift(linear, MODEL), "either level or threshold"),
        (lambda: choose_shift(linear, MODEL, level=99.9), "write 0.999"),
        (lambda: choose_shift(linear, MODEL, threshold=1e9), "no change within 30"),
        (lambda: choose_shift(linear, StudentT(0, 1, 4), level=0.9), "not a StudentT"),
        (lambda: importance_sample(linear, MODEL, [1], 10), "must have 2 entries"),
        (lambda: importance_sample(linear, MODEL, [1e3, 0], 10), "would vanish"),
        (lambda: importance_sample(np.sum, MODEL, [1, 0], 10), "one value a row"),
        (lambda: ImportanceSample([1, 2], [1, -1]), "ratios must be at least 0"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_an_atom_at_the_var_is_no_evidence_about_the_tail():
    with pytest.warns(qrm.DoubtfulResultWarning, match="too few"):
        es_estimate([0] * 999 + [1000], 0.99)


@pytest.mark.parametrize(("dim", "strike"), [(4, 5), (100, 40)])
def test_the_shift_for_a_loss_that_is_flat_near_the_mean(dim, strike):
    def stop_loss(x):
        return np.maximum(x.sum(axis=1) - strike, 0)

    shift = choose_shift(stop_loss, Normal(np.zeros(dim), np.eye(dim)), threshold=1)
    assert_allclose(shift, (strike + 1) / dim, rtol=1e-5)


def test_ratios_are_matched_by_label():
    sample = ImportanceSample(
        pd.Series({"a": 1, "b": 9}), pd.Series({"b": 0.1, "a": 1.9})
    )
    assert sample.sf(5) == pytest.approx(0.05)
