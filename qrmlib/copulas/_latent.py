"""The factors of a factor copula, and the distributions of the sums that they enter."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import interpolate, special

from .._checks import FloatArray
from ..distributions import Discrete, Distribution

# Everything is tabulated against a normal score, out to chances of 1e-19.
_REACH = 9.0
_FINE = np.linspace(-_REACH, _REACH, 2**14 + 1)
_EDGES = np.array([-9, -7.5, -6, -4.5, -3, -2, -1, 0, 1, 2, 3, 4.5, 6, 7.5, 9.0])
BENDS = np.array([-9, -6, -4, -2, 0, 2, 4, 6, 9.0])
_POINTS, _WEIGHTS = special.roots_sh_legendre(6)
_SCORES = np.linspace(-8.3, 8.3, 333)
_FEW_ATOMS = 200


class Driver:
    """A factor, as a rising function of a standard normal variable."""

    def __init__(self, law: Distribution) -> None:
        if isinstance(law, Discrete):
            kept = law.probabilities > 1e-19
            law = Discrete(law.values[kept], law.probabilities[kept])
        self.law = law
        if isinstance(law, Discrete):
            self._table = law.ppf(special.ndtr(_FINE))
        else:
            w = _FINE[:: 8 if hasattr(law, "_isf") else 16]
            with np.errstate(all="ignore"):
                x = law.ppf(special.ndtr(w.clip(max=8)))
                if hasattr(law, "_isf"):
                    x[w > 0] = law._isf(special.ndtr(-w[w > 0]))
            x = np.maximum.accumulate(np.nan_to_num(x).clip(-1e100, 1e100))
            with np.errstate(all="ignore"):
                self._table = np.maximum.accumulate(
                    interpolate.PchipInterpolator(w, x)(_FINE)
                )
        # The table has a kink at each end of an atom, and a jump at each gap.
        steps = np.diff(self._table)
        turns = (
            np.flatnonzero(
                (steps[1:] > 20 * steps[:-1]) | (steps[:-1] > 20 * steps[1:])
            )
            + 1
        )
        turns = turns[np.argsort(np.abs(_FINE[turns]))[:12]]
        self._edges = np.r_[_EDGES, _FINE[turns[np.abs(_FINE[turns]) < 5]]]
        self.scale = float(np.diff(self.at(np.array([-1.0, 1.0])))[0] / 2)
        self.scale = self.scale or float(np.ptp(self._table))
        if not self.scale:
            raise ValueError("a factor must not be constant")

    def at(self, w: FloatArray) -> FloatArray:
        if isinstance(self.law, Discrete):
            return self.law.ppf(special.ndtr(w))
        position = (w.clip(-_REACH, _REACH) + _REACH) * (
            (_FINE.size - 1.000001) / (2 * _REACH)
        )
        cell = position.astype(int)
        low = self._table[cell]
        return low + (position - cell) * (self._table[cell + 1] - low)

    def rule(self, bends: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Values and weights for each row, with panels that end at its `bends`."""
        if isinstance(self.law, Discrete) and self.law.values.size <= _FEW_ATOMS:
            return self.law.values[None], self.law.probabilities[None]
        places = np.interp(bends, self._table, np.arange(_FINE.size))
        places = places * (2 * _REACH / (_FINE.size - 1.000001)) - _REACH
        edges = np.sort(np.c_[places, np.tile(self._edges, (len(bends), 1))])
        widths = np.diff(edges)[..., None]
        w = (edges[:, :-1, None] + widths * _POINTS).reshape(len(bends), -1)
        weights = (widths * _WEIGHTS).reshape(w.shape) * np.exp(-(w**2) / 2)
        return self.at(w), weights / weights.sum(axis=1, keepdims=True)


@lru_cache(16)
def driver(law: Distribution) -> Driver:
    return Driver(law)


class Sum:
    """Normal noise plus multiples of factors, which are convolved in one at a time."""

    def __init__(self, noise: float, terms: list[tuple[float, Driver]]) -> None:
        self.score: Callable[[FloatArray], FloatArray] = _Line(1 / noise)
        self.value: Callable[[FloatArray], FloatArray] = _Line(noise)
        # Atoms come last: their sum is exact, and leaves a shape hard to integrate.
        for loading, factor in sorted(
            terms, key=lambda t: isinstance(t[1].law, Discrete)
        ):
            if loading:
                self._add(loading, factor)

    def _add(self, loading: float, factor: Driver) -> None:
        x = self.value(_SCORES) + loading * factor.at(np.sign(loading) * _SCORES)
        if isinstance(factor.law, Discrete) and factor.law.values.size <= _FEW_ATOMS:
            round_atoms = loading * factor.law.values[:, None] + self.value(
                _SCORES[::6]
            )
            x = np.unique(np.r_[x, round_atoms.ravel()])
        scores = self._scores(x, loading, factor)
        # Gaps and atoms leave stretches that hold mass, and have too few points.
        for _ in range(16):
            rises, widths = np.diff(scores.clip(-8, 8)), np.diff(x)
            beside = np.minimum(np.r_[np.inf, widths[:-1]], np.r_[widths[1:], np.inf])
            if not (
                wide := (rises > 0.08) | (widths > 3 * beside) & (rises > 1e-4)
            ).any():
                break
            middles, places = (x[:-1] + widths / 2)[wide], np.flatnonzero(wide) + 1
            x = np.insert(x, places, middles)
            scores = np.insert(scores, places, self._scores(middles, loading, factor))
        kept = np.abs(scores) < 12
        for rising in x, scores:
            kept[kept] = np.r_[True, np.diff(np.maximum.accumulate(rising[kept])) > 0]
        self.score, self.value = (
            _Curve(x[kept], scores[kept]),
            _Curve(scores[kept], x[kept]),
        )

    def _scores(self, x: FloatArray, loading: float, factor: Driver) -> FloatArray:
        """The normal score of each x, once the factor is added."""
        values, weights = factor.rule((x[:, None] - self.value(BENDS)) / loading)
        given = self.score(x[:, None] - loading * values)
        small = (special.ndtr(-np.abs(given)) * np.sign(-given - 1e-300) * weights).sum(
            axis=1
        )
        below, above = (
            (weights * side).sum(axis=1) for side in (given >= 0, given < 0)
        )
        below, above = below + small, above - small
        return np.where(below < above, special.ndtri(below), -special.ndtri(above))


class _Line:
    def __init__(self, slope: float) -> None:
        self._slope = slope

    def __call__(self, x: FloatArray) -> FloatArray:
        return self._slope * x


class _Curve:
    """A cubic spline, with its slopes limited so that it rises, and level outside."""

    def __init__(self, x: FloatArray, y: FloatArray) -> None:
        chords = np.diff(y) / np.diff(x)
        most = 3 * np.minimum(np.r_[chords[0], chords], np.r_[chords, chords[-1]])
        steps = np.arange(x.size)
        dx, dy = (interpolate.CubicSpline(steps, v)(steps, 1) for v in (x, y))
        slopes = np.divide(dy, dx, out=most / 3, where=(dx > 0) & (dy > 0))
        self._spline: Any = interpolate.CubicHermiteSpline(
            x, y, np.minimum(slopes, most)
        )

    def __call__(self, x: FloatArray) -> FloatArray:
        return self._spline(np.clip(x, *self._spline.x[[0, -1]]))
