"""The two Fréchet bounds, and the families of Morgenstern and Plackett."""

import math
from typing import Any, ClassVar

import numpy as np

from .. import _checks as check
from .._checks import FloatArray
from ._base import Copula, TailDependence
from ._family import Family


class Comonotone(Copula):
    r"""Perfect positive dependence, :math:`M(u) = \min_i u_i`.

    Examples
    --------
    >>> Comonotone().cdf([0.3, 0.8])
    0.3
    """

    has_density = False

    def __init__(self, dim: int = 2) -> None:
        self.dim = check.dimension(dim)

    def __repr__(self) -> str:
        return f"Comonotone({f'dim={self.dim}' * (self.dim > 2)})"

    def kendall_tau(self) -> float:
        """One."""
        return 1.0

    def spearman_rho(self) -> float:
        """One."""
        return 1.0

    def tail_dependence(self) -> TailDependence:
        """One in both tails."""
        return TailDependence(1.0, 1.0)

    @property
    def _pair(self) -> Copula:
        return Comonotone()

    def _cdf(self, u: FloatArray) -> FloatArray:
        return u.min(axis=1)

    def _conditional(self, u: FloatArray, of: int) -> FloatArray:
        return (u[:, of] >= u[:, of - 1]).astype(float)

    def _inverse(self, u: FloatArray, of: int) -> FloatArray:
        return u[:, of - 1].copy()

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        return np.repeat(rng.random((n, 1)), self.dim, axis=1)

    def _reflected(self, flips: tuple[bool, ...]) -> Copula:
        return self if all(flips) else Countermonotone()


class Countermonotone(Copula):
    r"""Perfect negative dependence, :math:`W(u) = \max(u_1 + u_2 - 1, 0)`.

    Examples
    --------
    >>> Countermonotone().cdf([0.5, 0.75])
    0.25
    """

    has_density = False

    def __repr__(self) -> str:
        return "Countermonotone()"

    def kendall_tau(self) -> float:
        """Minus one."""
        return -1.0

    def spearman_rho(self) -> float:
        """Minus one."""
        return -1.0

    def tail_dependence(self) -> TailDependence:
        """Zero in both tails."""
        return TailDependence(0.0, 0.0)

    def _cdf(self, u: FloatArray) -> FloatArray:
        return np.maximum(u.sum(axis=1) - 1, 0)

    def _conditional(self, u: FloatArray, of: int) -> FloatArray:
        return (u.sum(axis=1) >= 1).astype(float)

    def _inverse(self, u: FloatArray, of: int) -> FloatArray:
        return 1 - u[:, 1 - of]

    def _reflected(self, flips: tuple[bool, ...]) -> Copula:
        return self if all(flips) else Comonotone()


class Morgenstern(Family):
    r"""The copula of Farlie, Gumbel and Morgenstern, a small step from independence.

    .. math:: C(u, v) = uv \, \big(1 + \theta (1 - u)(1 - v)\big)

    Parameters
    ----------
    theta : float
        From -1 to 1.

    Examples
    --------
    >>> round(Morgenstern(0.9).spearman_rho(), 9)
    0.3
    """

    _RANGES: ClassVar = {"theta": (-1.0, 1.0)}
    _SEARCH = _RANGES
    theta: float

    def __init__(self, theta: float) -> None:
        self._set(theta=theta)

    def kendall_tau(self) -> float:
        r""":math:`2\theta/9`."""
        return 2 * self.theta / 9

    def spearman_rho(self) -> float:
        r""":math:`\theta/3`."""
        return self.theta / 3

    def tail_dependence(self) -> TailDependence:
        """Zero in both tails."""
        return TailDependence(0.0, 0.0)

    def _cdf(self, u: FloatArray) -> FloatArray:
        return u.prod(axis=1) * (1 + self.theta * (1 - u).prod(axis=1))

    def _conditional(self, u: FloatArray, of: int) -> FloatArray:
        return u[:, of] * (1 + self.theta * (1 - 2 * u[:, 1 - of]) * (1 - u[:, of]))

    def _inverse(self, u: FloatArray, of: int) -> FloatArray:
        a = self.theta * (1 - 2 * u[:, 1 - of])
        return 2 * u[:, of] / (1 + a + np.sqrt((1 + a) ** 2 - 4 * a * u[:, of]))

    def _logpdf(self, u: FloatArray) -> FloatArray:
        return np.log1p(self.theta * (1 - 2 * u).prod(axis=1))


class Plackett(Family):
    r"""Plackett's copula: every cut of the square into four has the odds ratio theta.

    .. math:: \frac{C \, (1 - u - v + C)}{(u - C)(v - C)} = \theta

    Parameters
    ----------
    theta : float
        Positive. Independence is at 1, and smaller values give negative dependence.

    Examples
    --------
    >>> round(Plackett(9).blomqvist_beta(), 9)
    0.5
    """

    _RANGES: ClassVar = {"theta": (1e-12, math.inf)}
    _SEARCH: ClassVar = {"theta": (1e-5, 1e5)}
    theta: float

    def __init__(self, theta: float) -> None:
        self._set(theta=theta)
        check.moderate(self.theta, "theta")

    @classmethod
    def _spread(cls, value: Any) -> Any:
        return np.log(value)

    @classmethod
    def _gathered(cls, position: Any) -> Any:
        return np.exp(position)

    def spearman_rho(self) -> float:
        r""":math:`(\theta^2 - 1 - 2\theta\log\theta)/(\theta - 1)^2`."""
        x = math.log(self.theta)
        return (
            x / 3 if abs(x) < 1e-3 else (math.sinh(x) - x) / (2 * math.sinh(x / 2) ** 2)
        )

    def tail_dependence(self) -> TailDependence:
        """Zero in both tails."""
        return TailDependence(0.0, 0.0)

    def _parts(self, u: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """A sum, a mixed term and the root, each free of cancellation."""
        (a, b), k = u.T, self.theta - 1
        total, mixed = 1 + k * (a + b), a * (1 - b) + b * (1 - a)
        square = (
            1 + 2 * k * mixed + (k * (a - b)) ** 2
            if k > 0
            else total**2 - 4 * a * b * self.theta * k
        )
        return total, mixed, np.sqrt(square)

    def _cdf(self, u: FloatArray) -> FloatArray:
        total, _, root = self._parts(u)
        if_positive = 2 * self.theta * u.prod(axis=1) / (total + root)
        return np.where(total > 0, if_positive, (root - total) / (2 * (1 - self.theta)))

    def _conditional(self, u: FloatArray, of: int) -> FloatArray:
        given, v = u[:, 1 - of], u[:, of]
        return (
            1 - (1 - 2 * v + (self.theta - 1) * (given - v)) / self._parts(u)[2]
        ) / 2

    def _logpdf(self, u: FloatArray) -> FloatArray:
        _, mixed, root = self._parts(u)
        return np.log(self.theta * (1 + (self.theta - 1) * mixed)) - 3 * np.log(root)
