"""The named Archimedean families."""

import math
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from ..distributions._base import plain
from ._archimedean import (
    Archimedean,
    ExteriorPower,
    Independence,
    log_coefficients,
    log_polynomial,
)
from ._base import TailDependence
from ._family import Family
from ._unit import log_1m_exp, log_1m_exp_of_log, log_gamma, log_minus_log_1m

# Stands in for theta = 0, where the formulas have only a limit.
_ALMOST_ZERO = 1e-18


class _OneParameter(Family, Archimedean):
    _ANY_DIMENSION = True
    theta: float

    def __init__(self, theta: float, dim: int = 2) -> None:
        self._set(dim, theta=theta)
        self._theta = self.theta if abs(self.theta) > _ALMOST_ZERO else _ALMOST_ZERO


def _log_geometric(log_rate: FloatArray, rng: np.random.Generator) -> FloatArray:
    """log(1 + floor(E / rate)) for exponential E."""
    logs = np.log(rng.standard_exponential(log_rate.size)) - log_rate
    return np.where(logs > 36, logs, np.log1p(np.floor(np.exp(logs))))


class Clayton(_OneParameter):
    r"""Clayton's copula, with dependence in the lower tail.

    .. math:: \varphi(u) = (u^{-\theta} - 1)/\theta

    Parameters
    ----------
    theta : float
        At least 0, which is independence. In two dimensions it may go down to -1.
    dim : int
        The number of variables.

    Examples
    --------
    >>> Clayton(2).kendall_tau(), Clayton.from_tau(0.5)
    (0.5, Clayton(theta=2))
    """

    _RANGES: ClassVar = {"theta": (-1.0, math.inf)}
    _SEARCH: ClassVar = {"theta": (-1.0, 200.0)}
    _NEGATIVE_IN_TWO = True

    def __init__(self, theta: float, dim: int = 2) -> None:
        super().__init__(theta, dim)
        self.has_density = self.theta > -1

    def kendall_tau(self) -> float:
        r""":math:`\theta/(\theta + 2)`."""
        return self.theta / (self.theta + 2)

    def tail_dependence(self) -> TailDependence:
        r""":math:`2^{-1/\theta}` in the lower tail, for a positive theta."""
        return TailDependence(2 ** (-1 / self.theta) if self.theta > 0 else 0.0, 0.0)

    def _log_phi(self, u: FloatArray) -> FloatArray:
        x = -self._theta * np.log(u)
        return np.maximum(x, 0) + np.log(np.expm1(-np.abs(x)) / -abs(self._theta))

    def _log_slope(self, u: FloatArray) -> FloatArray:
        return -(self._theta + 1) * np.log(u)

    def _log_psi(self, log_s: FloatArray, order: int) -> FloatArray:
        theta, x = self._theta, log_s + math.log(abs(self._theta))
        constant = np.log1p(theta * np.arange(order)).sum()
        if theta > 0:
            return constant - (1 / theta + order) * (
                np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))
            )
        return np.where(x < 0, constant - (1 / theta + order) * log_1m_exp(-x), -np.inf)

    def _log_frailty(self, n: int, rng: np.random.Generator) -> FloatArray | None:
        theta = self._theta
        return log_gamma(1 / theta, n, rng) + math.log(theta) if theta > 0 else None

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        if not 1e-3 < self.theta < 15:
            return super()._sample(n, rng)
        s = rng.standard_exponential((self.dim, n))  # nothing can overflow here
        s /= np.exp(log_gamma(1 / self.theta, n, rng))  # numpy is slow below shape 1
        s += 1
        return np.power(s, -1 / self.theta, out=s).T


class Gumbel(Family, ExteriorPower):
    r"""Gumbel's copula, with dependence in the upper tail. It is also max-stable.

    .. math:: \varphi(u) = (-\log u)^\theta

    Parameters
    ----------
    theta : float
        At least 1, which is independence.
    dim : int
        The number of variables.

    Examples
    --------
    >>> round(float(Gumbel(20, dim=3).pdf([0.7, 0.7, 0.7])), 6)
    469.150924
    """

    _RANGES: ClassVar = {"theta": (1.0, math.inf)}
    _SEARCH: ClassVar = {"theta": (1.0, 100.0)}
    _ANY_DIMENSION = True
    theta: float

    def __init__(self, theta: float, dim: int = 2) -> None:
        self._set(dim, theta=theta)
        self._base, self._power = Independence(dim), self.theta

    def pickands(self, t: ArrayLike) -> Any:
        r"""The dependence function, :math:`(t^\theta + (1-t)^\theta)^{1/\theta}`."""
        larger = np.maximum(share := check.levels(t, "t", closed=True), 1 - share)
        return plain(larger * (1 + (1 / larger - 1) ** self.theta) ** (1 / self.theta))


