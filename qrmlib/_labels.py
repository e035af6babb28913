"""Dates and other row labels: checking them, and putting them back on results."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _checks as check
from ._checks import FloatArray

_LAYOUTS = ("ISO8601", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%d-%m-%Y", "%b %d, %Y")
_MONTHS = {"year": 12, "half-year": 6, "quarter": 3, "month": 1}


def like(original: Any, values: Any, rows: Any = slice(None)) -> Any:
    """The values, under the labels of those rows of `original` if it has any."""
    if isinstance(original, pd.Series):
        return pd.Series(values, original.index[rows], name=original.name)
    if isinstance(original, pd.DataFrame):
        return pd.DataFrame(values, original.index[rows], original.columns)
    return values


def dates_of(values: Any) -> pd.DatetimeIndex | None:
    """The index as dates, if it holds dates, periods or text in a usual layout."""
    index = getattr(values, "index", None)
    if isinstance(index, pd.DatetimeIndex):
        return index
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if not isinstance(index, pd.Index):
        return None
    if index.inferred_type not in ("date", "datetime", "string"):
        return None
    readings = []
    for layout in _LAYOUTS:
        with suppress(ValueError):
            readings.append(pd.DatetimeIndex(pd.to_datetime(index, format=layout)))
    return max(readings, key=lambda dates: dates.is_monotonic_increasing, default=None)


def check_dates(values: Any, name: str, *, repeats: bool = False) -> None:
    """Dates, if there are any, must ascend."""
    if (dates := dates_of(values)) is None:
        return
    if dates.hasnans:
        raise ValueError(f"{name} has a missing date, in row {dates.isna().argmax()}")
    if not dates.is_monotonic_increasing:
        raise ValueError(f"the dates of {name} are not in order; use .sort_index()")
    if not repeats and not dates.is_unique:
        first = check.label_text(dates[dates.duplicated()][0])
        raise ValueError(f"{name} repeats the date {first}; keep one row for each")


def in_time_order(values: Any, name: str) -> FloatArray:
    """A sample of events, of which several may share a date."""
    array = check.sample(values, name)
    check_dates(values, name, repeats=True)
    return array


def time_series(
    values: Any, name: str, at_least: int = 2, *, squared: bool = False
) -> FloatArray:
    """One value for each time, not all the same, and fit to be `squared` if asked."""
    array = check.sample(values, name, at_least)
    check_dates(values, name)
    low, high = array.min(), array.max()
    if high - low <= 1e-12 * max(abs(low), abs(high)):
        raise ValueError(f"{name} is constant: every value is {array[0]:g}")
    if squared:
        check.spread(high - low, name)
    return array


def doubt_prices(series: FloatArray, name: str) -> None:
    if all(map(check.look_like_prices, series.reshape(len(series), -1).T)):
        check.doubt(
            f"{name} looks like prices, not returns; try timeseries.returns({name})"
        )


def same_rows(values: Any, reference: Any, name: str, reference_name: str) -> None:
    """Two series must cover the same days, which are never matched up silently."""
    ours, theirs = (getattr(v, "index", None) for v in (values, reference))
    if isinstance(ours, pd.Index) and isinstance(theirs, pd.Index):
        if ours.equals(theirs):
            return
        spans = [
            f"{len(i)} rows from {check.label_text(i[0])} to {check.label_text(i[-1])}"
            for i in (ours, theirs)
        ]
        pairs = zip(ours, theirs, strict=False)
        odd = next((f"{a}" for a, b in pairs if a != b), None)
        where = f", and they first differ at {check.label_text(odd)}" if odd else ""
        raise ValueError(
            f"{name} and {reference_name} are not aligned: one has {spans[0]}, the "
            f"other {spans[1]}{where}. Select the same rows of both"
        )
    if len(values) != len(reference):
        raise ValueError(
            f"{name} and {reference_name} are not aligned: they have {len(values)} "
            f"and {len(reference)} values"
        )


def calendar_periods(values: Any, period: str, name: str) -> NDArray[np.int64]:
    """For each row, the number of its period. A week runs from Monday to Sunday."""
    check.option(period, (*_MONTHS, "week"), name)
    if (dates := dates_of(values)) is None:
        raise ValueError(
            f"a {name} of a {period} needs a Series with dates as its index; "
            "pd.to_datetime makes them"
        )
    if period == "week":
        days = dates.tz_localize(None).to_numpy().astype("datetime64[D]")
        return (days.astype(np.int64) + 3) // 7  # day 0 was a Thursday
    return np.asarray((12 * dates.year + dates.month - 1) // _MONTHS[period])
