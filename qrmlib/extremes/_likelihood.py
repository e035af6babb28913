"""Maximum likelihood for the GPD and the GEV, each as a search in one variable.

Scale the data to z in [0, 1], and straighten them by a = log(1 + tau z) / tau. With
the right tau > -1, GPD data become exponential and GEV data become Gumbel, with a
scale s such that xi = tau s. Those two fits are easy, so only tau has to be searched
for. The search runs over v = log(1 + tau), which has no bounds.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import optimize

from .._checks import FloatArray
from ..distributions import GEV, GPD

LOWEST, HIGHEST = -30.0, 90.0
_GRID = np.r_[-12, -9, -7, np.arange(-5.75, 6, 0.5), 7, 8.5, 10, 12, 15, 19, 24, 30]
_TAUS = np.expm1(_GRID).astype(np.float32)  # enough to choose a start, and quicker


def straighten(z: FloatArray, tau: float) -> FloatArray:
    return np.log1p(tau * z) / tau if abs(tau) > 1e-100 else z


def _slopes(z: FloatArray, a: FloatArray, tau: float) -> FloatArray:
    """The derivative of a by tau."""
    return (z / (1 + tau * z) - a) / tau if abs(tau) > 1e-8 else -z * z / 2


def _climb(score: Callable[[float], float], v: float) -> float:
    """The first maximum uphill from v, or the limit that was reached instead."""
    known = {v: score(v)}
    step = math.copysign(0.6, known[v])
    while LOWEST < v < HIGHEST:
        ahead = v + step
        known[ahead] = score(ahead)
        if known[ahead] * step <= 0:
            return optimize.brentq(
                lambda w: known.get(w) or score(w), v, ahead, xtol=1e-10
            )
        v, step = ahead, math.copysign(min(2 * abs(step), 1.5), step)
    return v


def _start(z: FloatArray) -> float:
    """The further the largest value is beyond a typical one, the larger is tau."""
    some = z[:: z.size // 200 + 1]
    typical = np.partition(some, some.size // 2)[some.size // 2]
    return min(math.log(0.2 / typical), 60.0) if typical > 0 else 0.0


def maximise_gpd(excesses: FloatArray) -> tuple[GPD, bool]:
    top, n = excesses.max(), excesses.size
    z = excesses / top
    shares = np.full(n, 1 / n)  # a dot product is the quickest mean of a short array

    # The best scale is the mean s of a, which leaves -log(s) - tau s - 1 a value.
    def score(v: float) -> float:
        tau = math.expm1(v)
        if abs(tau) < 1e-8:
            return float(z @ z / (2 * z.sum()) - z.sum() / n)
        t = tau * z
        xi, slope = float(shares.dot(np.log1p(t))), float(shares.dot(t / (t + 1.0)))
        # The factor makes this the derivative by v, which is nearly linear.
        return (xi - slope - xi * slope) / (tau * xi) * (1 + tau)

    if n <= 200:  # so few excesses can have more than one local maximum
        xi = np.log(1 + _TAUS[:, None] * z.astype(np.float32)).sum(axis=1) / n
        start = _GRID[np.where(xi > -1, np.log(xi / _TAUS) + xi, np.inf).argmin()]
    else:
        start = _start(z)
    v = _climb(score, float(start))
    tau = math.expm1(v)
    s = straighten(z, tau).sum() / n
    # The best fit with xi = -1 is uniform on [0, 1], with log-likelihood 0.
    if tau * s <= -1 or math.log(s) + tau * s + 1 > 0:
        return GPD(-1.0, top), True
    return GPD(tau * s, s * top), v < HIGHEST


def gumbel_rate(a: FloatArray, rate: float) -> tuple[float, FloatArray]:
    """One over the best Gumbel scale for a >= 0, and the terms exp(-rate a)."""
    mean = a.sum() / a.size
    for _ in range(100):  # Newton's method on a concave function
        terms = np.exp(-rate * a)
        weighted, total = terms * a, terms.sum()
        first = weighted.sum() / total
        variance = weighted @ a / total - first**2
        step = (1 / rate - mean + first) / (1 / rate**2 + variance)
        if abs(step) < 1e-11 * rate:
            break
        rate = max(rate + step, rate / 3)
    return rate, terms


def maximise_gev(maxima: FloatArray) -> tuple[GEV, bool]:
    low, top, n = maxima.min(), maxima.max(), maxima.size
    z = (maxima - low) / (top - low)
    relative_rate = 2.0  # the rate times the mean of a changes little with tau

    def straightened(v: float) -> tuple[float, FloatArray, float, FloatArray]:
        nonlocal relative_rate
        tau = math.expm1(v)
        a = straighten(z, tau)
        mean = a.sum() / n
        rate, terms = gumbel_rate(a, relative_rate / mean)
        relative_rate = rate * mean
        return tau, a, rate, terms

    def score(v: float) -> float:
        tau, a, rate, terms = straightened(v)
        slopes = _slopes(z, a, tau)
        return (
            rate * (terms @ slopes) / terms.sum()
            - ((rate + tau) * slopes.sum() + a.sum()) / n
        )

    v = _climb(score, _start(z))
    tau, a, rate, terms = straightened(v)
    log_mean = math.log(terms.sum() / n)
    loglik = math.log(rate) - (rate + tau) * a.sum() / n - log_mean - 1
    # The best fit with xi = -1 is a reversed exponential that ends at the top.
    gap = 1 - z.sum() / n
    if tau / rate <= -1 or loglik < -math.log(gap) - 1:
        sigma = gap * (top - low)
        return GEV(-1.0, top - sigma, sigma), True
    centre = -log_mean / rate  # the Gumbel's location, on the scale of a
    mu = math.expm1(tau * centre) / tau if tau else centre
    sigma = math.exp(tau * centre) / rate
    return GEV(tau / rate, low + (top - low) * mu, (top - low) * sigma), v < HIGHEST
