import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from qrmlib import DoubtfulResultWarning, market, plots

DAYS = pd.date_range("2020", periods=400)
LOSSES = pd.Series(np.random.default_rng(0).standard_normal(400), DAYS)
VAR = pd.Series(1.2, DAYS)


def test_against_scipy():
    result = market.backtest(LOSSES, VAR, 0.9, es=1.6)
    hits = LOSSES > 1.2
    n = hits.sum()
    assert result.violations.equals(hits)
    assert (result.n_violations, result.expected) == (n, approx(40))
    chances = stats.binom(400, 0.1).pmf(np.arange(401))
    assert result.binomial.pvalue == approx(chances[chances <= chances[n]].sum())
    count = stats.power_divergence([n, 400 - n], [40, 360], lambda_="log-likelihood")
    table = pd.crosstab(hits.to_numpy()[:-1], hits.to_numpy()[1:])
    chain = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood")
    beyond = stats.ttest_1samp(LOSSES[hits], 1.6, alternative="greater")
    pairs = (
        (result.kupiec, count),
        (result.independence, chain),
        (result.shortfall, beyond),
    )
    for ours, theirs in pairs:
        assert (ours.statistic, ours.pvalue) == approx(
            (theirs.statistic, theirs.pvalue)
        )
    both = np.exp(-(count.statistic + chain.statistic) / 2)
    assert result.conditional_coverage.pvalue == approx(both)
    row = market.compare(LOSSES, {"a": VAR}, 0.9, es={"a": 1.6}).loc["a"]
    assert row[["Kupiec p", "independence p", "ES p", "loss / ES"]].tolist() == approx(
        [count.pvalue, chain.pvalue, beyond.pvalue, LOSSES[hits].mean() / 1.6]
    )


@pytest.mark.parametrize(
    ("losses", "kupiec"),
    [
        ([0] * 250, 5.025168),
        ([1] * 250, 5.025168),  # a loss equal to its VaR is no violation
        ([2] * 250, -500 * np.log(0.01)),
        ([2], -2 * np.log(0.01)),
        ([0] * 99 + [2], 0),
    ],
)
def test_empty_cells(losses, kupiec):
    result = market.backtest(losses, 1, 0.99, es=1.5)
    assert result.kupiec.statistic == approx(kupiec, abs=1e-6)
    assert (result.independence.statistic, result.independence.pvalue) == (0, 1)
    assert "nan" not in repr(result)
    assert len(market.compare(losses, {"a": 1}, 0.99, es={"a": 1.5})) == 1


def test_the_es_test_is_cautious_and_finds_a_thin_tail():
    z = stats.norm.ppf(0.975)
    es = stats.norm.pdf(z) / 0.025

    def rejected(law):
        samples = law.rvs((400, 2500), random_state=1)
        tests = [market.backtest(x, z, 0.975, es=es).shortfall for x in samples]
        return np.mean([test.pvalue < 0.05 for test in tests])

    assert 0.01 < rejected(stats.norm()) < 0.06
    assert rejected(stats.t(4, scale=z / stats.t(4).ppf(0.975))) > 0.95


def test_the_true_quantile_has_the_lowest_score():
    losses, grid = np.arange(1, 102), np.arange(80, 102)
    scores = [market.quantile_score(losses, v, 0.9).mean() for v in grid]
    assert grid[np.argmin(scores)] == 91
    assert market.backtest(losses, 91, 0.9).score == approx((409.5 + 49.5) / 101)


def test_zones():
    zones = [market.traffic_light(n) for n in range(12)]
    assert zones == ["green"] * 5 + ["yellow"] * 5 + ["red"] * 2
    assert market.traffic_light(0, 3) == "green"


@pytest.mark.parametrize("index", [DAYS, DAYS.to_period(), pd.RangeIndex(400)])
def test_the_picture_marks_the_violations(index):
    ax = plots.violations(LOSSES.set_axis(index), VAR.to_numpy(), 0.9)
    assert ax.lines[1].get_ydata().tolist() == LOSSES[LOSSES > 1.2].tolist()
    ax.figure.canvas.draw()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"var": VAR.shift(1, freq="D")}, "not aligned.*first differ at 2020-01-02"),
        ({"var": VAR[1:]}, "not aligned.*399 rows"),
        ({"var": VAR.to_numpy()[1:]}, "399 and 400"),
        ({"var": VAR.shift(1)}, "1 missing"),
        ({"var": VAR.to_frame()}, "one value a day"),
        ({"losses": LOSSES[::-1], "var": 1}, "not in order"),
        ({"level": 99}, "write 0.99"),
        ({"es": 1.0}, "swapped"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        market.backtest(**{"losses": LOSSES, "var": VAR, "level": 0.9} | arguments)


def test_likely_mistakes():
    with pytest.warns(DoubtfulResultWarning, match="did you mean 0.99"):
        market.backtest(LOSSES, VAR, 0.01)
    with pytest.warns(DoubtfulResultWarning, match="losses are positive"):
        market.backtest(LOSSES, -VAR, 0.9)
    with pytest.raises(ValueError, match="pass es="):
        _ = market.backtest(LOSSES, VAR, 0.9).shortfall
    with pytest.raises(ValueError, match="from 0 violations"):
        _ = market.backtest(LOSSES, 9, 0.9, es=10).shortfall
