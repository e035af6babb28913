"""Tests of whether the columns of a table are jointly normal."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special, stats

from .._checks import FloatArray
from .._labels import doubt_prices
from ..estimation._results import HypothesisTest, chi_squared_test
from ._matrices import observations


def mahalanobis(x: ArrayLike) -> Any:
    r"""Each row's squared distance from the mean, in units of the covariance.

    .. math:: D_i^2 = (x_i - \bar x)^\top \hat\Sigma^{-1} (x_i - \bar x)

    The covariance has the divisor n. For normal rows in d dimensions the distances are
    close to chi-squared with d degrees of freedom. A DataFrame gives a Series.

    Examples
    --------
    >>> mahalanobis([[1, 0], [-1, 0], [0, 9], [0, -9]]).round(9)
    array([2., 2., 2., 2.])
    """
    distances = (_whitened(x) ** 2).sum(axis=1)
    return (
        pd.Series(distances, x.index)
        if isinstance(x, pd.DataFrame | pd.Series)
        else distances
    )


def mahalanobis_test(x: ArrayLike) -> HypothesisTest:
    r"""Kolmogorov–Smirnov test of the `mahalanobis` distances against their law.

    For normal rows, :math:`D_i^2/(n-1)` has exactly a beta distribution. The distances
    are not independent, which makes the test cautious.

    Examples
    --------
    >>> from qrmlib.datasets import bmw_siemens
    >>> mahalanobis_test(bmw_siemens()).pvalue < 1e-10
    True
    """
    z = _whitened(x)
    n, d = z.shape
    law = stats.beta(d / 2, (n - d - 1) / 2, scale=n - 1)
    test = stats.kstest((z * z).sum(axis=1), law.cdf)
    return HypothesisTest("Mahalanobis", float(test.statistic), float(test.pvalue))


def mardia_skewness(x: ArrayLike) -> HypothesisTest:
    r"""Mardia's test of symmetry, for large samples.

    With :math:`D_{ij} = (x_i - \bar x)^\top \hat\Sigma^{-1} (x_j - \bar x)`, the
    statistic :math:`\sum_{i,j} D_{ij}^3 / (6n)` of normal rows is chi-squared with
    d(d + 1)(d + 2)/6 degrees of freedom. Heavy tails alone also make it reject.

    Examples
    --------
    >>> round(mardia_skewness([[1, 0], [-1, 0], [0, 9], [0, -9]]).pvalue, 6)
    1.0
    """
    z = _whitened(x)
    n, d = z.shape
    # Summing squared third moments avoids the n by n matrix of the definition.
    total = sum((((column * z.T) @ z) ** 2).sum() for column in z.T)
    return chi_squared_test(
        "Mardia's skewness", total / (6 * n), d * (d + 1) * (d + 2) / 6
    )


def mardia_kurtosis(x: ArrayLike) -> HypothesisTest:
    r"""Mardia's two-sided test of the tails, for large samples.

    For normal rows the mean of :math:`D_i^4` is about normal, with the mean
    d(d + 2)(n - 1)/(n + 1) and the variance 8d(d + 2)/n. The statistic is its z-score.

    Examples
    --------
    >>> from qrmlib.datasets import bmw_siemens
    >>> mardia_kurtosis(bmw_siemens()).statistic > 100
    True
    """
    z = _whitened(x)
    n, d = z.shape
    excess = np.mean((z * z).sum(axis=1) ** 2) - d * (d + 2) * (n - 1) / (n + 1)
    score = float(excess / np.sqrt(8 * d * (d + 2) / n))
    return HypothesisTest(
        "Mardia's kurtosis", score, float(2 * special.ndtr(-abs(score)))
    )


def _whitened(x: ArrayLike) -> FloatArray:
    """Rows with the mean 0 and the identity as their covariance."""
    data, _ = observations(x)  # in any units, unlike changes
    doubt_prices(data, "x")
    if len(data) < data.shape[1] + 2:
        raise ValueError("with one more row than columns, all rows are equally far out")
    centred = (data - data.mean(axis=0)) / np.ptp(data, axis=0)
    return np.linalg.qr(centred)[0] * np.sqrt(len(data))
