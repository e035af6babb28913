"""Input checks. Each returns its argument in a standard form or says what is wrong."""

import math
import re
import sys
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from types import FrameType
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from . import DoubtfulResultWarning

FloatArray: TypeAlias = NDArray[np.float64]
Seed: TypeAlias = int | np.random.Generator | None

MOST_NUMBERS = 250_000_000
# The variance of a variance is a fourth power, and must still be a float.
LARGEST = 1e70

_COLLECTED: ContextVar[list[str] | None] = ContextVar("doubts", default=None)


@contextmanager
def collected_doubts() -> Iterator[list[str]]:
    """Within this block, doubts go into a list and are not shown."""
    doubts: list[str] = []
    token = _COLLECTED.set(doubts)
    try:
        yield doubts
    finally:
        _COLLECTED.reset(token)


def doubt(message: str) -> None:
    """Warn, pointing at the first caller outside the library."""
    if (collected := _COLLECTED.get()) is not None:
        collected.append(message)
        return
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame and frame.f_globals.get("__name__", "").startswith("qrmlib."):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, DoubtfulResultWarning, stacklevel=depth)


@contextmanager
def renamed(**names: str) -> Iterator[None]:
    """Within this block, errors give each argument the name that our caller knows."""
    try:
        yield
    except ValueError as error:
        text = re.sub(r"\w+", lambda word: names.get(word[0], word[0]), str(error))
        raise ValueError(text) from None


def floats(values: Any, name: str) -> FloatArray:
    """Real numbers of any shape; missing ones become NaN."""
    if isinstance(values, pd.DataFrame):
        for label, column in values.items():
            if column.dtype.kind != "f":
                floats(column, f"column {label!r} of {name}")
    if hasattr(type(values), "std_errors"):
        raise ValueError(f"{name} is a fit; for its distribution, pass its .model")
    kind = getattr(getattr(values, "dtype", None), "kind", None)
    if values is None or isinstance(values, str) or kind in ("c", "m", "M", "U", "S"):
        what = getattr(values, "dtype", type(values).__name__)
        raise ValueError(f"{name} must hold real numbers, not {what}")
    try:
        if isinstance(values, pd.Series | pd.DataFrame):
            return values.to_numpy(dtype=float, na_value=np.nan)
        if isinstance(values, np.ma.MaskedArray):
            return np.ma.filled(values.astype(float), np.nan)
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold real numbers: {error}") from None


def finite(values: Any, name: str) -> FloatArray:
    """Real numbers of any shape, none of them missing or infinite."""
    array = floats(values, name)
    good = np.isfinite(array)
    if good.all():
        return array
    if array.ndim == 0:
        raise ValueError(f"{name} must be finite, not {array}")
    first = np.argwhere(~good)[0]
    where = "position " + ", ".join(map(str, first))
    if isinstance(values, pd.Series | pd.DataFrame):
        where = f"row {label_text(values.index[first[0]])}"
    if isinstance(values, pd.DataFrame):
        where += f", column {values.columns[first[1]]!r}"
    bad = int(np.count_nonzero(~good))
    raise ValueError(
        f"{name} has {bad} missing or infinite value{'s' * (bad > 1)}, "
        f"the first at {where}"
    )


def label_text(label: Any) -> str:
    return str(label).removesuffix(" 00:00:00")


def not_missing(values: ArrayLike, name: str) -> FloatArray:
    """Real numbers of any shape, which may be infinite."""
    array = floats(values, name)
    if np.isnan(array).any():
        finite(np.where(np.isinf(array), 0.0, array), name)
    return array


def sample(values: Any, name: str, at_least: int = 1) -> FloatArray:
    """A one-dimensional array of finite numbers."""
    array = finite(values, name)
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, not of shape {array.shape}")
    if array.size == 0:
        raise ValueError(f"{name} is empty")
    if array.size < at_least:
        raise ValueError(f"{name} needs at least {at_least} values, not {array.size}")
    return array


def table(values: Any, name: str) -> FloatArray:
    """Finite numbers in one column or several."""
    array = finite(values, name)
    if array.ndim not in (1, 2):
        raise ValueError(f"{name} must be a table, not of shape {array.shape}")
    return array


def number(value: Any, name: str) -> float:
    """One finite number."""
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    array = finite(value, name)
    if array.ndim != 0:
        raise ValueError(f"{name} must be a single number, not of shape {array.shape}")
    return float(array)


def greater_than(
    values: ArrayLike, bound: float, name: str, *, or_equal: bool = False
) -> FloatArray:
    """Finite numbers above a bound."""
    array = finite(values, name)
    bad = array < bound if or_equal else array <= bound
    if bad.any():
        relation = "at least" if or_equal else "greater than"
        raise ValueError(f"{name} must be {relation} {bound:g}, not {array[bad][0]:g}")
    return array


def positive(value: Any, name: str) -> float:
    """One finite number above zero."""
    x = number(value, name)
    return x if x > 0 else float(greater_than(x, 0, name))


def at_least(value: Any, bound: float, name: str) -> float:
    """One finite number that is not below a bound."""
    return float(greater_than(number(value, name), bound, name, or_equal=True))


def moderate(values: Any, name: str) -> Any:
    """Finite numbers, already checked, that are not too large to square."""
    if (most := np.abs(values).max(initial=0)) > LARGEST:
        raise ValueError(f"{name} must be at most {LARGEST:g} in size, not {most:g}")
    return values


def spread(width: float, name: str) -> None:
    """How much data vary, which must be neither too large nor too small to square."""
    if not 1 / LARGEST <= width <= LARGEST:
        raise ValueError(
            f"{name} varies by {width:g}, but the limits are {1 / LARGEST:g} and "
            f"{LARGEST:g}; use other units"
        )


