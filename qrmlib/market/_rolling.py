"""Forecasts made day after day, each from the days before it alone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray, Seed
from .._labels import dates_of, doubt_prices, time_series
from .._progress import with_progress
from ..distributions import Distribution, as_distribution
from ..distributions._convert import is_distribution
from ..measures import expected_shortfall, value_at_risk
from ..timeseries import aggregate
from ._backtests import Backtest, backtest, compare
from ._methods import Method, Window, as_method

# A search from scratch now and then keeps the fits from following a lesser maximum.
_FRESH_START = 100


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
        return self._only(self.losses.loc[first:last].index)

    def dropna(self) -> "Forecasts":
        """The days on which no method failed."""
        return self._only(self.var.dropna().index)

    def backtest(self, method: str, level: float) -> Backtest:
        """`backtest` of one method's VaR and ES."""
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


def rolling_forecasts(
    losses: ArrayLike,
    methods: Any,
    level: ArrayLike = 0.99,
    *,
    window: int = 1000,
    start: Any = None,
    horizon: int = 1,
    step: int = 1,
    refit_every: int = 1,
    progress: bool = False,
    rng: Seed = None,
) -> Forecasts:
    """Forecast VaR and ES for each day, from the window of days before it.

    A method fails in a window if its fit does not converge, or if it raises a
    ValueError or an ArithmeticError. That forecast is then missing, and one warning
    counts them. GARCH fits start from the last one, and afresh every hundredth time.

    Parameters
    ----------
    losses : array_like or Series
        With the oldest first.
    methods : str, Method, callable, or a list or dict of them
        A dict gives them labels. Your own function gets a copy of the window as a
        Series, and returns a distribution or a sample of the loss over the horizon.
    level : float or sequence of float
        The confidence levels.
    window : int
        The number of past losses that each forecast uses.
    start : label, optional
        The first day to forecast. By default it is the first after a full window.
    horizon : int
        The number of days whose losses are added up.
    step : int
        The number of days between forecasts. With `horizon` days, no losses overlap.
    refit_every : int
        The number of forecasts for which GARCH parameters are kept. The volatility and
        the residuals are brought up to date for every forecast.
    progress : bool
        Whether to show a progress bar.
    rng : int or Generator, optional
        For the simulation of a horizon beyond one day.

    Examples
    --------
    >>> run = rolling_forecasts([1, 5, 2, 4, 3], "historical", 0.9, window=2)
    >>> run.var[0.9]["historical"].to_dict()
    {2: 5.0, 3: 5.0, 4: 4.0}
    """
    values = time_series(losses, "losses").copy()
    doubt_prices(values, "losses")
    series = pd.Series(values, losses.index if isinstance(losses, pd.Series) else None)
    if not series.index.is_unique:
        raise ValueError("losses repeats a row label; use .reset_index(drop=True)")
    named, levels = _named(methods), np.unique(check.levels(level))
    if levels.size == 0:
        raise ValueError("level is empty")
    window, horizon = check.count(window, "window", 2), check.count(horizon, "horizon")
    step, refit_every = (
        check.count(step, "step"),
        check.count(refit_every, "refit_every"),
    )
    days = range(_first_day(series, start, window), values.size - horizon + 1, step)
    if not days:
        raise ValueError(
            f"nothing is left to forecast: the first forecast needs "
            f"{days.start + horizon:,} losses, and there are {values.size:,}"
        )
    # Each day has its own random numbers, which all the methods share.
    seed = int(np.random.default_rng(rng).integers(2**63))

    numbers = np.full((2, len(days), levels.size, len(named)), np.nan)
    problems, past = [], Window(values[:0])
    for row, day in enumerate(with_progress(days, progress)):
        refit = row % refit_every == 0
        fresh = row % (_FRESH_START * refit_every) == 0
        past = Window(values[day - window : day], None if fresh else past.models, refit)
        for column, (name, method) in enumerate(named.items()):
            with check.collected_doubts() as doubts:
                try:
                    if isinstance(method, Method):
                        loss = past.forecast(method, horizon, [seed, day])
                    else:
                        loss = method(series.iloc[day - window : day].copy())
                    numbers[:, row, :, column] = _measures(loss, levels)
                except (ValueError, ArithmeticError) as error:
                    problems.append((day, name, True, str(error) or repr(error)))
                    continue
            if doubts:
                problems.append((day, name, False, "; ".join(doubts)))

    labels = series.index[days.start : days.stop : step]
    columns = pd.MultiIndex.from_product(
        [levels, list(named)], names=["level", "method"]
    )
    var, es = (pd.DataFrame(n.reshape(len(days), -1), labels, columns) for n in numbers)
    with check.collected_doubts():
        realised = aggregate(values[days.start :], horizon, overlapping=True)[::step]
    return Forecasts(
        pd.Series(realised, labels, name="loss"),
        var,
        es,
        _report(problems, series.index, len(days)),
        overlapping=step < horizon,
    )


