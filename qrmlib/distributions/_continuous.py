"""Expectations under a density."""

from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from .._numerics import Function, integrate_panels, integrate_tail
from ._base import Distribution, plain

# Fractions of a probability, closing in on 0, where a quantile function may be steep.
_FRACTIONS = np.r_[0, 2.0 ** np.arange(-48, 1, 2)]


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
        """The expectation between two points on one side of the median."""
        beyond, inverse = (self._sf, self._isf) if side > 0 else (self._cdf, self._ppf)
        if side * near >= side * far:
            return 0.0
        mass = float(beyond(np.array(near)))
        if mass == 0:
            return 0.0
        end = float(np.clip(far, *self._support()))
        if np.isfinite(end):
            close, closer = self._logpdf(end + (near - end) * np.array([1e-6, 1e-10]))
            if closer > close + 1e-3:
                # The density is infinite where the support ends; the quantile is not.
                left = float(beyond(np.array(end)))
                edges = left + (mass - left) * _FRACTIONS
                return float(integrate_panels(lambda q: h(inverse(q)), edges).sum())

        # Many of scipy's quantiles are slow, and far out they and the tail
        # probabilities are lost to rounding. Its densities are sound.
        def density(x: FloatArray) -> FloatArray:
            values = np.nan_to_num(np.exp(self._logpdf(x)), nan=0.0, posinf=0.0)
            return np.where(side * x < side * end, values, 0.0)

        step = float(inverse(np.array(mass / 2))) - near
        if not 0 < side * step < np.inf:
            step = side * float(np.diff(self._ppf(np.array([0.25, 0.75])))[0])
        step = side * min(abs(step), abs(end - near))
        if step == 0:
            return 0.0
        return integrate_tail(density, lambda x, f: h(x) * f, near, step)
