"""Block maxima and the generalised extreme value distribution."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from .._labels import calendar_periods, in_time_order, like
from ..distributions import GEV
from ..distributions._base import plain
from ._fit import ExtremeFit, fit_family
from ._likelihood import maximise_gev


def block_maxima(losses: ArrayLike, block: int | str) -> Any:
    """The largest loss in each block of time.

    Parameters
    ----------
    losses : array_like or Series
        In order of time. Calendar blocks need a Series with dates.
    block : int or {"year", "half-year", "quarter", "month", "week"}
        A number of observations, in which case a last block that is not full is left
        out; or a calendar period, in which case every period with data is kept.

    Returns
    -------
    Series or ndarray
        For a Series, each maximum stands under the date on which it occurred.

    Examples
    --------
    >>> block_maxima([1, 5, 2, 8, 3, 4, 9], 3)
    array([5., 8.])
    """
    x = in_time_order(losses, "losses")
    if isinstance(block, str):
        period = calendar_periods(losses, block, "block")
        rows = pd.Series(x).groupby(period).idxmax().to_numpy()
    else:
        size = check.count(block, "block")
        if size > x.size:
            raise ValueError(f"block is {size}, but there are only {x.size} losses")
        table = x[: x.size // size * size].reshape(-1, size)
        rows = table.argmax(axis=1) + size * np.arange(len(table))
    return like(losses, x[rows], rows)


def fit_gev(maxima: ArrayLike, *, method: str = "ml") -> ExtremeFit[GEV]:
    r"""Fit a generalised extreme value distribution to block maxima.

    Parameters
    ----------
    maxima : array_like
        Ten or more maxima of blocks of equal length.
    method : {"ml", "pwm"}
        Maximum likelihood over :math:`\xi \ge -1`, with errors from the observed
        information; or probability-weighted moments, with jackknife errors, for
        :math:`\xi < 1/2`.

    Returns
    -------
    ExtremeFit
        With the parameters `xi`, `mu` and `sigma`.

    Notes
    -----
    The likelihood of any sample also grows without bound at absurdly large shapes, with
    a spike on the smallest value. The estimate is the local maximum short of that.

    Examples
    --------
    >>> fit = fit_gev(GEV(xi=0.3, mu=10, sigma=2).sample(50_000, rng=1))
    >>> fit.params.round(1).tolist()
    [0.3, 10.0, 2.0]
    """
    data = like(maxima, check.sample(maxima, "maxima").copy(), slice(None))
    return fit_family(GEV, maximise_gev, data, method, "maxima")


def return_level(maxima: GEV, period: ArrayLike) -> Any:
    """The loss that one block maximum in `period` exceeds, on average.

    Examples
    --------
    >>> round(return_level(GEV(xi=0.0, mu=0.0, sigma=1.0), 100), 3)
    4.6
    """
    levels = _gev(maxima)._isf(1 / check.greater_than(period, 1, "period"))
    return like(period, plain(levels), slice(None))


def return_period(maxima: GEV, loss: ArrayLike) -> Any:
    """The mean number of blocks until one has a maximum above `loss`.

    Examples
    --------
    >>> round(return_period(GEV(xi=0.0, mu=0.0, sigma=1.0), 4.6))
    100
    """
    with np.errstate(divide="ignore"):
        periods = np.reciprocal(_gev(maxima).sf(check.finite(loss, "loss")))
    return like(loss, plain(periods), slice(None))


def _gev(maxima: GEV) -> GEV:
    if not isinstance(maxima, GEV):
        raise ValueError(
            "maxima must be a GEV, such as fit_gev(...).model, not a "
            f"{type(maxima).__name__}"
        )
    return maxima
