"""Tests and scores that hold forecasts of VaR and ES against the losses."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special, stats

from .. import _checks as check
from .._checks import FloatArray
from .._labels import check_dates, like, same_rows
from ..estimation._results import HypothesisTest, chi_squared_test


@dataclass(frozen=True, repr=False, eq=False)
class Backtest:
    """The violations of a series of VaR forecasts, and tests of them.

    Attributes
    ----------
    level : float
        The confidence level of the forecasts.
    violations : Series or ndarray
        True on each day whose loss was greater than its VaR.
    score : float
        The mean `quantile_score`. Lower is better.
    """

    level: float
    violations: Any
    score: float
    _shortfalls: FloatArray | None = field(kw_only=True)

    def __repr__(self) -> str:
        tests = [
            self.binomial,
            self.kupiec,
            self.independence,
            self.conditional_coverage,
        ]
        if self._shortfalls is not None and self.n_violations > 1:
            tests.append(self.shortfall)
        heading = (
            f"{self.n_violations:,} violations of the {100 * self.level:g}% VaR in "
            f"{self.n_obs:,} days, {self.expected:.1f} expected: {self.traffic_light}"
        )
        return "\n".join([heading, *map(repr, tests)])

    @property
    def n_obs(self) -> int:
        """The number of days."""
        return len(self.violations)

    @property
    def n_violations(self) -> int:
        """The number of violations."""
        return int(self.violations.sum())

    @property
    def expected(self) -> float:
        """The number of violations that right forecasts give on average."""
        return self.n_obs * (1 - self.level)

    @property
    def traffic_light(self) -> str:
        """The zone of the count; see :func:`traffic_light`."""
        return traffic_light(self.n_violations, self.n_obs, self.level)

    @cached_property
    def binomial(self) -> HypothesisTest:
        """Exact two-sided test of the count.

        The p-value is the total chance of all counts no likelier than this one.
        """
        test = stats.binomtest(self.n_violations, self.n_obs, 1 - self.level)
        return HypothesisTest("Binomial", self.n_violations, float(test.pvalue))

    @property
    def kupiec(self) -> HypothesisTest:
        r"""Likelihood ratio test of the count N in n days, with one degree of freedom.

        .. math::

            2N \log\frac{N}{n(1-\alpha)} + 2(n - N) \log\frac{n - N}{n\alpha}
        """
        counts = [self.n_violations, self.n_obs - self.n_violations]
        ratio = _deviance(counts, [self.expected, self.n_obs * self.level])
        return chi_squared_test("Kupiec", ratio, 1)

    @property
    def independence(self) -> HypothesisTest:
        """Christoffersen's test of whether a violation makes one next day likelier.

        It is the likelihood ratio of a Markov chain against independent days, with one
        degree of freedom. With only a few violations its p-value is a rough guide.
        """
        hits = np.asarray(self.violations, dtype=int)
        pairs = np.bincount(2 * hits[:-1] + hits[1:], minlength=4).reshape(2, 2)
        expected = np.outer(pairs.sum(axis=1), pairs.sum(axis=0)) / max(pairs.sum(), 1)
        return chi_squared_test("Independence", _deviance(pairs, expected), 1)

    @property
    def conditional_coverage(self) -> HypothesisTest:
        """The sum of `kupiec` and `independence`, with two degrees of freedom."""
        total = self.kupiec.statistic + self.independence.statistic
        return chi_squared_test("Conditional coverage", total, 2)

    @property
    def shortfall_ratio(self) -> float:
        """The mean of loss over ES on the days of a violation. It should be near 1."""
        return float(self._ratios(at_least=1).mean())

    @property
    def shortfall(self) -> HypothesisTest:
        """One-sided t test of whether `shortfall_ratio` is above 1: is ES too low?

        The ratios are skewed, so with few violations the test rejects less often than
        its p-value says, and it has little power.
        """
        ratios = self._ratios(at_least=2)
        gap, error = ratios.mean() - 1, ratios.std(ddof=1) / math.sqrt(ratios.size)
        t = gap / error if error else math.copysign(math.inf, gap) if gap else 0.0
        pvalue = special.stdtr(ratios.size - 1, -t)
        return HypothesisTest("Expected shortfall", float(t), float(pvalue))

    def _ratios(self, at_least: int) -> FloatArray:
        if self._shortfalls is None:
            raise ValueError("this needs forecasts of ES: pass es= to backtest")
        if self.n_violations < at_least:
            raise ValueError(
                f"ES cannot be judged from {self.n_violations} violations; this needs "
                f"{at_least} or more"
            )
        return self._shortfalls


def backtest(
    losses: ArrayLike, var: ArrayLike, level: float, *, es: ArrayLike | None = None
) -> Backtest:
    """Hold forecasts of VaR, and perhaps of ES, against the losses that followed.

    Parameters
    ----------
    losses : array_like or Series
        With the oldest first. Their periods must not overlap.
    var : float, array_like or Series
        For each loss, the VaR that was forecast before it. Two Series must have the
        same index.
    level : float
        The confidence level of the forecasts.
    es : float, array_like or Series, optional
        The forecasts of ES, which may be infinite.

    Examples
    --------
    >>> result = backtest([0.0] * 250, 1.0, 0.99)
    >>> result.n_violations, round(result.kupiec.statistic, 6)
    (0, 5.025168)
    """
    loss, limit, level = _checked(losses, var, level)
    hits, ratios = loss > limit, None
    if es is not None:
        mean_beyond = _forecasts(es, losses, loss.size, "es")
        if (mean_beyond < limit - 1e-9 * np.abs(limit)).any():
            raise ValueError("es is below var on some days; are the two swapped?")
        if (mean_beyond[hits] <= 0).any():
            raise ValueError("es must be positive on the days of a violation")
        ratios = loss[hits] / mean_beyond[hits]
    score = float(_scores(loss, limit, level).mean())
    return Backtest(level, like(losses, hits), score, _shortfalls=ratios)


def quantile_score(losses: ArrayLike, var: ArrayLike, level: float) -> Any:
    r"""Each day's penalty for a VaR forecast v, whose mean the true VaR minimises.

    .. math:: S(v, L) = \alpha \max(L - v, 0) + (1 - \alpha) \max(v - L, 0)

    The arguments are those of `backtest`, and the result is in the units of the losses.

    Examples
    --------
    >>> quantile_score([1, 5], 3, 0.9).round(9)
    array([0.2, 1.8])
    """
    return like(losses, _scores(*_checked(losses, var, level)))


def traffic_light(n_violations: int, n_obs: int = 250, level: float = 0.99) -> str:
    """The Basel zone of a count of violations: "green", "yellow" or "red".

    Yellow begins where the binomial chance of so many or fewer reaches 95%, and red
    where it reaches 99.99%. No violation at all is always green.

    Examples
    --------
    >>> [traffic_light(count) for count in (4, 5, 9, 10)]
    ['green', 'yellow', 'yellow', 'red']
    """
    count = check.count(n_violations, "n_violations", at_least=0)
    days = check.count(n_obs, "n_obs", at_least=max(count, 1))
    chance = special.bdtr(count, days, 1 - check.level(level))
    return (
        "green"
        if chance < 0.95 or not count
        else "yellow"
        if chance < 0.9999
        else "red"
    )


def compare(
    losses: ArrayLike, var: Any, level: float, *, es: Any = None
) -> pd.DataFrame:
    """A `backtest` of each of several methods, as a table with a row for each.

    Parameters
    ----------
    losses, level
        As for `backtest`.
    var, es : DataFrame or dict
        The forecasts of each method. `es` is optional.

    Returns
    -------
    DataFrame
        The count of violations and its expectation, the p-values of the tests, the zone
        and the score. The two columns on ES are missing for a method that has fewer
        than two violations.

    Examples
    --------
    >>> compare([1, 2, 3, 4], {"low": 1.5, "high": 3.5}, 0.75)["violations"].tolist()
    [3, 1]
    """
    if not isinstance(var, dict | pd.DataFrame) or not list(var):
        raise ValueError(
            "var must be a DataFrame or dict, with an entry for each method"
        )
    if es is not None and not (
        isinstance(es, dict | pd.DataFrame) and set(es) == set(var)
    ):
        raise ValueError("es must be a DataFrame or dict with the same methods as var")
    rows = []
    for name in var:
        result = backtest(losses, var[name], level, es=None if es is None else es[name])
        row: dict[str, Any] = {
            "violations": result.n_violations,
            "expected": result.expected,
            "binomial p": result.binomial.pvalue,
            "Kupiec p": result.kupiec.pvalue,
            "independence p": result.independence.pvalue,
        }
        if es is not None:
            enough = result.n_violations > 1
            row["loss / ES"] = result.shortfall_ratio if enough else np.nan
            row["ES p"] = result.shortfall.pvalue if enough else np.nan
        rows.append(row | {"zone": result.traffic_light, "score": result.score})
    return pd.DataFrame(rows, list(var))


def _deviance(counts: ArrayLike, expected: ArrayLike) -> float:
    """Twice the sum of count log(count / expected), in which an empty cell adds 0."""
    return float(2 * special.rel_entr(counts, expected).sum())


def _scores(loss: FloatArray, var: FloatArray, level: float) -> FloatArray:
    return (level - (loss <= var)) * (loss - var)


def _checked(
    losses: Any, var: Any, level: float
) -> tuple[FloatArray, FloatArray, float]:
    loss, level = check.sample(losses, "losses"), check.level(level)
    check_dates(losses, "losses")
    limit = _forecasts(var, losses, loss.size, "var")
    if level < 0.5:
        check.doubt(f"level is the confidence level; did you mean {1 - level:g}?")
    elif limit.max() < 0 and (loss > limit).mean() > 0.5:
        check.doubt(
            "every VaR is negative and most are violated; losses are positive here"
        )
    return loss, limit, level


def _forecasts(values: Any, losses: Any, size: int, name: str) -> FloatArray:
    array = (check.not_missing if name == "es" else check.finite)(values, name)
    if array.ndim == 0:
        return np.full(size, array)
    if array.ndim > 1 or array.size == 0:
        raise ValueError(f"{name} must have one value a day, not shape {array.shape}")
    check_dates(values, name)
    same_rows(values, losses, name, "losses")
    return array
