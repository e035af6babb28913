"""The number of defaults among equal loans that share a random default probability."""

import math
from typing import Any

import numpy as np
from scipy import optimize, special

from .. import _checks as check
from .._checks import FloatArray
from .._numerics import integrate_panels, running_total
from ..distributions import Discrete

MOST_LOANS = 10**6


class _Defaults(Discrete):
    def __init__(self, n: int, default_prob: float, corr: float, name: str) -> None:
        self.n = check.size(n, "n")
        if self.n > MOST_LOANS:
            raise ValueError("n must be at most a million; use LargePortfolio")
        self.default_prob = p = check.fraction(default_prob, "default_prob")
        self._corr = check.fraction(corr, name)
        if p in (0, 1) or self._corr == 1:
            super().__init__([0, self.n], [1 - p, p])
            return
        k = np.arange(self.n + 1.0)
        mass = np.exp(self._log_pmf(k, np.full(k.size, self.n), p, self._corr))
        super().__init__(k, mass / mass.sum())

    def __repr__(self) -> str:
        given = f"{self.n}, {self.default_prob:.4g}, {self._corr:.4g}"
        return f"{type(self).__name__}({given})"

    @staticmethod
    def _log_pmf(k: FloatArray, n: Any, p: float, corr: float) -> FloatArray:
        raise NotImplementedError


class ProbitMixture(_Defaults):
    r"""The number of defaults among `n` equal loans, with one Gaussian factor.

    Given a standard normal :math:`Z`, it is binomial with the probability

    .. math:: \Phi\Big(\frac{\Phi^{-1}(p) + \sqrt\rho Z}{\sqrt{1 - \rho}}\Big).

    Parameters
    ----------
    n : int
        At most a million.
    default_prob, asset_corr : float
        :math:`p` and :math:`\rho`, each from 0 to 1.

    Examples
    --------
    >>> defaults = ProbitMixture(1000, 0.01, 0.2)
    >>> defaults.ppf(0.999), round(defaults.default_corr, 4)
    (147.0, 0.0241)
    """

    def __init__(self, n: int, default_prob: float, asset_corr: float) -> None:
        super().__init__(n, default_prob, asset_corr, "asset_corr")
        self.asset_corr = self._corr

    @property
    def default_corr(self) -> float:
        """The correlation of two loans' default indicators."""
        return default_correlation(self.default_prob, self.asset_corr)

    @staticmethod
    def _log_pmf(k: FloatArray, n: Any, p: float, corr: float) -> FloatArray:
        a, b = special.ndtri(p) / math.sqrt(1 - corr), math.sqrt(corr / (1 - corr))
        if b > 1000:
            raise ValueError("asset_corr must be at most 0.999999, or exactly 1")
        logs, edge = np.empty(k.size), (k == 0) | (k == n)
        for rows in np.array_split(np.flatnonzero(~edge), k.size // 4000 + 1):
            logs[rows] = _log_average(k[rows, None], n[rows, None], a, b, False)
        logs[edge] = _log_average(k[edge, None], n[edge, None], a, b, True)
        return logs + _log_choose(n, k)


def _log_average(k: Any, n: Any, a: float, b: float, edge: bool) -> FloatArray:
    """log E[q^k (1 - q)^(n - k)] for q = Phi(a + b Z).

    The integrand has one peak, which can be very narrow, so the points of the
    trapezoidal rule are laid round it.
    """

    def hazard(x: FloatArray) -> FloatArray:
        return math.sqrt(2 / math.pi) / special.erfcx(x / math.sqrt(2))

    peak = np.zeros(k.shape)
    for step in 40 * 0.5 ** np.arange(34):
        x = a + b * peak
        peak += step * np.sign(b * (k * hazard(-x) - (n - k) * hazard(x)) - peak)
    if edge:  # a cliff on one side, and the normal density on the other
        spacing = 0.3 / max(b * math.sqrt(2 * math.log(n.max(initial=1)) + 1), 1)
        offsets, width = np.arange(-9, 9, spacing), np.ones(k.shape)
    else:
        up, down = hazard(-x), hazard(x)
        width = (1 + b**2 * (k * up * (up + x) + (n - k) * down * (down - x))) ** -0.5
        offsets = np.arange(-21, 21, spacing := 0.35)
    z = peak + width * offsets
    x = a + b * z
    logs = k * special.log_ndtr(x) + (n - k) * special.log_ndtr(-x) - z**2 / 2
    top = logs.max(axis=1, keepdims=True)
    area = np.exp(logs - top).sum(axis=1, keepdims=True) * width * spacing
    return (top + np.log(area / math.sqrt(2 * math.pi))).ravel()


def _log_choose(n: Any, k: Any) -> FloatArray:
    return -np.log1p(n) - special.betaln(n - k + 1, k + 1)


class BetaMixture(_Defaults):
    r"""The number of defaults among `n` loans with a beta-distributed probability.

    The beta law has :math:`a = p(1 - \rho)/\rho` and :math:`b = (1 - p)(1 -
    \rho)/\rho`.

    Parameters
    ----------
    n : int
        At most a million.
    default_prob, default_corr : float
        :math:`p`, and the correlation :math:`\rho` of two loans' default indicators.
        That is much smaller than an asset correlation.

    Examples
    --------
    >>> BetaMixture(4, 0.5, 1 / 3).probabilities.round(9)
    array([0.2, 0.2, 0.2, 0.2, 0.2])
    """

    def __init__(self, n: int, default_prob: float, default_corr: float) -> None:
        super().__init__(n, default_prob, default_corr, "default_corr")
        self.default_corr = self._corr

    @staticmethod
    def _log_pmf(k: FloatArray, n: Any, p: float, corr: float) -> FloatArray:
        # As products, the beta functions lose no digits when the correlation is tiny.
        steps = np.arange(n.max()) * corr / (1 - corr)

        def rising(start: float, terms: Any) -> FloatArray:
            return np.r_[0, running_total(np.log(start + steps))][terms.astype(int)]

        return _log_choose(n, k) + rising(p, k) + rising(1 - p, n - k) - rising(1, n)


def default_correlation(default_prob: float, asset_corr: float) -> float:
    r"""The correlation of the default indicators of two like firms with normal assets.

    .. math::

        \frac1{2\pi p(1 - p)} \int_0^{\arcsin\rho} e^{-\Phi^{-1}(p)^2/(1 + \sin t)} dt

    Examples
    --------
    >>> round(default_correlation(0.5, 0.5), 9)
    0.333333333
    """
    p = check.level(default_prob, "default_prob")
    edges = np.linspace(0, math.asin(check.fraction(asset_corr, "asset_corr")), 5)
    square, log_variance = special.ndtri(p) ** 2, math.log(2 * math.pi * p * (1 - p))
    areas = integrate_panels(
        lambda t: np.exp(-square / (1 + np.sin(t)) - log_variance), edges
    )
    return min(float(areas.sum()), 1.0)


def asset_correlation(default_prob: float, default_corr: float) -> float:
    """The inverse of `default_correlation`.

    Examples
    --------
    >>> round(asset_correlation(0.01, 0.0241), 3)
    0.2
    """
    target = check.fraction(default_corr, "default_corr")
    if target >= default_correlation(default_prob, 1):
        return 1.0
    return float(
        optimize.brentq(
            lambda rho: default_correlation(default_prob, rho) - target,
            0,
            1,
            xtol=1e-15,
        )
    )
