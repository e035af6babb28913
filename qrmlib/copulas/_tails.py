"""Dependence in the corners, at a finite distance from them, for data and models."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from .. import _checks as check
from .._checks import FloatArray
from .._numerics import root_within
from ..distributions._base import plain
from . import _unit
from ._base import Copula, TailDependence
from ._dependence import table_of
from ._elliptical import Gaussian
from ._empirical import Empirical
from ._meta import Meta


def tail_dependence(x: Any, share: ArrayLike = 0.05) -> TailDependence:
    """The chance that one variable is in its extreme `share`, given that the other is.

    For the limit of a model as the share goes to 0, use `Copula.tail_dependence`.

    Parameters
    ----------
    x : array_like, DataFrame, Copula or Meta
        Two columns of data, or a bivariate model.
    share : float or array_like
        Such as 0.05.

    Examples
    --------
    >>> from qrmlib.copulas import Clayton
    >>> round(tail_dependence(Clayton(1), 0.01).lower, 4)
    0.5025
    """
    copula, p = _copula(x), check.levels(share, "share")
    return TailDependence(
        _each(p, lambda q: _corner(copula, q)[0]),
        _each(p, lambda q: _corner(copula.survival(), q)[0]),
    )


def corner_correlation(x: Any, level: ArrayLike) -> Any:
    """The correlation of the Gaussian copula that puts as much mass in one corner.

    For a Gaussian copula it is the same at every level.

    Parameters
    ----------
    x
        As for `tail_dependence`.
    level : float or array_like
        Up to 1/2, the corner in which both variables are below this quantile.
        Beyond it, that in which both are above.

    Examples
    --------
    >>> round(corner_correlation(Gaussian(0.6), 0.99), 6)
    0.6
    """
    copula = _copula(x)

    def matching(level: float) -> float:
        chance, share = (
            _corner(copula.survival(), 1 - level)
            if level > 0.5
            else _corner(copula, level)
        )

        def gap(rho: float) -> float:
            return chance - Gaussian(rho).cdf([share, share]) / share

        edge = 1 - 1e-12
        rho = root_within(gap, -edge, edge, 1e-10) if chance else -edge
        return rho if abs(rho) < edge else float(np.sign(rho))

    return _each(check.levels(level), matching)


def threshold_correlation(x: Any, level: ArrayLike) -> Any:
    """The linear correlation within one corner; `level` as in `corner_correlation`.

    Unlike the other measures, it depends on the margins. Those of data or of a `Meta`
    are used as they are, and a bare copula is given normal ones.

    Examples
    --------
    >>> threshold_correlation(Gaussian(0.8), [0.5, 0.05]).round(1)
    array([0.6, 0.4])
    """
    copula = _copula(x)

    def within(level: float) -> float:
        for law in x.margins if isinstance(x, Meta) else ():
            edge = float(law.ppf(level))
            span = (edge, np.inf) if level > 0.5 else (-np.inf, edge)
            with np.errstate(all="ignore"):
                if not law._expect(np.square, *span) < np.inf:
                    raise ValueError(f"{law} has no finite variance beyond {level:g}")
        u, weights = _region(copula, level, level > 0.5, both=True)
        if isinstance(x, Meta):
            values = np.array(
                [law.ppf(v) for law, v in zip(x.margins, u.T, strict=True)]
            )
        elif isinstance(x, Copula):
            values = special.ndtri(u.T)
        else:  # the ranks lead back to the data
            ranks = np.sort(copula._u, axis=0).T  # type: ignore[attr-defined]
            triples = zip(u.T, ranks, np.sort(table_of(x)[0], axis=0).T, strict=True)
            values = np.array([np.interp(*triple) for triple in triples])
        return _correlation(values, weights, level)

    return _each(check.levels(level), within)


def conditional_tail(x: Any, level: ArrayLike) -> pd.DataFrame:
    """Three views of the second variable V, given that the first, U, is above a level.

    Both are on the uniform scale, and `x` is as for `tail_dependence`.

    Returns
    -------
    DataFrame
        For each level, the `probability` that V is above it too, the `mean` of V, and
        the `correlation` of U and V. Independence gives 1 - level, 1/2 and 0.

    Examples
    --------
    >>> from qrmlib.copulas import Comonotone
    >>> conditional_tail(Comonotone(), 0.9).round(6).to_numpy()
    array([[1.  , 0.95, 1.  ]])
    """
    copula, levels, rows = _copula(x), check.levels(level).ravel(), []
    for a in levels:
        u, weights = _region(copula, a, upper=True, both=False)
        correlation = _correlation(u.T, weights, a)
        rows.append(
            [
                _corner(copula.survival(), 1 - a)[0],
                np.average(u[:, 1], weights=weights),
                correlation,
            ]
        )
    return pd.DataFrame(
        rows, pd.Index(levels, name="level"), ["probability", "mean", "correlation"]
    )


def _each(levels: FloatArray, of: Callable[[float], float]) -> Any:
    return plain(np.reshape([of(float(p)) for p in levels.flat], levels.shape))


def _copula(x: Any) -> Copula:
    copula = (
        x.copula
        if isinstance(x, Meta)
        else x
        if isinstance(x, Copula)
        else Empirical(x)
    )
    if copula.dim > 2 and isinstance(copula, Empirical):
        raise ValueError(f"x must have two columns, not {copula.dim}")
    return copula._pair


def _corner(copula: Copula, share: float) -> tuple[float, float]:
    """The lower corner's mass over that of one margin, and the latter."""
    joint, first, second = copula.cdf(
        np.array([[share, share], [share, 1], [1, share]])
    )
    if min(first, second) < 1e-15:
        raise ValueError(f"there are no observations in the extreme {share:g}")
    return float(2 * joint / (first + second)), float(first + second) / 2


def _region(
    copula: Copula, level: float, upper: bool, both: bool
) -> tuple[FloatArray, FloatArray]:
    """Points and weights for where the first variable, or both, pass a level."""
    if isinstance(copula, Empirical):
        beyond = copula._u >= level - 1e-12 if upper else copula._u <= level + 1e-12
        u = copula._u[beyond.all(axis=1) if both else beyond[:, 0]]
        return u, np.ones(len(u))
    grid, weights = _unit.square_rule(61)
    first = _unit.inside(
        level + (1 - level) * grid[:, 0] if upper else level * grid[:, 0]
    )
    below = (
        copula.conditional_cdf(np.c_[first, np.full(first.size, level)])
        if both
        else 0 * first
    )
    start, size = (below, 1 - below) if upper else (0, below)
    second = copula.conditional_ppf(
        _unit.inside(np.c_[first, start + size * grid[:, 1]])
    )
    kept = weights * size > 1e-16
    return _unit.inside(np.c_[first, second])[kept], (weights * size)[kept]


def _correlation(values: FloatArray, weights: FloatArray, level: float) -> float:
    if weights.size < 3 or not np.ptp(values, axis=1).all():
        raise ValueError(f"too few observations lie beyond {level:g} for a correlation")
    cov = np.cov(
        values / np.abs(values).max(axis=1, keepdims=True), aweights=weights, ddof=0
    )
    return float(cov[0, 1] / np.sqrt(cov[0, 0] * cov[1, 1]))
