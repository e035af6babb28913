"""Searching, summing and integrating without a preferred unit of measurement."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy import linalg, optimize, special

from ._checks import FloatArray, doubt

Function: TypeAlias = Callable[[FloatArray], FloatArray]

EPS = float(np.finfo(float).eps)
_MOST = float(np.finfo(float).max)
_MAGNITUDE = np.int64(2**63 - 1)
_INFINITY = np.array(np.inf).view(np.int64)

# The 11-point Gauss-Lobatto rule on [0, 1]. Unlike the rules of scipy's quad it looks
# at both ends of a panel, so a jump or a kink cannot hide beside one.
_P10 = legendre.Legendre.basis(10)
_ROOTS = np.r_[-1, _P10.deriv().roots().real, 1]
_NODES = np.clip((_ROOTS + 1) / 2, 1e-15, 1 - 1e-15)
_WEIGHTS = 1 / (110 * _P10(_ROOTS) ** 2)


def first_float(
    holds: Callable[[FloatArray], NDArray[np.bool_]], shape: tuple[int, ...]
) -> FloatArray:
    """Smallest float at which a condition that stays true once true holds, or inf.

    Bisection runs over the floats in their order, not over the real line, so it needs
    no bracket and lands exactly on a jump.
    """

    def to_float(rank: NDArray[np.int64]) -> FloatArray:
        return np.where(rank < 0, ~rank | ~_MAGNITUDE, rank).view(float)

    below, above = np.full(shape, ~_INFINITY), np.full(shape, _INFINITY)
    with np.errstate(all="ignore"):
        for _ in range(64):
            middle = (below >> 1) + (above >> 1) + ((below | above) & 1)
            true = holds(to_float(middle))
            below, above = np.where(true, below, middle), np.where(true, middle, above)
    return to_float(above) + 0.0


def tanh_sinh(t: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Points that crowd towards 0 and 1 as t runs evenly, and their slopes by t."""
    odds = np.pi * np.sinh(t)
    points = special.expit(odds)
    return points, np.pi * np.cosh(t) * points * special.expit(-odds)


def log_sum(terms: FloatArray, axis: int = 0) -> FloatArray:
    """log(sum(exp(terms))) along an axis, without the overhead of scipy's."""
    top = np.minimum(np.maximum(terms.max(axis, keepdims=True), -_MOST), _MOST)
    return top.squeeze(axis) + np.log(np.exp(terms - top).sum(axis))


def root_within(
    f: Callable[[float], float], low: float, high: float, xtol: float
) -> float:
    """Root of a falling function, or the end of the range that is nearest to it."""
    if f(low) <= 0:
        return low
    return high if f(high) >= 0 else optimize.brentq(f, low, high, xtol=xtol)


def standard_deviation(x: FloatArray) -> float:
    """With n - 1 as the divisor, also where the squares would be out of range."""
    return float(linalg.norm(x - x.mean()) / np.sqrt(x.size - 1))


def running_total(terms: FloatArray) -> FloatArray:
    """Cumulative sum with the rounding error of each addition put back."""
    total = np.cumsum(terms)
    before = np.r_[0.0, total[:-1]]
    added = total - before
    return total + np.cumsum((before - (total - added)) + (terms - added))


