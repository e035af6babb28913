"""What all Archimedean copulas share.

A family gives the logarithms of its generator phi, of -phi', and of the sizes of the
derivatives of the inverse psi. In logarithms nothing overflows at strong dependence.
"""

import copy
import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from .._numerics import log_sum
from ..distributions._base import plain
from . import _unit
from ._base import Copula, TailDependence, checked


class Archimedean(Copula):
    r"""A copula of the form :math:`\varphi^{-1}(\varphi(u_1) + \dots + \varphi(u_d))`.

    This is the parent of `Clayton`, `Gumbel`, `Frank`, `Joe` and their relatives. For a
    generator of your own, use `from_generator`.

    Examples
    --------
    >>> from qrmlib.copulas import Clayton
    >>> round(Clayton(1).generator(0.2), 9), round(Clayton(1).kendall_function(0.5), 9)
    (4.0, 0.75)
    """

    def generator(self, u: ArrayLike) -> Any:
        r"""The generator :math:`\varphi(u)`."""
        with np.errstate(all="ignore"):
            return plain(np.exp(self._log_phi(check.levels(u, "u", closed=True))))

    def inverse_generator(self, s: ArrayLike) -> Any:
        r"""The inverse of the generator, which is 0 beyond :math:`\varphi(0)`."""
        with np.errstate(all="ignore"):
            log_s = np.log(check.greater_than(s, 0, "s", or_equal=True))
            return plain(np.exp(self._log_psi(log_s, 0)))

    def kendall_function(self, t: ArrayLike) -> Any:
        r"""The cdf of C(U), which in two dimensions is :math:`t - \varphi/\varphi'`."""
        u = _unit.inside(check.levels(t, "t", closed=True))
        with np.errstate(all="ignore"):
            return plain(self._kendall(u).clip(0, 1))

    def kendall_tau(self) -> float:
        r"""Kendall's tau, :math:`1 + 4 \int_0^1 \varphi(t)/\varphi'(t) \, dt`."""
        t, weights = _unit.rule(401)
        with np.errstate(all="ignore"):
            return float(
                1 - 4 * np.exp(self._log_phi(t) - self._log_slope(t)) @ weights
            )

    @abstractmethod
    def _log_phi(self, u: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _log_slope(self, u: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _log_psi(self, log_s: FloatArray, order: int) -> FloatArray: ...

    def _log_frailty(self, n: int, rng: np.random.Generator) -> FloatArray | None:
        """Draws of the variable whose Laplace transform is psi, if there is one."""
        return None

    @property
    def _pair(self) -> Copula:
        if self.dim == 2:
            return self
        pair = copy.copy(self)
        pair.dim, pair.labels = 2, None
        return pair

    def _kendall(self, t: FloatArray) -> FloatArray:
        log_s = self._log_phi(t)
        total = t + np.exp(log_s - self._log_slope(t))
        for k in range(2, self.dim):
            total += np.exp(k * log_s + self._log_psi(log_s, k) - math.lgamma(k + 1))
        return total

    def _cdf(self, u: FloatArray) -> FloatArray:
        return np.exp(self._log_psi(log_sum(self._log_phi(u.T.copy())), 0))

    def _logpdf(self, u: FloatArray) -> FloatArray:
        columns = u.T.copy()
        log_s = log_sum(self._log_phi(columns))
        return self._log_psi(log_s, self.dim) + self._log_slope(columns).sum(axis=0)

    def _conditional(self, u: FloatArray, of: int) -> FloatArray:
        terms, k = self._log_phi(u.T.copy()), self.dim - 1
        given = log_sum(np.delete(terms, of, axis=0))
        below = self._log_psi(given, k) if k > 1 else -self._log_slope(u[:, 1 - of])
        return np.exp(self._log_psi(np.logaddexp(given, terms[of]), k) - below)

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        if (log_v := self._log_frailty(n, rng)) is not None:
            log_s = np.log(rng.standard_exponential((self.dim, n))) - log_v
        else:  # pick a level curve by Kendall's function, and a point on it
            level, share = rng.random((2, n))
            t = _unit.first_true(lambda t: self._kendall(t) >= level, n)
            log_s = np.log([share, 1 - share]) + self._log_phi(t)
        return np.exp(self._log_psi(log_s, 0)).T


@cache
def log_coefficients(kind: str, a: float, order: int) -> FloatArray:
    """Of the polynomial in a derivative of psi, for the powers 1 to `order`.

    Differentiating once more sends the power j to j and j + 1, with positive factors.
    """
    logs = np.zeros(1)
    for k in range(1, order):
        j = np.arange(1, k + 1)
        stay, rise = (k - a * j, a + 0 * j) if kind == "power" else (j, j - a)
        with np.errstate(divide="ignore"):
            logs = np.logaddexp(
                np.r_[logs + np.log(stay), -np.inf], np.r_[-np.inf, logs + np.log(rise)]
            )
    return logs


def log_polynomial(logs: FloatArray, term: Callable[[int], FloatArray]) -> FloatArray:
    return log_sum(np.array([c + term(j) for j, c in enumerate(logs, start=1)]))


class Independence(Archimedean):
    r"""The copula :math:`u_1 \cdots u_d`, whose generator is :math:`-\log u`.

    Examples
    --------
    >>> round(Independence(3).cdf([0.5, 0.5, 0.2]), 9)
    0.05
    """

    has_density = True

    def __init__(self, dim: int = 2) -> None:
        self.dim = check.dimension(dim)

    def __repr__(self) -> str:
        return f"Independence({f'dim={self.dim}' * (self.dim > 2)})"

    def kendall_tau(self) -> float:
        """Zero."""
        return 0.0

    def spearman_rho(self) -> float:
        """Zero."""
        return 0.0

    def tail_dependence(self) -> TailDependence:
        """Zero in both tails."""
        return TailDependence(0.0, 0.0)

    def _log_phi(self, u: FloatArray) -> FloatArray:
        return np.log(-np.log(u))

    def _log_slope(self, u: FloatArray) -> FloatArray:
        return -np.log(u)

    def _log_psi(self, log_s: FloatArray, order: int) -> FloatArray:
        return -np.exp(log_s)

    def _log_frailty(self, n: int, rng: np.random.Generator) -> FloatArray:
        return np.zeros(n)

    def _reflected(self, flips: tuple[bool, ...]) -> Copula:
        return self


class ExteriorPower(Archimedean):
    r"""The Archimedean copula with the generator :math:`\varphi^\beta`.

    It adds dependence in the upper tail.

    Parameters
    ----------
    copula : Archimedean
        The copula with the generator :math:`\varphi`.
    beta : float
        At least 1.

    Examples
    --------
    >>> ExteriorPower(Independence(), 2).kendall_tau()
    0.5
    """

    def __init__(self, copula: Archimedean, beta: float) -> None:
        if not isinstance(checked(copula), Archimedean):
            raise ValueError(
                f"an exterior power needs a generator, which {copula} lacks"
            )
        self._base, self.dim = copula, copula.dim
        self._power = check.at_least(beta, 1, "beta")
        self.has_density = copula.has_density

    def __repr__(self) -> str:
        return f"ExteriorPower({self._base}, {self._power:g})"

    def kendall_tau(self) -> float:
        r"""The distance of Kendall's tau from 1 is divided by :math:`\beta`."""
        return 1 - (1 - self._base.kendall_tau()) / self._power

    def tail_dependence(self) -> TailDependence:
        r"""The lower one, and 2 less the upper, go to the power :math:`1/\beta`."""
        base, a = self._base.tail_dependence(), 1 / self._power
        return TailDependence(base.lower**a, 2 - (2 - base.upper) ** a)

    def _log_phi(self, u: FloatArray) -> FloatArray:
        return self._power * self._base._log_phi(u)

    def _log_slope(self, u: FloatArray) -> FloatArray:
        outer = math.log(self._power) + (self._power - 1) * self._base._log_phi(u)
        return outer + self._base._log_slope(u)

    def _log_psi(self, log_s: FloatArray, order: int) -> FloatArray:
        a = 1 / self._power
        inner = a * log_s
        if order == 0:
            return self._base._log_psi(inner, 0)
        logs = log_coefficients("power", a, order) + math.log(a)
        return (
            log_polynomial(logs, lambda j: j * inner + self._base._log_psi(inner, j))
            - order * log_s
        )

    def _log_frailty(self, n: int, rng: np.random.Generator) -> FloatArray | None:
        log_v, a = self._base._log_frailty(n, rng), 1 / self._power
        if log_v is None or a == 1:
            return log_v
        # Kanter's formula for a positive stable variable.
        angle, e = np.pi * (1 - rng.random(n)), rng.standard_exponential(n)
        sine = np.sin(angle)
        stable = np.log(np.sin((1 - a) * angle) / (sine * e)) * (1 - a) / a
        return log_v / a + stable + np.log(np.sin(a * angle) / sine)
