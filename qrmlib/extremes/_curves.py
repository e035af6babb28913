"""Estimates at every threshold at once, for the price of one sort."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from .. import _checks as check
from .._checks import FloatArray
from ..estimation._results import normal_multiplier
from ._fit import refuse_constant


def mean_excess(losses: ArrayLike, *, confidence: float = 0.95) -> pd.DataFrame:
    r"""The sample mean excess, :math:`e(u) = E[L - u \mid L > u]`, at each loss.

    Returns
    -------
    DataFrame
        By ascending `threshold`, for each distinct loss with two or more above it:
        `n_excesses`, `mean_excess`, and the `lower` and `upper` ends of a normal
        interval. That interval assumes a finite variance.

    Examples
    --------
    >>> mean_excess([1, 2, 2, 6, 10])["mean_excess"].round(6).to_dict()
    {1.0: 4.0, 2.0: 6.0}
    """
    top = descending(losses)
    unit = top[0] - top[-1]
    k, first, second = _excess_moments((top - top[-1]) / unit)
    # Losses that differ only by a rounding error count as tied.
    noise = 1e-9 * np.minimum(unit * first, np.abs(top[1:]))
    keep = np.flatnonzero((top[:-1] - top[1:] > noise) & (k > 1))[::-1]
    if keep.size == 0:
        raise ValueError("no loss has two or more others above it")
    k, first, second = k[keep], first[keep], second[keep]
    reach = normal_multiplier(confidence) * np.sqrt(
        (second - first**2).clip(0) / (k - 1)
    )
    table = {
        "n_excesses": k.astype(int),
        "mean_excess": unit * first,
        "lower": unit * (first - reach),
        "upper": unit * (first + reach),
    }
    return pd.DataFrame(table, pd.Index(top[keep + 1], name="threshold"))


def shape_estimates(
    losses: ArrayLike, method: str = "hill", *, confidence: float = 0.95
) -> pd.DataFrame:
    """The tail's shape by the Hill, Pickands or moment estimator, for every k.

    Parameters
    ----------
    losses : array_like
    method : {"hill", "pickands", "moment"}
        See `hill`, `pickands` and `moment_estimator`.
    confidence : float
        Coverage of the intervals, which ignore any bias.

    Returns
    -------
    DataFrame
        By `k`: the smallest loss used as `threshold`, then `xi`, `std_error`, `lower`
        and `upper`. It leaves out each k at which ties make the estimator undefined,
        and for the two that take logarithms, each whose threshold is not positive.

    Examples
    --------
    >>> shape_estimates(np.exp([0, 1, 2, 3]))["xi"].round(3).to_dict()
    {2: 0.5, 3: 1.0, 4: 1.5}
    """
    estimators = {"hill": _hill, "pickands": _pickands, "moment": _moment}
    estimator = estimators[check.option(method, tuple(estimators), "method")]
    top = descending(losses)
    if method != "pickands":
        top = top[top > 0]
        if top.size < 3:
            raise ValueError(
                f"the {method} estimator takes logarithms, and needs positive losses; "
                f"there are {top.size}"
            )
    with np.errstate(all="ignore"):
        k, threshold, xi, variance = estimator(top)
    keep = np.isfinite(xi) & (variance > 0)
    if not keep.any():
        raise ValueError(f"too few distinct losses for the {method} estimator")
    xi, error = xi[keep], np.sqrt(variance[keep] / k[keep])
    reach = normal_multiplier(confidence) * error
    table = {
        "threshold": threshold[keep],
        "xi": xi,
        "std_error": error,
        "lower": xi - reach,
        "upper": xi + reach,
    }
    return pd.DataFrame(table, pd.Index(k[keep].astype(int), name="k"))


def descending(losses: ArrayLike) -> FloatArray:
    top = np.sort(check.sample(losses, "losses", at_least=3))[::-1]
    refuse_constant(top, "losses")
    return top


def _excess_moments(top: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """For each k, the mean and mean square excess of the k largest over the next."""
    k, gaps = np.arange(1.0, top.size), top[:-1] - top[1:]
    # Lowering the threshold by one gap adds it to each of k excesses. Sums of such
    # positive terms do not cancel, as sums of the values themselves would.
    sums = np.cumsum(k * gaps)
    squares = np.cumsum(gaps * (2 * sums - k * gaps))
    return k, sums / k, squares / k


def _hill(top: FloatArray) -> tuple[FloatArray, ...]:
    above, first, _ = _excess_moments(np.log(top))
    xi = first * above / (above + 1)  # the threshold itself counts as one of the k
    return above + 1, top[1:], xi, xi**2


def _moment(top: FloatArray) -> tuple[FloatArray, ...]:
    k, first, second = _excess_moments(np.log(top))
    xi = np.where(top[:-1] < top[0], first + 1 - 0.5 / (1 - first**2 / second), np.nan)
    short = (
        (1 - xi) ** 2
        * (1 - 2 * xi)
        * (1 - xi + 6 * xi**2)
        / ((1 - 3 * xi) * (1 - 4 * xi))
    )
    return k, top[1:], xi, np.where(xi >= 0, 1 + xi**2, short)


def _pickands(top: FloatArray) -> tuple[FloatArray, ...]:
    k = np.arange(1, top.size // 4 + 1)
    high, middle, low = top[k - 1], top[2 * k - 1], top[4 * k - 1]
    xi = np.log2((high - middle) / (middle - low))
    variance = (2 ** (2 * xi + 1) + 1) / (
        2 * np.log(2) ** 2 * special.exprel(np.log(2) * xi)
    ) ** 2
    return k.astype(float), low, xi, variance
