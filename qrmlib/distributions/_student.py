"""The t distribution with a given variance, and the normal as its limit.

Rolling forecasts make thousands of these, and freezing one of scipy's takes longer than
fitting a GARCH model.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from .. import _checks as check
from .._checks import FloatArray
from ._base import Distribution
from ._continuous import Continuous


def standardised_t(nu: float, mean: float = 0.0, std: float = 1.0) -> Distribution:
    r"""Student's t distribution with a given mean and standard deviation.

    scipy's ``t(nu)`` has variance :math:`\nu/(\nu-2)`, not 1. This one is multiplied
    by :math:`\sqrt{(\nu-2)/\nu}`, so it needs :math:`\nu > 2`. An infinite `nu` gives
    the normal distribution.

    Examples
    --------
    >>> round(standardised_t(4).ppf(0.99), 6)
    2.649492
    """
    return _Student(
        degrees_of_freedom(nu), check.number(mean, "mean"), check.positive(std, "std")
    )


def degrees_of_freedom(nu: float) -> float:
    """A number above 2, which may be infinite."""
    if isinstance(nu, float) and nu > 2:
        return float(nu)
    return float(check.greater_than(check.number(nu, "nu"), 2, "nu"))


@dataclass(frozen=True)
class _Student(Continuous):
    nu: float
    centre: float
    std: float

    def __repr__(self) -> str:
        if self.nu == math.inf:
            return f"norm(loc={self.centre:g}, scale={self.std:g})"
        return f"standardised_t({self.nu:g}, mean={self.centre:g}, std={self.std:g})"

    def mean(self) -> float:
        return self.centre

    @property
    def _scale(self) -> float:
        return self.std * math.sqrt(1 - 2 / self.nu)

    def _standard_cdf(self, t: FloatArray) -> FloatArray:
        return special.ndtr(t) if self.nu == math.inf else special.stdtr(self.nu, t)

    def _standard_ppf(self, u: FloatArray) -> FloatArray:
        if self.nu == math.inf:
            return special.ndtri(u)
        # Far out, stdtrit gives an infinity of the wrong sign.
        t = np.copysign(special.stdtrit(self.nu, u), u - 0.5)
        # In scipy 1.15 it has only about ten digits, and Newton's step adds the rest.
        gap = special.stdtr(self.nu, t) - u
        if not (rough := np.abs(gap) > 1e-13).any():
            return t
        density = self._scale * np.exp(self._logpdf(self.centre + self._scale * t))
        return t - np.divide(gap, density, out=np.zeros_like(gap), where=rough)

    def _cdf(self, x: FloatArray) -> FloatArray:
        return self._standard_cdf((x - self.centre) / self._scale)

    def _sf(self, x: FloatArray) -> FloatArray:
        return self._standard_cdf((self.centre - x) / self._scale)

    def _ppf(self, u: FloatArray) -> FloatArray:
        return self.centre + self._scale * self._standard_ppf(u)

    def _isf(self, q: FloatArray) -> FloatArray:
        return self.centre - self._scale * self._standard_ppf(q)

    def _logpdf(self, x: FloatArray) -> FloatArray:
        nu, square = self.nu, ((x - self.centre) / self._scale) ** 2
        if nu == math.inf:
            return -(square + math.log(2 * math.pi)) / 2 - math.log(self._scale)
        constant = special.betaln(nu / 2, 0.5) + math.log(self._scale * math.sqrt(nu))
        return -(nu + 1) / 2 * np.log1p(square / nu) - constant

    def _support(self) -> tuple[float, float]:
        return -math.inf, math.inf

    def _stop_loss(self, threshold: float) -> float:
        x, gap = np.float64(threshold), threshold - self.centre
        with np.errstate(all="ignore"):
            density, tail = np.exp(self._logpdf(x)), self._sf(x)  # type: ignore[arg-type]
        reach = self._scale * density * self._scale + density * gap * gap / self.nu
        return max(float(reach / (1 - 1 / self.nu) - gap * tail), 0.0)

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        normal = self.nu == math.inf
        t = rng.standard_normal(n) if normal else rng.standard_t(self.nu, n)
        return self.centre + self._scale * t
