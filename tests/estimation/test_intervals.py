import numpy as np
import pandas as pd
import pytest
from scipy import stats

from qrmlib.estimation import bootstrap, var_interval


@pytest.mark.parametrize("n", [30, 250, 368, 1000, 5000])
@pytest.mark.parametrize("level", [0.05, 0.5, 0.95, 0.99])
def test_exact_interval_is_scipys(n, level):
    x = np.random.default_rng(n).normal(size=n)
    ours = var_interval(x, level)
    low, high = stats.quantile_test(x, p=level).confidence_interval(0.95)
    assert ours.lower == (-np.inf if np.isnan(low) else low)
    assert ours.upper == (np.inf if np.isnan(high) else high)


def test_exact_interval_covers_as_often_as_it_says():
    samples = np.random.default_rng(0).uniform(size=(1500, 60))
    intervals = [var_interval(x, 0.9, confidence=0.8) for x in samples]
    covered = np.mean([e.lower <= 0.9 <= e.upper for e in intervals])
    assert intervals[0].confidence >= 0.8
    assert covered == pytest.approx(intervals[0].confidence, abs=0.025)


def test_bootstrap_error_of_a_mean_is_known():
    x = np.random.default_rng(0).exponential(size=200)
    plain = bootstrap(x, np.mean, 4000, rng=1)
    smooth = bootstrap(x, np.mean, 4000, bandwidth=2, rng=1)
    assert plain.value == smooth.value == x.mean()
    assert plain.std_error == pytest.approx(np.sqrt(x.var() / 200), rel=0.04)
    assert smooth.std_error == pytest.approx(np.sqrt((x.var() + 4) / 200), rel=0.04)


@pytest.mark.parametrize("method", ["percentile", "basic"])
def test_bootstrap_interval_is_near_scipys(method):
    x = np.random.default_rng(0).lognormal(size=40)
    ours = bootstrap(x, np.mean, 10_000, method=method, rng=1)
    theirs = stats.bootstrap([x], np.mean, n_resamples=100_000, method=method, rng=2)
    assert (ours.lower, ours.upper) == pytest.approx(
        theirs.confidence_interval, abs=0.015
    )


def test_bootstrap_keeps_rows_and_labels_together():
    table = pd.DataFrame({"a": range(20), "b": range(5, 25)})
    gap = bootstrap(table, lambda t: (t["b"] - t["a"]).max(), 50, rng=0)
    assert (gap.replicates == 5).all()


def test_a_statistic_cannot_change_the_callers_data():
    x = np.array([3.0, 1.0, 2.0])
    bootstrap(x, lambda v: v.sort() or v[0], 50, rng=0)
    assert x.tolist() == [3, 1, 2]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: var_interval([1, 2], 0.9, confidence=95), "for 95% write 0.95"),
        (lambda: var_interval([[1, 2]], 0.9), "one-dimensional"),
        (lambda: bootstrap([1], np.mean), "two or more observations"),
        (lambda: bootstrap([1, 2], np.mean, 5), "n_resamples must be at least 40"),
        (lambda: bootstrap([1, 2], np.mean, method="bca"), "'percentile' or 'basic'"),
        (
            lambda: bootstrap([1, 2], np.mean, bandwidth=-1),
            "bandwidth must be at least",
        ),
        (lambda: bootstrap([1, 2], np.sort), "result must be a single number"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
