"""The two families of extreme value theory, with the textbook sign of the shape."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .. import _checks as check
from .._checks import FloatArray
from ._continuous import Continuous


def _log(xi: float, z: FloatArray) -> FloatArray:
    """log(1 + xi z) / xi, continuous through xi = 0 and infinite off the support."""
    if abs(xi) < 1e-200:
        return z
    return np.log1p(np.maximum(xi * z, -1)) / xi


def _exp(xi: float, y: FloatArray) -> FloatArray:
    """(exp(xi y) - 1) / xi, the inverse of `_log`."""
    return y if abs(xi) < 1e-200 else np.expm1(xi * y) / xi


@dataclass(frozen=True)
class GPD(Continuous):
    r"""Generalised Pareto distribution.

    .. math:: P(L > x) = (1 + \xi x / \beta)^{-1/\xi}, \qquad x \ge 0,

    which is the exponential distribution at :math:`\xi = 0`, and ends at
    :math:`-\beta/\xi` for :math:`\xi < 0`.

    Parameters
    ----------
    xi : float
        Shape. The larger it is, the heavier the tail; from 1 on the mean is infinite.
    beta : float
        Scale, in the units of the loss.

    Examples
    --------
    >>> round(GPD(xi=0.5, beta=1.0).ppf(0.99), 6)
    18.0
    """

    xi: float
    beta: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "xi", check.number(self.xi, "xi"))
        object.__setattr__(self, "beta", check.positive(self.beta, "beta"))

    def mean(self) -> float:
        r"""Expected loss, :math:`\beta/(1 - \xi)` for :math:`\xi < 1`."""
        return self._stop_loss(0.0)

    def _hazard(self, x: FloatArray) -> FloatArray:
        return _log(self.xi, np.maximum(x, 0) / self.beta)

    def _cdf(self, x: FloatArray) -> FloatArray:
        return -np.expm1(-self._hazard(x))

    def _sf(self, x: FloatArray) -> FloatArray:
        return np.exp(-self._hazard(x))

    def _logpdf(self, x: FloatArray) -> FloatArray:
        decay = 0.0 if self.xi == -1 else (1 + self.xi) * self._hazard(x)
        inside = (x >= 0) & (x <= self._support()[1])
        return np.where(inside, -np.log(self.beta) - decay, -np.inf)

    def _ppf(self, u: FloatArray) -> FloatArray:
        return self.beta * _exp(self.xi, -np.log1p(-u))

    def _isf(self, q: FloatArray) -> FloatArray:
        return self.beta * _exp(self.xi, -np.log(q))

    def _support(self) -> tuple[float, float]:
        return 0.0, -self.beta / self.xi if self.xi < 0 else np.inf

    def _stop_loss(self, threshold: float) -> float:
        if self.xi >= 1:
            return np.inf
        t = max(threshold, 0.0)
        mean_excess = max(self.beta + self.xi * t, 0.0) / (1 - self.xi)
        with np.errstate(all="ignore"):
            return float(self._sf(np.array(t)) * mean_excess + (t - threshold))


@dataclass(frozen=True)
class GEV(Continuous):
    r"""Generalised extreme value distribution.

    .. math:: P(L \le x) = \exp\big(-(1 + \xi (x - \mu)/\sigma)^{-1/\xi}\big),

    which is the Gumbel distribution at :math:`\xi = 0`.

    Parameters
    ----------
    xi : float
        Shape, positive for a heavy tail. scipy's ``genextreme`` takes ``-xi``.
    mu, sigma : float
        Location and scale, in the units of the loss.

    Examples
    --------
    >>> round(GEV(xi=0.5, mu=0.0, sigma=1.0).ppf(0.99), 6)
    17.949853
    """

    xi: float
    mu: float
    sigma: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "xi", check.number(self.xi, "xi"))
        object.__setattr__(self, "mu", check.number(self.mu, "mu"))
        object.__setattr__(self, "sigma", check.positive(self.sigma, "sigma"))

    def mean(self) -> float:
        r"""Expected loss, :math:`\mu + \sigma(\Gamma(1-\xi) - 1)/\xi` if finite."""
        if self.xi >= 1:
            return np.inf
        if abs(self.xi) < 1e-3:  # the formula cancels
            return super().mean()
        return float(self.mu + self.sigma * (special.gamma(1 - self.xi) - 1) / self.xi)

    def _gumbel(self, x: FloatArray) -> FloatArray:
        return _log(self.xi, (x - self.mu) / self.sigma)

    def _cdf(self, x: FloatArray) -> FloatArray:
        return np.exp(-np.exp(-self._gumbel(x)))

    def _sf(self, x: FloatArray) -> FloatArray:
        return -np.expm1(-np.exp(-self._gumbel(x)))

    def _logpdf(self, x: FloatArray) -> FloatArray:
        if self.xi == -1:  # the only shape with a finite, positive density at the end
            z = (x - self.mu) / self.sigma - 1
            return np.where(z <= 1e-9, np.minimum(z, 0) - np.log(self.sigma), -np.inf)
        y = self._gumbel(x)
        log_density = -np.log(self.sigma) - (1 + self.xi) * y - np.exp(-y)
        return np.where(np.isfinite(y), log_density, -np.inf)

    def _ppf(self, u: FloatArray) -> FloatArray:
        return self.mu + self.sigma * _exp(self.xi, -np.log(-np.log(u)))

    def _isf(self, q: FloatArray) -> FloatArray:
        return self.mu + self.sigma * _exp(self.xi, -np.log(-np.log1p(-q)))

    def _support(self) -> tuple[float, float]:
        if self.xi == 0:
            return -np.inf, np.inf
        end = self.mu - self.sigma / self.xi
        return (end, np.inf) if self.xi > 0 else (-np.inf, end)
