"""Expectations under a density."""

from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from .._numerics import Function, integrate_tail
from ._base import Distribution, plain


class Continuous(Distribution):
    """A distribution with a density."""

    def pdf(self, x: ArrayLike) -> Any:
        """Density."""
        return plain(np.exp(self.logpdf(x)))

    def logpdf(self, x: ArrayLike) -> Any:
        """Logarithm of the density."""
        with np.errstate(all="ignore"):
            return plain(self._logpdf(check.not_missing(x, "x")))

    @abstractmethod
    def _logpdf(self, x: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _ppf(self, u: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _isf(self, q: FloatArray) -> FloatArray: ...

    def _quantile(self, level: FloatArray, upper: bool = False) -> FloatArray:
        return self._ppf(level)

    def _expect(self, h: Function, lower: float, upper: float) -> float:
        with np.errstate(all="ignore"):
            median = float(self._ppf(np.array(0.5)))
            return self._half(h, max(lower, median), upper, 1) + self._half(
                h, min(upper, median), lower, -1
            )

    def _half(self, h: Function, near: float, far: float, side: int) -> float:
        """The expectation between two points on one side of the median.

        Many of scipy's quantiles are slow, and far out they are lost to rounding, so
        the density is tried first. It will not do if it or `h` is infinite at the end
        of the support, or if it has mass beyond a gap where the integration misses it.
        """
        beyond, inverse = (self._sf, self._isf) if side > 0 else (self._cdf, self._ppf)
        end = float(np.clip(far, *self._support()))
        if side * near >= side * end:
            return 0.0
        outside = float(beyond(np.array(end)))
        mass = float(beyond(np.array(near))) - outside
        if mass <= 0:
            return 0.0
        if (
            mass < 1e-8 * outside
        ):  # a sliver, in which a rule would chase rounding noise
            return mass * float(h(np.array([(near + end) / 2]))[0])

        def density(x: FloatArray) -> FloatArray:
            values = np.nan_to_num(np.exp(self._logpdf(x)), nan=0.0, posinf=0.0)
            return np.where(side * x < side * end, values, 0.0)

        step = side * (float(inverse(np.array(outside + mass / 2))) - near)
        steep = False
        if np.isfinite(end):
            close, closer = self._logpdf(end + (near - end) * np.array([1e-6, 1e-10]))
            steep = closer > close + 1e-3
        unbounded = bool(np.isfinite(end) and np.isinf(h(np.array([end]))[0]))
        if 0 < step < np.inf and not (steep or unbounded):
            step *= side
            # exp(X) has no mean under a t, but only overflows long after it has
            # seemed to die away.
            probes = near + step * 2.0 ** np.arange(320)
            overflow = probes[np.isinf(h(probes))][:1]
            if (density(overflow) > 1e-290).any():
                return float(h(overflow)[0])
            found = integrate_tail(density, lambda _, f: f, near, step)
            if abs(found - mass) <= 1e-7 * mass + 1e-14:
                # The lift keeps the density in view where h is close to zero.
                lift = float(h(np.array([near + step]))[0])
                total = integrate_tail(
                    density, lambda x, f: (h(x) + lift) * f, near, step
                )
                return total - lift * found

        def at_quantile(y: FloatArray, _: FloatArray) -> FloatArray:
            x = inverse(outside + mass / y)
            blurred = unbounded & (np.abs(x - end) < 2.0**-24 * abs(end))
            return np.where(blurred | np.isinf(x), np.nan, h(x) * mass / y**2)

        return integrate_tail(np.ones_like, at_quantile, 1.0, 1.0)