def integrate_panels(
    f: Function, edges: FloatArray, rtol: float = 1e-13, beside: float = 0.0
) -> FloatArray:
    """Integral of a vectorised `f` between each two neighbouring edges.

    A panel is halved until that changes it by less than `rtol` times the whole
    integral, to which `beside` is added. Where `f` is not finite, nor is the result.
    """

    def rule(start: FloatArray, width: FloatArray) -> FloatArray:
        x = start[:, None] + width[:, None] * _NODES
        return width * (f(x.ravel()).reshape(x.shape) @ _WEIGHTS)

    start, width = edges[:-1], np.diff(edges)
    owner, total = np.arange(start.size), np.zeros(start.size)
    with np.errstate(all="ignore"):
        whole = rule(start, width)
        tolerance = rtol * (np.abs(whole[np.isfinite(whole)]).sum() + abs(beside))
        for depth in range(60):
            start, width = np.r_[start, start + width / 2], np.r_[width, width] / 2
            halves = rule(start, width)
            both = halves.reshape(2, -1).sum(axis=0)
            split = np.abs(both - whole) > tolerance
            # With so many open panels, what is left to chase is rounding noise.
            split &= np.isfinite(both) & (depth < 59) & (split.sum() < 20_000)
            np.add.at(total, owner[~split], both[~split])
            if not split.any():
                break
            owner, keep = np.tile(owner[split], 2), np.tile(split, 2)
            start, width, whole = start[keep], width[keep], halves[keep]
    return total


def integrate_tail(
    weight: Function,
    integrand: Callable[[FloatArray, FloatArray], FloatArray],
    start: float,
    step: float,
    *,
    endless: bool = False,
) -> float:
    """Integral of ``integrand(x, weight(x))`` from `start` outwards to infinity.

    `weight` is a density or a tail probability, and the integrand is zero where it is.
    `step` gives the direction and the natural scale. Panels double in width, so under
    a power tail their integrals form a geometric series. Its remainder is summed when
    the floats run out, which for a tail index near 1 happens with much still to add.

    `endless` says that the weight is a tail probability that never truly ends. If the
    integrand then drops from about 1e-16 to zero while it still matters, we warn.
    """
    lost, smallest = 0.0, 1.0

    def f(y: FloatArray) -> FloatArray:
        nonlocal lost, smallest
        x = start + step * y
        w = weight(x)
        values = np.where(w > 0, integrand(x, w), 0.0)
        size = np.where(values > 0, np.minimum(w, values), 1.0)
        smallest = min(smallest, size.min())
        lost = max(lost, (values * y * abs(step))[size < 1e-15].max(initial=0))
        underflows = (w > 0) & (w < 1e-290) & ((y > 2.0**30) | np.isinf(values))
        return np.where(underflows | np.isnan(w), np.nan, values * abs(step))

    rtol = max(1e-13, EPS * abs(start / step))
    terms = np.empty(0)
    for first in range(0, 320, 8):
        edges = 2.0 ** np.arange(first, first + 9) - 1
        new = integrate_panels(f, edges, rtol, beside=terms.sum())
        usable = np.logical_and.accumulate(np.isfinite(new))
        terms = np.r_[terms, new[usable]]
        total = float(terms.sum())
        if terms.any() and abs(terms[-1]) <= 1e-17 * abs(total):
            if endless and smallest > 1e-17 and lost > 1e-8 * abs(total):
                doubt(
                    "probabilities below 1e-16 are lost to rounding here, and the tail "
                    "beyond them matters: the true value may be far off, or infinite"
                )
            return total
        if not usable.all():
            if np.isinf(new[usable.sum()]):
                return float(new[usable.sum()])
            break
    return _geometric_sum(terms)


def _geometric_sum(terms: FloatArray) -> float:
    """Sum of a series that goes on at the ratio of its last terms."""
    if terms.size < 9:
        raise ValueError("the integrand is not a number somewhere in the tail")
    if not terms[-9:].all():
        return float(terms.sum())
    earlier, ratio = np.abs(terms[[-5, -1]] / terms[[-9, -5]]) ** 0.25
    if ratio > 1 - 1e-10:
        total = np.copysign(np.inf, terms[-1])
        settled = abs(ratio / earlier - 1) < 1e-6
    else:
        rest = terms[-1] * ratio / (1 - ratio)
        total = terms.sum() + rest
        settled = abs(rest * (ratio - earlier) / (1 - ratio)) < 1e-8 * abs(total)
    if not settled:
        doubt(
            "the tail is too heavy to integrate and does not settle into a power law, "
            "so the result is a rough extrapolation"
        )
    return float(total)
