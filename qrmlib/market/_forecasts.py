"""What a run of rolling forecasts returns."""

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import pandas as pd

from .. import _checks as check
from .._labels import dates_of
from ._backtests import Backtest, backtest, compare


@dataclass(frozen=True, repr=False, eq=False)
class Forecasts:
    """Rolling forecasts, beside the losses that followed.

    Attributes
    ----------
    losses : Series
        The loss over each horizon, under the label of its first day.
    var, es : DataFrame
        The forecasts for those losses, as ``var[level][method]``. They are missing
        where a method failed.
    problems : DataFrame
        A row for each window in which a `method` had `failed`, or had only a doubt,
        with the `reason`.
    overlapping : bool
        Whether successive losses share days.
    """

    losses: pd.Series
    var: pd.DataFrame
    es: pd.DataFrame
    problems: pd.DataFrame
    overlapping: bool

    def __repr__(self) -> str:
        days, failed = self.losses.index, self.problems["failed"]
        span = " to ".join(check.label_text(day) for day in days[[0, -1]])
        return (
            f"{len(days):,} forecasts, {span}, by "
            f"{', '.join(map(str, self.var.columns.unique('method')))}; "
            f"{failed.sum():,} failed, {(~failed).sum():,} doubtful"
        )

    def between(self, first: Any = None, last: Any = None) -> "Forecasts":
        """The forecasts for some of the days, such as ``between("2008", "2009")``."""
        check.label(first, "first")
        check.label(last, "last")
        days = self.losses.index
        if (dates := dates_of(self.losses)) is None:
            if days.dtype.kind in "iuf":
                check.instance(first, Real | None, "first", "a row's number")
                check.instance(last, Real | None, "last", "a row's number")
            return self._only(days[days.slice_indexer(first, last)])
        ends = [None if end is None else str(end) for end in (first, last)]
        try:
            return self._only(days[dates.slice_indexer(ends[0], ends[1])])
        except TypeError:
            raise ValueError(f"first and last must be dates, not {ends}") from None

    def dropna(self) -> "Forecasts":
        """The days on which no method failed."""
        return self._only(self.var.dropna().index)

    def backtest(self, method: str, level: float) -> Backtest:
        """`backtest` of one method's VaR and ES."""
        check.label(method, "method")
        if self.overlapping:
            raise ValueError(
                "the tests need losses that do not overlap; forecast with "
                "step=horizon, "
                "or use .compare(level) for the counts and scores"
            )
        if method not in self.var.columns.unique("method"):
            check.option(method, tuple(self.var.columns.unique("method")), "method")
        var, es = self._at(level, [method])
        return backtest(self.losses, var[method], level, es=es[method])

    def compare(self, level: float) -> pd.DataFrame:
        """`compare` all the methods. If the losses overlap, it leaves out the tests."""
        var, es = self._at(level, slice(None))
        if self.overlapping:
            return compare(self.losses, var, level)[["violations", "expected", "score"]]
        return compare(self.losses, var, level, es=es)

    def _at(self, level: float, methods: Any) -> tuple[pd.DataFrame, pd.DataFrame]:
        levels = self.var.columns.unique("level").tolist()
        if check.level(level) not in levels:
            raise ValueError(f"there are forecasts at {levels}, but not at {level}")
        var, es = (pd.DataFrame(t[level]).loc[:, methods] for t in (self.var, self.es))
        if gaps := int(var.isna().any(axis=1).sum()):
            raise ValueError(
                f"{gaps} days have no forecast, for the reasons in .problems; use "
                ".dropna() to go on without them"
            )
        return var, es

    def _only(self, days: pd.Index) -> "Forecasts":
        if days.empty:
            raise ValueError("that leaves no forecasts")
        return replace(
            self,
            losses=self.losses.loc[days],
            var=self.var.loc[days],
            es=self.es.loc[days],
            problems=self.problems[self.problems.index.isin(days)],
        )
