"""Forecasts made day after day, each from the days before it alone."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from .. import _chunks
from .._checks import FloatArray, Seed
from .._labels import dates_of, like
from ..distributions import Distribution
from ..distributions._convert import is_distribution, named_distribution
from ..measures import expected_shortfall, value_at_risk
from ..timeseries import aggregate
from ._forecasts import Forecasts
from ._methods import Method, as_method
from ._window import Window, holding

# A search from scratch now and then keeps the fits from following a lesser maximum.
_DAYS_BETWEEN_FRESH_STARTS = 50


def rolling_forecasts(
    losses: ArrayLike,
    methods: Any,
    level: ArrayLike = 0.99,
    *,
    weights: ArrayLike | None = None,
    window: int = 1000,
    start: Any = None,
    horizon: int = 1,
    step: int = 1,
    refit_every: int = 1,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Forecasts:
    """Forecast VaR and ES for each day, from the window of days before it.

    A method fails in a window if its fit does not converge, or if it raises a
    ValueError or an ArithmeticError. That forecast is then missing, and one warning
    counts them. GARCH fits start from the last one, and afresh every 50 days.

    Parameters
    ----------
    losses : array_like, Series or DataFrame
        With the oldest first. For a table, see `weights`.
    methods : str, Method, callable, or a list or dict of them
        A dict gives them labels. Your own function gets a copy of the window as a
        Series, and returns a distribution or a sample of the loss over the horizon.
    level : float or sequence of float
        The confidence levels.
    weights : array_like, dict or Series, optional
        As for `forecast`. Your own function then gets the window as a DataFrame.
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
    executor, progress
        See "Larger jobs" in the library reference.
    rng : int or Generator, optional
        For the simulation of a horizon beyond one day.

    Examples
    --------
    >>> run = rolling_forecasts([1, 5, 2, 4, 3], "historical", 0.9, window=2)
    >>> run.var[0.9]["historical"].to_dict()
    {2: 5.0, 3: 5.0, 4: 4.0}
    """
    values, table = holding(losses, weights)
    series = pd.Series(
        values, losses.index if isinstance(losses, pd.Series | pd.DataFrame) else None
    )
    given = series if table is None else pd.DataFrame(like(losses, table[0]))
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
    seed = int(check.generator(rng).integers(2**63))

    for method in named.values():
        if isinstance(method, Method):
            method._check_table(table is not None)

    job = _Job(named, levels, values, table, given, window, horizon, refit_every, seed)
    size = refit_every * max(_DAYS_BETWEEN_FRESH_STARTS // (step * refit_every), 1)
    blocks = [days[i : i + size] for i in range(0, len(days), size)]
    sizes = [len(block) for block in blocks]
    parts = list(_chunks.run(job, zip(blocks), sizes, executor, progress))
    numbers = np.concatenate([found for found, _ in parts], axis=1)
    problems = [problem for _, found in parts for problem in found]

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


@dataclass(frozen=True, eq=False)
class _Job:
    """The forecasts for a block of days, which depend on no other block."""

    methods: dict[Any, Any]
    levels: FloatArray
    values: FloatArray
    table: Any
    given: Any
    window: int
    horizon: int
    refit_every: int
    seed: int

    def __call__(self, days: range) -> tuple[FloatArray, list[Any]]:
        windows: list[Window] = []
        for row, day in enumerate(days):
            span, table = slice(day - self.window, day), self.table
            parts = None if table is None else (table[0][span], table[1])
            earlier, refit = (
                windows[-1] if windows else None,
                row % self.refit_every == 0,
            )
            windows.append(Window(self.values[span], parts, earlier, refit))
        numbers = np.full((2, len(days), self.levels.size, len(self.methods)), np.nan)
        problems = []
        for column, (name, method) in enumerate(self.methods.items()):
            for row, (day, past) in enumerate(zip(days, windows, strict=True)):
                try:
                    with check.collected_doubts() as doubts:
                        loss = self._forecast(method, day, past)
                        numbers[:, row, :, column] = _measures(loss, self.levels)
                    if doubts:
                        problems.append((day, name, False, "; ".join(doubts)))
                except (ValueError, ArithmeticError) as error:
                    problems.append((day, name, True, str(error) or repr(error)))
        return numbers, problems

    def _forecast(self, method: Any, day: int, past: Window) -> Any:
        if isinstance(method, Method):
            return past.forecast(method, self.horizon, [self.seed, day])
        loss = method(self.given.iloc[day - self.window : day].copy())
        _refuse_figures(loss, min(max(self.levels.size, 2), self.window - 1))
        return loss


def _named(methods: Any) -> dict[Any, Any]:
    def checked(method: Any) -> Any:
        return method if callable(method) else as_method(method, "each of methods")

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


def _refuse_figures(loss: Any, most: int) -> None:
    """A VaR, or a VaR and an ES, must not pass for a very small sample."""
    if not is_distribution(loss) and (isinstance(loss, tuple) or np.size(loss) <= most):
        raise TypeError(
            f"a method must return a distribution or a sample of losses, not {loss!r}"
        )


def _measures(loss: Any, levels: FloatArray) -> tuple[FloatArray, FloatArray]:
    if not isinstance(loss, Distribution):
        if not is_distribution(loss):
            loss = check.sample(loss, "the method's sample")
            return value_at_risk(loss, levels), expected_shortfall(loss, levels)
        loss = named_distribution(loss, "the method's result")
    with np.errstate(all="ignore"):
        var = check.finite(loss._quantile(levels), "the VaR")
    return var, var + [loss._stop_loss(v) for v in var.tolist()] / (1 - levels)


def _report(problems: list[Any], labels: pd.Index, n_days: int) -> pd.DataFrame:
    table = pd.DataFrame(problems, columns=["day", "method", "failed", "reason"])
    table = table.astype({"day": int, "failed": bool}).sort_values("day", kind="stable")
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
