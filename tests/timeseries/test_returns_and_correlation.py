import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa import stattools

import qrmlib as qrm
from qrmlib import plots
from qrmlib import timeseries as ts

PRICES = qrm.datasets.us_stocks()[["JPM", "BAC"]]
X, Y = (column for _, column in ts.returns(PRICES).tail(500).items())


@pytest.mark.parametrize(
    ("period", "rule"),
    [("week", "W"), ("month", "ME"), ("quarter", "QE"), ("year", "YE")],
)
def test_calendar_returns_match_pandas(period, rule):
    expected = PRICES.resample(rule).last().pct_change().dropna()
    found = ts.returns(PRICES, period, kind="simple")
    assert found.to_numpy() == approx(expected.to_numpy())
    assert found.columns.equals(PRICES.columns)
    assert found.index.isin(PRICES.index).all()
    summed = ts.aggregate(ts.returns(PRICES), period)
    pd.testing.assert_frame_equal(summed.iloc[1:], ts.returns(PRICES, period))


def test_a_week_ends_on_the_local_sunday():
    days = pd.date_range("2024-01-01", periods=14, tz="Asia/Tokyo")  # from a Monday
    assert ts.aggregate(pd.Series(1, days), "week").tolist() == [7, 7]


@pytest.mark.parametrize("overlapping", [False, True])
def test_returns_over_rows(overlapping):
    expected = np.log(PRICES).diff(10).dropna().iloc[:: 1 if overlapping else 10]
    pd.testing.assert_frame_equal(
        ts.returns(PRICES, 10, overlapping=overlapping), expected
    )
    summed = ts.aggregate(ts.returns(PRICES), 10, overlapping=overlapping)
    pd.testing.assert_frame_equal(summed, expected)


@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
def test_correlations_match_statsmodels(unit):
    assert ts.autocorrelation(unit * X, 9).to_numpy() == approx(
        stattools.acf(X, nlags=9)
    )
    cross = ts.cross_correlation(unit * X, Y, 4)
    assert cross.loc[0:].to_numpy() == approx(stattools.ccf(X, Y, adjusted=False)[:5])
    assert cross.loc[0::-1].to_numpy() == approx(
        stattools.ccf(Y, X, adjusted=False)[:5]
    )
    test = ts.ljung_box(unit * X, 12, fitted=2)
    expected = acorr_ljungbox(X, [12], model_df=2).iloc[0].tolist()
    assert [test.statistic, test.pvalue] == approx(expected)


def test_only_the_robust_test_keeps_its_size_under_garch():
    paths = ts.GARCH(0.05, 0.15, 0.8).simulate(1500, 500, rng=0).T
    plain, robust = (
        np.mean([ts.ljung_box(x, robust=robust).pvalue < 0.05 for x in paths])
        for robust in (False, True)
    )
    assert plain > 0.2
    assert robust == approx(0.05, abs=0.025)


def test_pictures():
    ax = plots.correlogram(X, 5)
    band, bars = ax.collections
    assert [bar[1, 1] for bar in bars.get_segments()] == approx(stattools.acf(X)[1:6])
    assert band.get_paths()[0].vertices[:, 1].max() == approx(1.959964 / np.sqrt(500))
    bars = plots.cross_correlogram(X, Y, 2, robust=True).collections[1].get_segments()
    assert bars[2][1] == approx([0, X.corr(Y)])
    x, y = plots.pp([0, 1, -1], stats.norm()).lines[0].get_data()
    assert np.r_[x, y] == approx([0.25, 0.5, 0.75, 0.158655, 0.5, 0.841345], abs=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ts.returns(X), "returns already"),
        (lambda: ts.returns(PRICES.iloc[::-1]), "not in order"),
        (lambda: ts.returns(PRICES.iloc[[0, 1, 1, 2]]), "repeats the date"),
        (lambda: ts.returns([1, 2, 3], 3), "no whole horizon"),
        (lambda: ts.returns([1, 2, 3], "month"), "dates as its index"),
        (lambda: ts.returns(PRICES, "month", overlapping=True), "cannot overlap"),
        (lambda: ts.aggregate([1, 2], 3), "only 2 values"),
        (lambda: ts.autocorrelation([2] * 50), "constant"),
        (lambda: ts.autocorrelation([1, 2, 3], 3), "only 3 values"),
        (lambda: ts.cross_correlation(X[1:], Y[:-1]), "not aligned"),
        (lambda: ts.ljung_box(X, 2, fitted=2), "lags must exceed"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