class GeneralisedClayton(Family, ExteriorPower):
    r"""The `ExteriorPower` of Clayton's copula, with dependence in both tails.

    .. math:: \varphi(u) = \big((u^{-\theta} - 1)/\theta\big)^\delta

    Parameters
    ----------
    theta, delta : float
        At least 0 and 1. Clayton has ``delta=1``, and Gumbel has ``theta=0``.
    dim : int
        The number of variables.

    Examples
    --------
    >>> GeneralisedClayton(2, 2).kendall_tau()
    0.75
    """

    _RANGES: ClassVar = {"theta": (0.0, math.inf), "delta": (1.0, math.inf)}
    _SEARCH: ClassVar = {"theta": (0.0, 50.0), "delta": (1.0, 50.0)}
    _ANY_DIMENSION = True
    theta: float
    delta: float

    def __init__(self, theta: float, delta: float, dim: int = 2) -> None:
        self._set(dim, theta=theta, delta=delta)
        self._base, self._power = Clayton(theta, dim), self.delta


class Frank(_OneParameter):
    r"""Frank's copula, with no dependence in either tail.

    .. math:: \varphi(u) = -\log\frac{e^{-\theta u} - 1}{e^{-\theta} - 1}

    Parameters
    ----------
    theta : float
        At least 0, which is independence. In two dimensions it may be negative.
    dim : int
        The number of variables.

    Examples
    --------
    >>> round(Frank(80).cdf([0.5, 0.5]), 10)
    0.4913356602
    """

    _RANGES: ClassVar = {"theta": (-math.inf, math.inf)}
    _SEARCH: ClassVar = {"theta": (-400.0, 400.0)}
    _NEGATIVE_IN_TWO = True

    def tail_dependence(self) -> TailDependence:
        """Zero in both tails."""
        return TailDependence(0.0, 0.0)

    def _log_phi(self, u: FloatArray) -> FloatArray:
        size = abs(self._theta)
        whole = log_1m_exp(size)
        log_gap = log_1m_exp(size * (1 - u)) - size * u - whole
        logs = log_minus_log_1m(log_gap, log_1m_exp(size * u) - whole)
        return logs if self._theta > 0 else np.logaddexp(logs, np.log(size * (1 - u)))

    def _log_slope(self, u: FloatArray) -> FloatArray:
        size = abs(self._theta)
        return math.log(size) - max(self._theta, 0) * u - log_1m_exp(size * u)

    def _log_psi(self, log_s: FloatArray, order: int) -> FloatArray:
        # With z = (1 - exp(-theta)) exp(-s), psi is -log(1 - z) / theta.
        theta, s, size = self._theta, np.exp(log_s), abs(self._theta)
        log_z = log_1m_exp(size) + max(-theta, 0) - s
        if theta < 0:
            rest = np.logaddexp(0, log_z)
            plain_log = np.where(log_z < -40, log_z, np.log(rest))
            return (log_z - order * rest if order else plain_log) - math.log(size)
        rest = np.logaddexp(log_1m_exp_of_log(log_s), -theta - s)
        if order == 0:
            return log_minus_log_1m(log_z, rest) - math.log(size)
        logs = log_coefficients("ratio", 0.0, order) - math.log(size)
        return log_polynomial(logs, lambda j: j * (log_z - rest))

    def _log_frailty(self, n: int, rng: np.random.Generator) -> FloatArray | None:
        if self._theta < 0:
            return None
        x = self._theta * (1 - rng.random(n))  # this mixes to the logarithmic law
        return _log_geometric(log_minus_log_1m(-x, log_1m_exp(x)), rng)

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        theta = self.theta
        if self.dim == 2 and 1e-3 < abs(theta) < 15:  # invert the conditional cdf
            u = rng.random((2, n))
            u[1] = (
                np.log1p(
                    u[1]
                    * math.expm1(-theta)
                    / (u[1] + (1 - u[1]) * np.exp(-theta * u[0]))
                )
                / -theta
            )
            return u.T
        if not 1e-3 < theta < 15:
            return super()._sample(n, rng)
        s = rng.standard_exponential((self.dim, n)) / -rng.logseries(
            -math.expm1(-theta), n
        )
        return (np.log1p(math.expm1(-theta) * np.exp(s)) / -theta).T


