"""The best log-likelihood of a GPD or GEV when one quantity is held fixed."""

import math
from collections.abc import Callable

import numpy as np
from scipy import optimize

from .._checks import FloatArray
from ._likelihood import LOWEST, straighten


def _best(
    loglik: Callable[[float], float], start: float, low: float, high: float
) -> float:
    """The value of the first maximum uphill from `start`, between two limits."""

    def cost(t: float) -> float:
        with np.errstate(all="ignore"):
            value = -loglik(t)
        return value if value < 1e100 else 1e100

    middle = min(max(start, low), high)
    best, step = cost(middle), 0.25
    left, right = max(middle - step, low), min(middle + step, high)
    # Moving right first leads out of a region where the data are impossible.
    while middle < high and ((ahead := cost(right)) < best or best == 1e100):
        step *= 1.5
        left, middle, best, right = middle, right, ahead, min(right + step, high)
    while middle > low and (ahead := cost(left)) < best:
        step *= 1.5
        right, middle, best, left = middle, left, ahead, max(left - step, low)
    found = optimize.minimize_scalar(
        cost, bounds=(left, right), options={"xatol": 1e-7}
    )
    return -min(found.fun, best)


def _gpd(y: FloatArray, xi: float, beta: float) -> float:
    return -y.size * np.log(beta) - (1 + xi) * straighten(y / beta, xi).sum()


def gpd_at_shape(y: FloatArray, xi: float) -> float:
    least = max(-xi * y.max(), 0.0)  # a smaller scale makes the largest impossible
    typical = np.median(y)
    return _best(lambda t: _gpd(y, xi, least + typical * math.exp(t)), 0.0, -30, 30)


def gpd_at_measure(
    y: FloatArray, tail: float, excess: float, shortfall: bool, xi: float
) -> float:
    """With the VaR or ES at this tail probability of the GPD equal to `excess`."""

    def loglik(t: float) -> float:
        xi = -math.expm1(-t) if shortfall else t  # ES needs xi < 1
        per_scale = math.expm1(-xi * math.log(tail)) / xi if xi else -math.log(tail)
        if shortfall:
            per_scale = (per_scale + 1) * math.exp(t)
        return _gpd(y, xi, excess / per_scale)

    if shortfall:
        return _best(loglik, -math.log1p(-min(xi, 0.9)), -math.log(2) + 1e-9, 60)
    return _best(loglik, xi, -1 + 1e-9, 15)


def gev_at_shape(z: FloatArray, xi: float, scale: float) -> float:
    """For z scaled to [0, 1]; see `_likelihood` for the straightening."""

    def loglik(t: float) -> float:
        s = max(-xi, 0.0) + scale * math.exp(t)
        a = straighten(z / s, xi)
        return z.size * (-np.log(s * np.exp(-a).mean()) - 1) - (1 + xi) * a.sum()

    return _best(loglik, 0.0, -30, 30)


def gev_at_quantile(z: FloatArray, tail: float, quantile: float, v: float) -> float:
    """For z scaled to [0, 1], with the chance `tail` of exceeding `quantile`."""
    n, height = z.size, -math.log1p(-tail)

    def loglik(v: float) -> float:
        tau = math.expm1(v)
        if tau * quantile <= -1:
            return -np.inf
        a = straighten(z, tau)
        d = a - straighten(np.array(quantile), tau)
        total = d.sum()

        def score(rate: float) -> float:
            return n / rate - total + height * (d @ np.exp(np.minimum(-rate * d, 600)))

        # The likelihood is concave in the rate, and xi = tau / rate is at least -1.
        low, high = max(-tau, 1e-6 / np.abs(d).max()), 1 / np.abs(d).max()
        while score(high) > 0:
            low, high = max(low, high), 3 * high
        rate = optimize.brentq(score, low, high, rtol=1e-9) if score(low) > 0 else low
        spread = height * np.exp(-rate * d).sum()
        return n * math.log(height * rate) - rate * total - tau * a.sum() - spread

    lowest = math.log1p(-1 / quantile) + 1e-12 if quantile > 1 else LOWEST
    highest = math.log1p(-1 / quantile) - 1e-12 if quantile < 0 else v + 12
    return _best(loglik, v, lowest, max(highest, lowest + 1e-9))
