"""Counts of observations in the cells of the unit square, pair by pair."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from ._base import Copula, checked
from ._fit import unit_data


def cuts_of(cells: Any) -> FloatArray:
    if np.ndim(cells) == 0:
        if (size := check.count(cells, "cells", at_least=2)) > 100:
            raise ValueError(f"cells must be at most 100, not {size}")
        return np.arange(1, size) / size
    cuts = check.levels(check.sample(cells, "cells"), "cells")
    if (np.diff(cuts) <= 0).any():
        raise ValueError("the cuts in cells must rise")
    return cuts


def shares(bands: Any, size: int) -> FloatArray:
    """From the band numbers, the share of rows in each cell of each pair."""
    pairs = itertools.combinations(bands, 2)
    return np.concatenate(
        [np.bincount(a * size + b, minlength=size**2) / a.size for a, b in pairs]
    )


def observed_shares(u: FloatArray, cuts: FloatArray) -> FloatArray:
    return shares(np.searchsorted(cuts, u.T), cuts.size + 1)


def cell_chi_squared(u: ArrayLike, copula: Copula, cells: Any = 5) -> float:
    r"""The distance :math:`\sum (o - e)^2/e` of observed from expected counts in cells.

    With more than two variables, it is added up over all pairs. Ranks, fitted
    parameters and overlapping pairs all change its distribution, so compare it between
    models and not with a table.

    Parameters
    ----------
    u : array_like or DataFrame
        As for `Copula.fit`.
    copula : Copula
    cells : int or array_like
        The number of equal bands on each axis, or the levels at which to cut them.

    Examples
    --------
    >>> from qrmlib.copulas import Independence
    >>> cell_chi_squared([[0.1, 0.2], [0.7, 0.9]] * 10, Independence(), cells=2)
    20.0
    """
    data, _, _ = unit_data(checked(copula)._aligned(u, "u"), "cells", "auto")
    if data.shape[1] != copula.dim:
        raise ValueError(f"u must have {copula.dim} columns, not {data.shape[1]}")
    cuts = cuts_of(cells)
    edges, masses = np.r_[0, cuts, 1], []
    points = np.ones((edges.size**2, copula.dim))
    for pair in itertools.combinations(range(copula.dim), 2):
        corners = points.copy()
        corners[:, pair] = list(itertools.product(edges, edges))
        masses.append(
            np.diff(np.diff(copula.cdf(corners).reshape(edges.size, -1), axis=0))
        )
    expected, seen = np.ravel(masses).clip(0), observed_shares(data, cuts)
    with np.errstate(divide="ignore", invalid="ignore"):
        terms = np.where(seen + expected > 0, (seen - expected) ** 2 / expected, 0)
    return float(len(data) * terms.sum())
