"""The probabilities of a random sum on a grid, from the tail of one term on it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import fft

from .._checks import FloatArray
from ._parts import Count

# The transform is twice as long as the grid, and is damped by exp(-_DAMPING) over its
# length. Together these keep the far tail from wrapping round onto small losses.
_DAMPING = 8.0


def transform(tail: FloatArray) -> Any:
    """E[z^Y] - 1 round a circle, with losses beyond the grid counted as infinite."""
    mass = -np.diff(tail, prepend=0.0)
    return fft.rfft(mass * _damping(tail.size), 2 * tail.size)


def invert(values: Any) -> FloatArray:
    size = values.size - 1
    return fft.irfft(values)[:size] / _damping(size)


def _damping(size: int) -> FloatArray:
    return np.exp(np.arange(size) * (-_DAMPING / (2 * size)))


def by_fft(lines: Sequence[tuple[Count, FloatArray]]) -> FloatArray:
    return invert(math.prod(count.pgf(transform(tail)) for count, tail in lines))


def by_panjer(count: Count, tail: FloatArray) -> FloatArray:
    """p_n = sum over j of (a + b j / n) f_j p_(n-j), once zero losses are left out."""
    if count.table is not None:
        raise ValueError(
            "Panjer's recursion needs scipy's poisson, binom or nbinom as the "
            "frequency; method='fft' takes any"
        )
    if count.spread >= 0:
        return _recursion(count, tail)
    # The binomial recursion has terms of both signs, and can magnify its own errors.
    stable = by_fft([(count, tail)])
    if count.spread * count.mean * tail[0] < -0.5:
        return stable
    with np.errstate(all="ignore"):
        mass = _recursion(count, tail)
    return mass if np.abs(mass - stable).max() < 1e-13 else stable


def _recursion(count: Count, tail: FloatArray) -> FloatArray:
    excess = count.spread * count.mean * tail[0]
    f = np.trim_zeros(-np.diff(tail), "b")[::-1]
    a = count.spread * count.mean / (1 + excess)
    b = count.mean / (1 + excess) - a
    weights = np.array([a * f, b * f * np.arange(f.size, 0, -1)])
    # p_0 can underflow, so we start from 1 and carry the scale as a logarithm.
    p, log_scale = np.zeros(tail.size), float(count.log_pgf(-tail[0]))
    p[0] = 1.0
    for n in range(1, tail.size):
        reach = min(n, f.size)
        first, second = weights[:, f.size - reach :] @ p[n - reach : n]
        p[n] = first + second / n
        if abs(p[n]) > 1e150:
            p[: n + 1] *= 1e-150
            log_scale += math.log(1e150)
    return p / p.max() * math.exp(log_scale + math.log(p.max()))