class Joe(_OneParameter):
    r"""Joe's copula, with dependence in the upper tail and very little in the lower.

    .. math:: \varphi(u) = -\log\big(1 - (1 - u)^\theta\big)

    Parameters
    ----------
    theta : float
        At least 1, which is independence.
    dim : int
        The number of variables.

    Examples
    --------
    >>> round(Joe(2).kendall_tau(), 6)
    0.355066
    """

    _RANGES: ClassVar = {"theta": (1.0, math.inf)}
    _SEARCH: ClassVar = {"theta": (1.0, 200.0)}

    def tail_dependence(self) -> TailDependence:
        r""":math:`2 - 2^{1/\theta}` in the upper tail."""
        return TailDependence(0.0, 2 - 2 ** (1 / self.theta))

    def _log_phi(self, u: FloatArray) -> FloatArray:
        x = -self.theta * np.log1p(-u)
        return log_minus_log_1m(-x, log_1m_exp(x))

    def _log_slope(self, u: FloatArray) -> FloatArray:
        x = -np.log1p(-u)
        return math.log(self.theta) - (self.theta - 1) * x - log_1m_exp(self.theta * x)

    def _log_psi(self, log_s: FloatArray, order: int) -> FloatArray:
        a, log_y = 1 / self.theta, log_1m_exp_of_log(log_s)  # psi is 1 - y^a
        if order == 0:
            return log_1m_exp(-a * log_y)
        logs, log_r = (
            log_coefficients("ratio", a, order) + math.log(a),
            -np.exp(log_s) - log_y,
        )
        return a * log_y + log_polynomial(logs, lambda j: j * log_r)

    def _log_frailty(self, n: int, rng: np.random.Generator) -> FloatArray:
        if (a := 1 / self.theta) == 1:
            return np.zeros(n)
        # Sibuya's law is geometric, with a chance of success that is Beta(a, 1 - a).
        odds = log_gamma(a, n, rng) - log_gamma(1 - a, n, rng)
        return _log_geometric(
            np.where(odds < -40, odds, np.log(np.logaddexp(0, odds))), rng
        )


class AliMikhailHaq(_OneParameter):
    r"""The copula of Ali, Mikhail and Haq, for weak dependence only.

    .. math:: \varphi(u) = \log\frac{1 - \theta(1 - u)}{u}

    Parameters
    ----------
    theta : float
        From 0, which is independence, to just below 1, where Kendall's tau is 1/3. In
        two dimensions it may go down to -1.
    dim : int
        The number of variables.

    Examples
    --------
    >>> round(AliMikhailHaq(0.8).cdf([0.5, 0.5]), 9)
    0.3125
    """

    _RANGES: ClassVar = {"theta": (-1.0, 1 - 2.0**-53)}
    _SEARCH: ClassVar = {"theta": (-1.0, 1 - 1e-9)}
    _NEGATIVE_IN_TWO = True

    def tail_dependence(self) -> TailDependence:
        """Zero in both tails."""
        return TailDependence(0.0, 0.0)

    def _log_phi(self, u: FloatArray) -> FloatArray:
        return np.log(np.log1p((1 - self.theta) * (1 - u) / u))

    def _log_slope(self, u: FloatArray) -> FloatArray:
        return (
            math.log(1 - self.theta)
            - np.log(u)
            - np.log(1 - self.theta + self.theta * u)
        )

    def _log_psi(self, log_s: FloatArray, order: int) -> FloatArray:
        theta, s = self._theta, np.exp(log_s)
        log_gap = s + np.log(1 - theta - theta * np.expm1(-s))  # of exp(s) - theta
        log_psi = math.log1p(-theta) - log_gap
        if theta < 0:
            return log_psi + sum(
                np.log1p(k * theta * np.exp(-log_gap)) for k in range(1, order + 1)
            )
        logs = log_coefficients("ratio", 0.0, order + 1)
        return log_psi + log_polynomial(
            logs, lambda j: (j - 1) * (math.log(theta) - log_gap)
        )

    def _log_frailty(self, n: int, rng: np.random.Generator) -> FloatArray | None:
        if self._theta < 0:
            return None
        return _log_geometric(np.full(n, math.log(-math.log(self._theta))), rng)
