"""Sample correlations between a series and its own past, or another's."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from .._labels import same_rows, time_series
from ..estimation._results import HypothesisTest, chi_squared_test


def autocorrelation(x: ArrayLike, lags: int = 20) -> pd.Series:
    r"""Sample autocorrelations at the lags 0 to `lags`.

    .. math::

        \hat\rho(h) = \frac{\sum_{t=1}^{n-h} (x_{t+h} - \bar x)(x_t - \bar x)}
                           {\sum_{t=1}^{n} (x_t - \bar x)^2}

    Examples
    --------
    >>> autocorrelation([1, -1, 1, -1], 2).tolist()
    [1.0, -0.75, 0.5]
    """
    z = _unit_length(x, "x", lags)
    return pd.Series(np.r_[1, _products(z, z, lags)[1:]]).rename_axis("lag")


def cross_correlation(x: ArrayLike, y: ArrayLike, lags: int = 10) -> pd.Series:
    """Sample correlation of x at time t + h with y at time t, for h from -lags to lags.

    A correlation at a positive lag means that y leads, and x follows.

    Examples
    --------
    >>> int(cross_correlation([0, 0, 0, 5, 0], [0, 5, 0, 0, 0], 3).idxmax())
    2
    """
    a, b = _unit_length(x, "x", lags), _unit_length(y, "y", lags)
    same_rows(x, y, "x", "y")
    values = np.r_[_products(b, a, lags)[:0:-1], _products(a, b, lags)]
    return pd.Series(values, pd.RangeIndex(-int(lags), int(lags) + 1, name="lag"))


def ljung_box(
    x: ArrayLike, lags: int = 10, *, fitted: int = 0, robust: bool = False
) -> HypothesisTest:
    r"""Test whether the first m = `lags` autocorrelations are all zero.

    .. math:: Q = n(n+2) \sum_{h=1}^m \frac{\hat\rho(h)^2}{n - h}

    Parameters
    ----------
    x : array_like or Series
        The series. To test for volatility clustering, pass its absolute values.
    lags : int
        The degrees of freedom of the chi-squared distribution of Q.
    fitted : int
        For the residuals of an ARMA model, the number of its AR and MA coefficients,
        which is taken from the degrees of freedom.
    robust : bool
        The plain test assumes independent values, and rejects too often if volatility
        clusters. This divides each term by its own estimated variance instead.

    Examples
    --------
    >>> ljung_box([1, -1, 1, -1], 1)
    Ljung–Box to lag 1: statistic 4.5, p-value 0.034
    """
    z = _unit_length(x, "x", lags)
    degrees = lags - check.count(fitted, "fitted", at_least=0)
    if degrees < 1:
        raise ValueError(f"lags must exceed the {fitted} fitted coefficients")
    squares = _products(z, z, lags)[1:] ** 2
    if robust:
        variances = null_variances(x, x, lags)[1:]
    else:
        variances = (z.size - np.arange(1, lags + 1)) / (z.size * (z.size + 2))
    name = f"{'Robust ' * robust}Ljung–Box to lag {int(lags)}"
    terms = squares[variances > 0] / variances[variances > 0]
    return chi_squared_test(name, terms.sum(), degrees)


def null_variances(x: ArrayLike, y: ArrayLike, lags: int) -> FloatArray:
    """Variances of the correlations at lags 0 and up, if y's past cannot predict x."""
    a, b = _unit_length(x, "x", lags), _unit_length(y, "y", lags)
    return _products(a**2, b**2, lags)


def _unit_length(x: ArrayLike, name: str, lags: int) -> FloatArray:
    values = time_series(x, name)
    if check.count(lags, "lags") >= values.size:
        raise ValueError(f"lags is {lags}, but {name} has only {values.size} values")
    z = (values - values.mean()) / np.ptp(values)
    return z / np.sqrt(z @ z)


def _products(later: FloatArray, earlier: FloatArray, lags: int) -> FloatArray:
    return np.array(
        [later[h:] @ earlier[: later.size - h] for h in range(int(lags) + 1)]
    )
