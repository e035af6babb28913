"""Returns over any horizon."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from .. import _checks as check
from .._checks import FloatArray
from .._labels import calendar_periods, check_dates, doubt_prices, like


def returns(
    prices: ArrayLike,
    horizon: int | str = 1,
    *,
    kind: str = "log",
    overlapping: bool = False,
) -> Any:
    r"""Returns of one or several prices, each dated at the end of its period.

    .. math:: X_t = \log(S_t / S_{t-h})

    Parameters
    ----------
    prices : array_like, Series or DataFrame
        Positive, with the oldest first.
    horizon : int or {"week", "month", "quarter", "half-year", "year"}
        A number of rows, counted from the first, with any remainder left out. Or a
        calendar period: returns then run from one period's last price to the next's,
        and the last period may be incomplete.
    kind : {"log", "simple"}
        The simple return is :math:`S_t / S_{t-h} - 1`. Both are fractions.
    overlapping : bool
        Whether a period starts on every row. Such returns are strongly dependent.

    Examples
    --------
    >>> returns([100, 110, 99, 120, 132], 2, kind="simple").round(3)
    array([-0.01 ,  0.333])
    """
    check.option(kind, ("log", "simple"), "kind")
    values = _rows(prices, "prices")
    if values.min() <= 0:
        hint = "; are they returns already?" * bool((values < 0).mean() > 0.1)
        raise ValueError(f"prices must be positive, not {values.min():g}{hint}")
    if isinstance(horizon, str):
        ends = _period_ends(prices, horizon, overlapping)
        first, last = ends[:-1], ends[1:]
    else:
        h = check.count(horizon, "horizon")
        first = np.arange(0, len(values) - h, 1 if overlapping else h)
        last = first + h
    if first.size == 0:
        raise ValueError(f"{len(values)} prices span no whole horizon of {horizon!r}")
    simple = (values[last] - values[first]) / values[first]
    return like(prices, np.log1p(simple) if kind == "log" else simple, last)


def aggregate(x: ArrayLike, horizon: int | str, *, overlapping: bool = False) -> Any:
    """Add up log returns, or losses, over periods; each sum is dated at its end.

    The arguments are those of `returns`. With a calendar period, the first and the
    last may be incomplete.

    Examples
    --------
    >>> aggregate([1, -2, 3, 4, -5], 2)
    array([-1.,  7.])
    """
    values = _rows(x, "x")
    doubt_prices(values.reshape(len(values), -1)[:, 0], "x")
    if isinstance(horizon, str):
        ends = _period_ends(x, horizon, overlapping)
        return like(x, np.add.reduceat(values, np.r_[0, ends[:-1] + 1]), ends)
    h = check.count(horizon, "horizon")
    if h > len(values):
        raise ValueError(f"horizon is {h}, but x has only {len(values)} values")
    step = 1 if overlapping else h
    sums = sliding_window_view(values, h, axis=0)[::step].sum(axis=-1)
    return like(x, sums, slice(h - 1, None, step))


def _rows(values: ArrayLike, name: str) -> FloatArray:
    array = check.finite(values, name)
    if array.ndim not in (1, 2) or array.size == 0:
        raise ValueError(
            f"{name} must be a series or a table of them, not of shape {array.shape}"
        )
    check_dates(values, name)
    return array


def _period_ends(values: Any, period: str, overlapping: bool) -> NDArray[np.intp]:
    numbers = calendar_periods(values, period, "horizon")
    if overlapping:
        raise ValueError("calendar periods cannot overlap; give a number of rows")
    return np.flatnonzero(np.r_[np.diff(numbers), 1])
