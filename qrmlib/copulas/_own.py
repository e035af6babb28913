"""Bivariate copulas from a function of the user's, checked numerically."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._checks import FloatArray, doubt
from .._numerics import Function
from . import _unit
from ._archimedean import Archimedean
from ._base import Copula
from ._extreme import ExtremeValue

GRID = np.unique(np.r_[np.linspace(0, 1, 401)[1:-1], _unit.rule(61)[0][12:-12]])


def from_cdf(cdf: Callable[[FloatArray, FloatArray], Any]) -> Copula:
    """The copula with this distribution function, if it passes `Copula.check`.

    Parameters
    ----------
    cdf : callable
        Takes two arrays, u and v.

    Examples
    --------
    >>> mine = from_cdf(lambda u, v: (u * v + np.minimum(u, v)) / 2)
    >>> round(mine.spearman_rho(), 6), mine.has_density
    (0.5, False)
    """
    return _FromCdf(cdf).check()


def from_generator(generator: Function, inverse: Function | None = None) -> Archimedean:
    """The Archimedean copula with this generator, strict or not.

    Parameters
    ----------
    generator : callable
        Takes an array. It must be convex and strictly decreasing, and 0 at 1.
    inverse : callable, optional
        Its inverse, which is otherwise found numerically and more slowly.

    Examples
    --------
    >>> round(from_generator(lambda u: (1 - u) ** 4).kendall_tau(), 6)
    0.5
    """
    values = on_arrays(generator, "generator")
    heights = values(np.r_[GRID, 1])
    if abs(heights[-1]) > 1e-12:
        raise ValueError(f"a generator must be 0 at 1, not {heights[-1]:.4g}")
    known = np.isfinite(heights[:-1]) & (heights[:-1] != 0)
    if (
        np.isnan(heights).any()
        or known.sum() < 50
        or (np.diff(heights[:-1][known]) >= 0).any()
    ):
        raise ValueError("a generator must be strictly decreasing between 0 and 1")
    require_convex(GRID[known], heights[:-1][known], "a generator must be convex")
    if inverse is not None:
        inverse = on_arrays(inverse, "inverse")
        if np.abs(inverse(values(GRID[50:-50])) - GRID[50:-50]).max() > 1e-6:
            raise ValueError("inverse does not undo the generator")
    if np.isinf(heights[:-1][GRID > 1e-6]).any():
        doubt(
            f"the generator overflows below {GRID[np.isfinite(heights[:-1])][0]:.2g}; "
            "the "
            "copula is taken to be comonotone there"
        )
    return _FromGenerator(values, inverse)


def from_pickands(pickands: Function) -> ExtremeValue:
    """The extreme value copula with this dependence function.

    Parameters
    ----------
    pickands : callable
        Takes an array. It must be convex, and lie between max(t, 1 - t) and 1.

    Examples
    --------
    >>> from_pickands(lambda t: 1 - t * (1 - t)).tail_dependence().upper
    0.5
    """
    values, t = on_arrays(pickands, "pickands"), np.r_[1e-12, GRID, 1 - 1e-12]
    heights = values(t)
    if (
        bad := ~((heights <= 1 + 1e-9) & (heights >= np.maximum(t, 1 - t) - 1e-9))
    ).any():
        raise ValueError(
            "a Pickands function must lie between max(t, 1 - t) and 1, but at "
            f"{t[bad][0]:.3g} it is {heights[bad][0]:.4g}"
        )
    require_convex(t, heights, "a Pickands function must be convex")
    return _FromPickands(values)


def on_arrays(function: Callable[..., Any], name: str) -> Callable[..., FloatArray]:
    def called(*arrays: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            try:
                values = np.asarray(function(*map(np.array, arrays)), dtype=float)
            except (TypeError, ValueError) as error:
                raise ValueError(
                    f"{name} must work on arrays, so use np.log for math.log and "
                    f"np.minimum for min: {error}"
                ) from error
        return np.broadcast_to(values, np.shape(arrays[0]))

    return called


def require_convex(x: FloatArray, y: FloatArray, message: str) -> None:
    share = (x[1:-1] - x[:-2]) / (x[2:] - x[:-2])
    above = y[1:-1] - ((1 - share) * y[:-2] + share * y[2:])
    if (bad := above > 1e-9 * np.abs(y[1:-1]) + 1e-13).any():
        raise ValueError(f"{message}, but it is not near {x[1:-1][bad][0]:.3g}")


class _FromCdf(Copula):
    def __init__(self, cdf: Callable[..., Any]) -> None:
        self._function = on_arrays(cdf, "cdf")

    def __repr__(self) -> str:
        return "<copula from a cdf>"

    def _cdf(self, u: FloatArray) -> FloatArray:
        return self._function(u[:, 0], u[:, 1])


class _FromPickands(ExtremeValue):
    def __init__(self, pickands: Function) -> None:
        self._function = pickands

    def __repr__(self) -> str:
        return "<copula from a Pickands function>"

    def _pickands(self, t: FloatArray) -> FloatArray:
        return self._function(t.clip(1e-15, 1 - 1e-15))


class _FromGenerator(Archimedean):
    def __init__(self, generator: Function, inverse: Function | None) -> None:
        self._phi, self._psi = generator, inverse
        self._top = float(generator(np.array(_unit.LEAST)))

    def __repr__(self) -> str:
        return "<copula from a generator>"

    def _log_phi(self, u: FloatArray) -> FloatArray:
        return np.log(np.abs(self._phi(u)))

    def _cdf(self, u: FloatArray) -> FloatArray:
        least = u.min(axis=1)
        return np.where(self._overflows(least), least, super()._cdf(u))

    def _inverse(self, u: FloatArray, of: int) -> FloatArray:
        given = u[:, 1 - of]
        return np.where(self._overflows(given), given, super()._inverse(u, of))

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        if self._overflows(np.array(1e-6)):
            return Copula._sample(self, n, rng)
        return super()._sample(n, rng)

    def _overflows(self, u: FloatArray) -> np.ndarray:
        return (self._phi(u) > 1e300) & (self._phi(np.array(1e-6)) > 1e300)

    def _steepness(self, u: FloatArray) -> FloatArray:
        # Next to 0, a generator that ends at a finite height changes by too little.
        return -_unit.slope(self._phi, np.maximum(u, 1e-7 if self._top < 100 else 0))

    def _log_slope(self, u: FloatArray) -> FloatArray:
        return np.log(self._steepness(u))

    def kendall_tau(self) -> float:
        t, weights = _unit.rule(2001)
        with np.errstate(all="ignore"):
            return float(3 - 4 * self._kendall(t) @ weights)

    def _kendall(self, t: FloatArray) -> FloatArray:
        return np.fmin(np.where(np.isnan(k := super()._kendall(t)), t, k), 1)

    def _log_psi(self, log_s: FloatArray, order: int) -> FloatArray:
        s = np.exp(log_s).ravel()
        if self._psi:
            u = self._psi(np.minimum(s, self._top))
        else:
            u = _unit.first_true(lambda u: self._phi(u) <= s, s.size)
        logs = np.log(u) if order == 0 else -self._log_slope(u)
        if order == 2:
            logs = 3 * logs + np.log(
                np.maximum(-_unit.slope(self._steepness, u, 1e-3), 0)
            )
        return np.where(s < self._top, logs, -np.inf).reshape(np.shape(log_s))