def _named(methods: Any) -> dict[Any, Any]:
    def checked(method: Any) -> Any:
        return method if callable(method) else as_method(method)

    if isinstance(methods, Mapping):
        named = {name: checked(method) for name, method in methods.items()}
    else:
        listed = methods if isinstance(methods, list | tuple) else [methods]
        named = {
            m.name if isinstance(m, Method) else getattr(m, "__name__", "own"): m
            for m in map(checked, listed)
        }
        if len(named) < len(listed):
            raise ValueError(
                "two methods have the same name; pass a dict to label them"
            )
    if not named:
        raise ValueError("methods is empty")
    return named


def _first_day(series: pd.Series, start: Any, window: int) -> int:
    if start is None:
        return window
    dates = dates_of(series)
    if dates is not None and isinstance(start, int | float | np.number):
        raise ValueError(f"start must be a date, such as '2008', and not {start!r}")
    try:
        if dates is None:
            day = series.index.tolist().index(start)
        else:
            date = pd.Timestamp(str(start))
            day = int(
                dates.searchsorted(date if date.tz else date.tz_localize(dates.tz))
            )
    except (ValueError, TypeError):
        raise ValueError(f"start must be a label of losses, not {start!r}") from None
    if day < window:
        raise ValueError(f"only {day:,} losses precede start, but window is {window:,}")
    return day


def _measures(loss: Any, levels: FloatArray) -> tuple[FloatArray, FloatArray]:
    if loss is None or np.isscalar(loss):
        raise TypeError(
            f"a method must return a distribution or a sample of losses, not {loss!r}"
        )
    if not isinstance(loss, Distribution):
        if not is_distribution(loss):
            loss = check.sample(loss, "the method's sample")
            return value_at_risk(loss, levels), expected_shortfall(loss, levels)
        loss = as_distribution(loss)
    with np.errstate(all="ignore"):
        var = check.finite(loss._quantile(levels), "the VaR")
    return var, var + [loss._stop_loss(v) for v in var.tolist()] / (1 - levels)


def _report(problems: list[Any], labels: pd.Index, n_days: int) -> pd.DataFrame:
    table = pd.DataFrame(problems, columns=["day", "method", "failed", "reason"])
    table = table.astype({"day": int, "failed": bool})
    table.index = labels[table.pop("day").to_numpy()]
    failures = table[table["failed"]]
    for name, rows in failures.groupby("method", sort=False):
        if len(rows) == n_days:
            raise ValueError(f"{name} failed in every window: {rows['reason'].iloc[0]}")
    if len(failures):
        first = failures.iloc[0]
        check.doubt(
            f"{len(failures):,} forecasts failed and are missing; see .problems. The "
            f"first is {first['method']} on {check.label_text(first.name)}: "
            f"{first['reason']}"
        )
    return table
