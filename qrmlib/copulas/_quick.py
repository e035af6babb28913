"""A family's log-likelihood, with fast paths for the bivariate Clayton and Gumbel."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._checks import FloatArray
from ._families import Clayton, Gumbel

LogLikelihood = Callable[[FloatArray], float]


def log_likelihood(family: Any, u: FloatArray) -> LogLikelihood:
    def plain(theta: FloatArray) -> float:
        return float(family._build(theta, u.shape[1])._logpdf(u).sum())

    if u.shape[1] > 2 or family not in (Clayton, Gumbel):
        return plain
    first, second = -np.log(u.T)
    high, low = np.maximum(first, second), np.minimum(first, second)
    quick = (_clayton if family is Clayton else _gumbel)(high, low)
    return lambda theta: quick(theta[0]) if theta[0] > 1e-4 else plain(theta)


def quick_maximum(family: Any, loglik: LogLikelihood, u: FloatArray) -> float | None:
    """Successive parabolas from a rough tau, or None if they do not settle."""
    if u.shape[1] > 2 or family not in (Clayton, Gumbel):
        return None
    first, second = u.T - 0.5
    tau = 2 / math.pi * math.asin(min(max(12 * first @ second / len(u), 0), 1))
    if not 0.05 < tau < 0.9:
        return None

    def theta(x: float) -> float:
        return math.exp(x) + (family is Gumbel)

    def point(x: float) -> tuple[float, float]:
        return loglik(np.array([theta(x)])), x

    start = math.log((1.6 if family is Clayton else 1) * tau / (1 - tau))
    points = [point(start + step) for step in (-0.1, 0, 0.1)]
    for _ in range(10):
        (fa, a), (fb, b), (fc, c) = sorted(points)[-3:]
        slope = (fb - fc) / (b - c)
        bend = ((fa - fc) / (a - c) - slope) / (a - b)
        if not bend < 0 or abs((top := (b + c - slope / bend) / 2) - start) > 1.5:
            return None
        if abs(top - c) < 1e-6 or (abs(top - c) < 3e-5 and abs(a - c) < 0.01):
            return theta(top) if len(points) > 3 else None
        points.append(point(top))
    return None


def _sum_of_logs(x: FloatArray) -> float:
    """For values from 1 to 2, whose products cost far less than their logarithms."""
    return float(np.log(np.multiply.reduceat(x, np.arange(0, x.size, 500))).sum())


def _clayton(high: FloatArray, low: FloatArray) -> Callable[[float], float]:
    gap, highs, lows = low - high, high.sum(), low.sum()

    def total(theta: float) -> float:
        rest = _sum_of_logs(1 + np.exp(theta * gap) - np.exp(-theta * high))
        own = gap.size * np.log1p(theta) + (1 + theta) * lows - theta * highs
        return float(own - (2 + 1 / theta) * rest)

    return total


def _gumbel(high: FloatArray, low: FloatArray) -> Callable[[float], float]:
    gap, constant = np.log(low / high), (high + low - np.log(high)).sum()
    gaps = gap.sum()

    def total(theta: float) -> float:
        rest = np.log(1 + np.exp(theta * gap))
        norm = high * np.exp(rest / theta)
        own = constant + (theta - 1) * gaps + (1 / theta - 2) * rest.sum()
        return float(own + (np.log(norm + (theta - 1)) - norm).sum())

    return total
