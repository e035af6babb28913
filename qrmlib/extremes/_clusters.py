"""Exceedances that come in clusters."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .. import _checks as check
from .._checks import FloatArray
from .._labels import in_time_order, like
from ._fit import snap


def decluster(losses: ArrayLike, threshold: float, run_length: int) -> Any:
    """The largest loss of each cluster of exceedances.

    A cluster ends once `run_length` observations in a row are at or below the
    threshold. Fit the result's excesses with `fit_gpd`.

    Examples
    --------
    >>> decluster([5, 0, 7, 0, 0, 6, 0], threshold=1, run_length=2)
    array([7., 6.])
    """
    x, times = _exceedances(losses, threshold, fewest=1)
    new = np.diff(times, prepend=times[0]) > check.count(run_length, "run_length")
    rows = pd.Series(x[times], times).groupby(np.cumsum(new)).idxmax().to_numpy()
    return like(losses, x[rows], rows)


def extremal_index(
    losses: ArrayLike, threshold: float, run_length: int | None = None
) -> float:
    r"""Estimate the extremal index: one over the mean size of a cluster.

    With a `run_length`, it is the number of clusters over the number of exceedances.
    Without one it is the intervals estimator, from the times :math:`T` between
    exceedances. For a high threshold a share :math:`\theta` of these are long and
    exponential and the rest are negligible, so :math:`\theta = 2E[T]^2/E[T^2]`. Using
    :math:`T - 1` and :math:`(T-1)(T-2)` allows for time being discrete.

    Examples
    --------
    >>> round(extremal_index([5, 0, 7, 0, 0, 6, 0], threshold=1, run_length=2), 3)
    0.667
    """
    _, times = _exceedances(losses, threshold, fewest=2)
    if run_length is not None:
        return len(decluster(losses, threshold, run_length)) / times.size
    gaps = np.diff(times).astype(float)
    if gaps.max() <= 2:
        raise ValueError("the exceedances form a single run; raise the threshold")
    return min(
        float(2 * np.mean(gaps - 1) ** 2 / np.mean((gaps - 1) * (gaps - 2))), 1.0
    )


def _exceedances(
    losses: ArrayLike, threshold: float, fewest: int
) -> tuple[FloatArray, NDArray[np.intp]]:
    x = in_time_order(losses, "losses")
    threshold = check.number(threshold, "threshold")
    times = np.flatnonzero(snap(x, threshold) > threshold)
    if times.size < fewest:
        raise ValueError(
            f"{times.size} losses are above the threshold of {threshold:g}, too few "
            f"for clusters; the largest is {x.max():g}"
        )
    return x, times
