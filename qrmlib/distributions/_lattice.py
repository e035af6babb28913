"""scipy's distributions on the integers."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .. import _checks as check
from .._checks import FloatArray
from .._numerics import Function
from ._base import Distribution, plain, rounded_level
from ._discrete import Discrete
from ._scipy import ScipyLaw

_LONGEST_TABLE = 2**20
_LONGEST_SUM = 2**24


class Lattice(ScipyLaw):
    """A distribution on the integers plus a shift.

    The shift is kept apart, because scipy finds no mass at k + 0.1 once subtracting
    0.1 again has been rounded.
    """

    def __init__(self, law: Any) -> None:
        super().__init__(law)
        self._shift = 0.0
        self._summed = False
        if self._frozen:
            family, named = law.dist, dict(law.kwds)
            shapes, location = law.args[: family.numargs], law.args[family.numargs :]
            self._shift = float(named.pop("loc", sum(location)))
            self._law = family(*shapes, **named)
            self._summed = type(family)._cdf is stats.rv_discrete._cdf
        self._low, self._high = super()._support()

    def tabulated(self) -> Distribution:
        """The same law as a `Discrete`, if all its mass fits in a table."""
        median, pmf = float(self._ppf(np.array(0.5))), self._law.pmf
        reach = 2.0 ** np.arange(int(np.log2(_LONGEST_TABLE)) + 1)
        with np.errstate(all="ignore"):
            edge = np.maximum(pmf(median - reach), pmf(median + reach))
            for steps in reach[edge < 1e-150]:
                k = median + np.arange(-steps, steps + 1)
                mass = pmf(k)
                if abs(mass.sum() - 1) < 1e-6:
                    return Discrete(k + self._shift, mass / mass.sum())
        return self

    def pmf(self, x: ArrayLike) -> Any:
        at = check.not_missing(x, "x")
        k = self._floor(at)
        return plain(np.where(k + self._shift == at, self._law.pmf(k), 0.0))

    def mean(self) -> float:
        with np.errstate(all="ignore"):  # scipy works out the higher moments too
            return float(self._law.mean()) + self._shift

    def _too_wide(self) -> ValueError:
        return ValueError(
            f"{self} spreads over too many points to sum over; use a sample from it"
        )

    def _floor(self, x: FloatArray) -> FloatArray:
        k = np.round(x - self._shift)
        return k - (k + self._shift > x)

    def _within_reach(self, k: FloatArray) -> FloatArray:
        """For a family with no formula for its cdf, scipy sums the pmf in memory."""
        if self._summed and ((k > self._low + _LONGEST_SUM) & (k < self._high)).any():
            raise self._too_wide()
        return k

    def _cdf(self, x: FloatArray) -> FloatArray:
        return super()._cdf(self._within_reach(self._floor(x)))

    def _sf(self, x: FloatArray) -> FloatArray:
        return super()._sf(self._within_reach(self._floor(x)))

    def _support(self) -> tuple[float, float]:
        return self._low + self._shift, self._high + self._shift

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        return super()._sample(n, rng) + self._shift

    def _quantile(self, level: FloatArray, upper: bool = False) -> FloatArray:
        reach = 1.0
        while self._summed and (self._law.cdf(self._low + reach) < level).any():
            reach *= 16
            self._within_reach(np.array(self._low + 2 * reach))
        cdf, _ = rounded_level(level, upper)
        k = self._ppf(level)
        k = k - (self._law.cdf(k - 1) >= cdf) + (self._law.cdf(k) < cdf)
        return k + self._shift

    def _stop_loss(self, threshold: float) -> float:
        shortfall = self._expect(lambda x: threshold - x, -np.inf, threshold)
        return self.mean() - threshold + shortfall

    def _expect(self, h: Function, lower: float, upper: float) -> float:
        first = max(float(self._floor(np.array(lower))) + 1, self._low)
        last = min(float(self._floor(np.array(upper))), self._high)
        if np.isinf(first):
            raise self._too_wide()
        total = 0.0
        for start in first + np.arange(0, _LONGEST_SUM, _LONGEST_TABLE):
            k = np.arange(start, min(start + _LONGEST_TABLE, last + 1))
            part = float(h(k + self._shift) @ self._law.pmf(k))
            total += part
            if start + _LONGEST_TABLE > last or abs(part) < 1e-17 * abs(total):
                return total
        raise self._too_wide()