def count(value: Any, name: str, at_least: int = 1) -> int:
    """A whole number, which may be written as a float such as 1e6."""
    if type(value) is int and at_least <= value < 2**53:
        return value
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1 != 0:
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    return int(greater_than(float(value), at_least, name, or_equal=True))


def size(value: Any, name: str, each: int = 1, at_least: int = 1) -> int:
    """A count of rows, each of so many numbers, which must all fit in memory."""
    rows = count(value, name, at_least)
    if rows * each > MOST_NUMBERS:
        raise ValueError(
            f"{name} is too large: the result would take {8e-9 * rows * each:,.3g} GB, "
            f"and the limit for one array is {8e-9 * MOST_NUMBERS:g} GB"
        )
    return rows


def dimension(value: Any, name: str = "dim", at_least: int = 2) -> int:
    """A number of variables, whose square matrix must fit in memory."""
    return size(value, name, count(value, name, at_least), at_least)


def paths(horizon: Any, n_paths: Any, each: int = 1) -> tuple[int, int]:
    """The days and the paths of a simulation, which must fit in memory."""
    days = size(horizon, "horizon", each)
    return days, size(n_paths, "n_paths", days * each)


def generator(rng: Any) -> np.random.Generator:
    """The source of randomness that `rng` stands for."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ValueError(
            f"rng must be a whole number from 0 up or a Generator, not {rng!r:.40}"
        ) from None


def instance(value: Any, kind: Any, name: str, what: str) -> None:
    """An object of the right class, which `what` describes."""
    if not isinstance(value, kind):
        fitted = hasattr(value, "model") and isinstance(value.model, kind)
        hint = "; pass its .model" * fitted
        raise ValueError(f"{name} must be {what}, not {type(value).__name__}{hint}")


def function(value: Any, name: str) -> None:
    instance(value, Callable, name, "a function")


def collection(value: Any, name: str) -> None:
    instance(value, Iterable, name, "a list")


def mapping(value: Any, name: str) -> None:
    instance(value, Mapping | pd.Series, name, "a dict")


def label(value: Any, name: str) -> None:
    """What can name a row or a column."""
    instance(value, Hashable, name, "one label")
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"{name} must be one label, not {value}")


def draws(values: FloatArray) -> FloatArray:
    """Simulated values, none of which has overflowed."""
    if not np.isfinite(values).all():
        raise ValueError(
            "the model's tails are so heavy that some draws are beyond all numbers"
        )
    return values


def levels(values: Any, name: str = "level", *, closed: bool = False) -> FloatArray:
    """Probabilities, strictly between 0 and 1 unless `closed`."""
    array = finite(values, name)
    bad = (array < 0) | (array > 1) if closed else (array <= 0) | (array >= 1)
    if bad.any():
        given = array[bad][0]
        message = f"{name} must lie {'' if closed else 'strictly '}between 0 and 1"
        message += f", not {given:g}"
        if 1 < given < 100:
            message += f"; for {given:g}% write {given / 100:g}"
        raise ValueError(message)
    return array


def fraction(value: Any, name: str) -> float:
    """One number from 0 to 1."""
    return float(levels(number(value, name), name, closed=True))


def counts(values: Any, name: str, at_least: int = 1) -> FloatArray:
    """A sample of whole numbers that are not negative."""
    array = greater_than(sample(values, name, at_least), 0, name, or_equal=True)
    if (broken := array % 1 != 0).any():
        raise ValueError(f"{name} must hold whole numbers, not {array[broken][0]:g}")
    return moderate(array, name)


def level(value: Any, name: str = "level") -> float:
    """One probability strictly between 0 and 1."""
    return float(levels(number(value, name), name))


def weights(values: ArrayLike, size: int, name: str) -> FloatArray:
    """`size` numbers that are not negative and not all zero."""
    array = greater_than(sample(values, name), 0, name, or_equal=True)
    if array.size != size:
        raise ValueError(f"{name} must have {size} entries, not {array.size}")
    if not array.any():
        raise ValueError(f"{name} are all zero")
    return array


def probabilities(values: ArrayLike, size: int, name: str) -> FloatArray:
    """`size` probabilities that add up to one."""
    array = weights(values, size, name)
    total = array.sum()
    if abs(total - 1) > 1e-9:
        hint = "; they look like percentages" if abs(total - 100) < 1e-6 else ""
        raise ValueError(f"{name} must add up to 1, not {total:.12g}{hint}")
    return array / total


def aligned(values: Any, labels: pd.Index, name: str) -> Any:
    """A Series or dict in the order of `labels`; anything else as it is."""
    if isinstance(values, dict):
        values = pd.Series(values)
    if not isinstance(values, pd.Series) or values.index.equals(labels):
        return values
    unique = values.index.is_unique and labels.is_unique
    if not unique or set(values.index) != set(labels):
        raise ValueError(
            f"the labels of {name} ({some(values.index)}) do not match "
            f"{some(labels)}; pass an array to match by position"
        )
    return values.reindex(labels)


def some(labels: pd.Index, most: int = 4) -> str:
    return ", ".join(map(str, labels[:most])) + ", ..." * (len(labels) > most)


def option(value: str, options: tuple[str, ...], name: str) -> str:
    """One of a few names."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(
            f"{name} must be {' or '.join(map(repr, options))}, not {value!r}"
        )
    return value


def look_like_prices(series: FloatArray) -> bool:
    """Whether a time series is positive throughout and close to its own past."""
    if series.size < 30 or series.min() <= 0:
        return False
    # For independent values the ratio of these two variances is near 2.
    scaled = series / series.max()
    return bool(np.diff(scaled).var() < 0.5 * scaled.var())
