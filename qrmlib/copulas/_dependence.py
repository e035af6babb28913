"""Ranks and rank correlations, of data or of a copula."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from .. import _checks as check
from .._checks import FloatArray
from .._labels import like
from .._numerics import tanh_sinh
from ..distributions import Discrete, Distribution
from ..distributions._convert import named_distribution
from ..multivariate._matrices import observations
from . import _unit
from ._base import Copula
from ._meta import Meta


def pseudo_observations(x: ArrayLike) -> Any:
    """Each column's ranks, divided by n + 1. Ties share their mean rank.

    Examples
    --------
    >>> pseudo_observations([1, 2, 2, 3])
    array([0.2, 0.5, 0.5, 0.8])
    """
    data = check.finite(x, "x")
    if data.ndim not in (1, 2) or data.size == 0:
        raise ValueError(
            f"x must be a sample or a table of them, not of shape {data.shape}"
        )
    return like(x, stats.rankdata(data, axis=0) / (len(data) + 1))


def kendall_tau(x: Any) -> Any:
    """The chance that two rows are concordant, less that of their being discordant.

    Parameters
    ----------
    x : array_like, DataFrame, Copula or Meta
        Ties in data are allowed for as in tau-b.

    Returns
    -------
    float, or a matrix for more than two columns

    Examples
    --------
    >>> round(kendall_tau([[1, 1], [2, 3], [3, 2]]), 6)
    0.333333
    """
    return _measure(x, "kendall_tau", tau_matrix)


def spearman_rho(x: Any) -> Any:
    """The correlation of the ranks. It takes and returns what `kendall_tau` does.

    Examples
    --------
    >>> round(spearman_rho([[1, 1], [2, 3], [3, 2]]), 6)
    0.5
    """
    return _measure(x, "spearman_rho", rho_matrix)


def blomqvist_beta(x: Any) -> Any:
    """The mean product of the signs about the medians. See `kendall_tau` for `x`.

    Examples
    --------
    >>> blomqvist_beta([[1, 2], [2, 1], [3, 4], [4, 3]])
    1.0
    """

    def of_signs(data: FloatArray) -> FloatArray:
        signs = np.sign(data - np.median(data, axis=0))
        return signs.T @ signs / np.maximum(np.abs(signs.T) @ np.abs(signs), 1)

    return _measure(x, "blomqvist_beta", of_signs)


def tau_matrix(data: FloatArray) -> FloatArray:
    table = np.eye(data.shape[1])
    for i, j in zip(*np.triu_indices(len(table), 1), strict=True):
        table[i, j] = table[j, i] = stats.kendalltau(data[:, i], data[:, j]).statistic
    return table


def rho_matrix(data: FloatArray) -> FloatArray:
    return np.corrcoef(stats.rankdata(data, axis=0).T)


def table_of(x: Any, name: str = "x") -> tuple[FloatArray, pd.Index | None]:
    data, labels = observations(x, name, full_rank=False)
    if data.shape[1] < 2:
        raise ValueError(f"{name} needs at least two columns")
    return data, labels


def _measure(x: Any, name: str, of_data: Callable[[FloatArray], FloatArray]) -> Any:
    if isinstance(x, Copula | Meta):
        return getattr(x.copula if isinstance(x, Meta) else x, name)()
    data, labels = table_of(x)
    table = of_data(data)
    if len(table) == 2:
        return float(table[0, 1])
    return table if labels is None else pd.DataFrame(table, labels, labels)


def attainable_correlation(first: Any, second: Any) -> pd.Series:
    """The least and the greatest linear correlation that two margins allow.

    They belong to the countermonotone and the comonotone copula.

    Parameters
    ----------
    first, second : distribution or array_like
        Each needs a finite variance.

    Examples
    --------
    >>> attainable_correlation(stats.expon(), stats.expon()).round(4).to_dict()
    {'least': -0.6449, 'greatest': 1.0}
    """
    laws = [named_distribution(first, "first"), named_distribution(second, "second")]
    centres = [law.mean() for law in laws]
    with np.errstate(all="ignore"):
        variances = [_variance(law, c) for law, c in zip(laws, centres, strict=True)]
        for name, variance in zip(("first", "second"), variances, strict=True):
            if not 0 < variance < np.inf:
                raise ValueError(f"{name} needs a variance that is finite and not 0")
        # Work with the distance p from the nearer end, in pieces between any jumps.
        steps = np.concatenate(
            [[0, 0.5], *(law._below for law in laws if isinstance(law, Discrete))]
        )
        edges = np.unique(np.minimum(steps, 1 - steps))
        t = np.linspace(-5.5, 3, 545 if edges.size < 100 else 35)
        shares, weights = tanh_sinh(t)
        p = (edges[:-1, None] + np.outer(np.diff(edges), shares)).ravel()
        weights = np.outer(np.diff(edges), weights / weights.sum()).ravel()
        (a_low, a_high), (b_low, b_high) = (
            _ends(law, p) - c for law, c in zip(laws, centres, strict=True)
        )
    seen = np.array([a_low**2 + a_high**2, b_low**2 + b_high**2]) @ weights
    if (seen < 0.999 * np.array(variances)).any():
        check.doubt("a variance is almost infinite, and the range is understated")
    products = a_low * b_high + a_high * b_low, a_low * b_low + a_high * b_high
    values = np.array(products) @ weights / np.sqrt(variances).prod()
    return pd.Series(values.clip(-1, 1), ["least", "greatest"])


def _variance(law: Distribution, mean: float) -> float:
    if not np.isfinite(mean):
        return np.inf
    return law._expect(lambda x: (x - mean) ** 2, -np.inf, np.inf)


def _ends(law: Distribution, p: FloatArray) -> FloatArray:
    """The quantiles with p below them, and with p above."""
    upper = law._isf(p) if hasattr(law, "_isf") else law.ppf(_unit.inside(1 - p))
    return np.nan_to_num([law.ppf(p), upper], posinf=0, neginf=0)
