"""Bivariate extreme value copulas."""

import math
from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from .._numerics import integrate_panels
from ..distributions._base import plain
from . import _unit
from ._base import Copula, TailDependence
from ._family import Family


class ExtremeValue(Copula):
    r"""A max-stable copula, which is fixed by its Pickands function A.

    .. math:: C(u, v) = (uv)^{A(t)}, \qquad t = \log v / \log(uv)

    This is the parent of `Galambos` and `MarshallOlkin`. For a function of your own,
    use `from_pickands`.

    Examples
    --------
    >>> Galambos(1).pickands(0.5), Galambos(1).tail_dependence().upper
    (0.75, 0.5)
    """

    def pickands(self, t: ArrayLike) -> Any:
        """The dependence function A."""
        with np.errstate(all="ignore"):
            return plain(self._pickands(check.levels(t, "t", closed=True)))

    def kendall_tau(self) -> float:
        r""":math:`\int_0^1 t(1-t)/A(t) \, dA'(t)`, integrated by parts."""

        def integrand(t: FloatArray) -> FloatArray:
            by_x, by_y = self._slopes(t)
            return 1 - by_x * by_y / self._pickands(t) ** 2

        return float(integrate_panels(integrand, np.linspace(0, 1, 9), 1e-10, 1).sum())

    def spearman_rho(self) -> float:
        r""":math:`12 \int_0^1 (1 + A(t))^{-2} \, dt - 3`."""
        parts = integrate_panels(
            lambda t: (1 + self._pickands(t)) ** -2, np.linspace(0, 1, 9)
        )
        return float(12 * parts.sum() - 3)

    def tail_dependence(self) -> TailDependence:
        """2 - 2 A(1/2) in the upper tail. Only the comonotone has any in the lower."""
        upper = 2 - 2 * self.pickands(0.5)
        return TailDependence(float(upper > 1 - 1e-12), upper)

    @abstractmethod
    def _pickands(self, t: FloatArray) -> FloatArray: ...

    def _slopes(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The derivatives of -log C by x = -log u and by y = -log v."""
        a, slope = (
            self._pickands(t),
            _unit.slope(self._pickands, t.clip(1e-6, 1 - 1e-6)),
        )
        return a - t * slope, a + (1 - t) * slope

    def _bend(self, t: FloatArray) -> FloatArray:
        """t (1 - t) A''(t)."""
        return t * _unit.slope(lambda s: self._slopes(s)[1], t, 1e-3)

    def _polar(self, u: FloatArray) -> tuple[FloatArray, FloatArray]:
        total = -np.log(u).sum(axis=1)
        return total, -np.log(u[:, 1]) / total

    def _cdf(self, u: FloatArray) -> FloatArray:
        total, t = self._polar(u)
        return np.exp(-total * self._pickands(t))

    def _conditional(self, u: FloatArray, of: int) -> FloatArray:
        return self._cdf(u) / u[:, 1 - of] * self._slopes(self._polar(u)[1])[1 - of]

    def _logpdf(self, u: FloatArray) -> FloatArray:
        total, t = self._polar(u)
        by_x, by_y = self._slopes(t)
        factor = np.maximum(by_x * by_y + self._bend(t) / total, 0)
        return total * (1 - self._pickands(t)) + np.log(factor)


class Galambos(Family, ExtremeValue):
    r"""Galambos's copula, the limit for maxima under a survival Clayton copula.

    .. math:: A(t) = 1 - \big(t^{-\theta} + (1-t)^{-\theta}\big)^{-1/\theta}

    Parameters
    ----------
    theta : float
        At least 0, which is independence.

    Examples
    --------
    >>> Galambos(1).tail_dependence()
    TailDependence(lower=0.0, upper=0.5)
    """

    _RANGES: ClassVar = {"theta": (0.0, math.inf)}
    _SEARCH: ClassVar = {"theta": (0.0, 50.0)}
    theta: float

    def __init__(self, theta: float) -> None:
        self._set(theta=theta)

    def _log_shares(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The logarithms of 1 - A divided by 1 - t, and divided by t."""
        theta = max(self.theta, 1e-5)
        odds = theta * (np.log(t) - np.log1p(-t))
        return -np.logaddexp(0, -odds) / theta, -np.logaddexp(0, odds) / theta

    def _pickands(self, t: FloatArray) -> FloatArray:
        return 1 - t * np.exp(self._log_shares(t)[1])

    def _slopes(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        x, y = self._log_shares(t)
        return -np.expm1((1 + self.theta) * x), -np.expm1((1 + self.theta) * y)

    def _bend(self, t: FloatArray) -> FloatArray:
        x, y = self._log_shares(t)
        return (1 + self.theta) * np.exp((1 + self.theta) * x + self.theta * y) / t


class MarshallOlkin(Family, ExtremeValue):
    r"""The survival copula of two lifetimes that a common shock can end together.

    .. math:: C(u, v) = \min(u^{1-\alpha} v, \; u v^{1-\beta})

    It puts mass on the curve :math:`u^\alpha = v^\beta`, and so has no density.

    Parameters
    ----------
    alpha, beta : float
        For each lifetime, the chance that it is the common shock that ends it.

    Examples
    --------
    >>> MarshallOlkin(0.25, 0.75).tail_dependence().upper
    0.25
    """

    _RANGES: ClassVar = {"alpha": (0.0, 1.0), "beta": (0.0, 1.0)}
    _SEARCH = _RANGES
    has_density = False
    alpha: float
    beta: float

    def __init__(self, alpha: float, beta: float) -> None:
        self._set(alpha=alpha, beta=beta)
        self.has_density = self.alpha * self.beta == 0

    def kendall_tau(self) -> float:
        r""":math:`\alpha\beta/(\alpha + \beta - \alpha\beta)`: the curve's mass."""
        both = self.alpha * self.beta
        return both and both / (self.alpha + self.beta - both)

    def _pickands(self, t: FloatArray) -> FloatArray:
        return 1 - np.minimum(self.alpha * (1 - t), self.beta * t)

    def _slopes(self, t: FloatArray) -> tuple[FloatArray, FloatArray]:
        first, second = self.alpha * (1 - t), self.beta * t
        return 1 - self.alpha * (first < second), 1 - self.beta * (second < first)

    def _bend(self, t: FloatArray) -> FloatArray:
        return 0 * t

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        own, common = rng.standard_exponential((n, 2)), rng.standard_exponential((n, 1))
        shares = np.array([self.alpha, self.beta])
        return np.exp(-np.minimum(own / (1 - shares), common / shares))


class CuadrasAuge(MarshallOlkin):
    r"""The symmetric `MarshallOlkin` copula, :math:`\min(u, v)^\theta (uv)^{1-\theta}`.

    Parameters
    ----------
    theta : float
        From 0, which is independence, to 1, which is comonotone.

    Examples
    --------
    >>> CuadrasAuge.from_tau(1 / 3)
    CuadrasAuge(theta=0.5)
    """

    _RANGES: ClassVar = {"theta": (0.0, 1.0)}
    _SEARCH = _RANGES
    theta: float

    def __init__(self, theta: float) -> None:
        self._set(theta=theta)
        self.alpha = self.beta = self.theta
        self.has_density = self.theta == 0
