"""Calculus on the unit interval, for functions that may be steep at its ends."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import special

from .._checks import FloatArray, doubt
from .._numerics import Function, tanh_sinh

LEAST, MOST = 1e-300, 1 - 2.0**-53


def inside(u: FloatArray) -> FloatArray:
    return np.minimum(np.maximum(u, LEAST), MOST)


@cache
def rule(size: int) -> tuple[FloatArray, FloatArray]:
    """Tanh–sinh points and weights, which crowd towards 0 and 1."""
    points, weights = tanh_sinh(np.linspace(-3, 3, size))
    return points, weights / weights.sum()


def square_rule(size: int) -> tuple[FloatArray, FloatArray]:
    points, weights = rule(size)
    pairs = np.c_[np.repeat(points, size), np.tile(points, size)]
    return pairs, np.outer(weights, weights).ravel()


def slope(f: Function, u: FloatArray, share: float = 1e-4) -> FloatArray:
    """A central difference, whose step is a share of the way to the nearer end."""
    step = np.maximum(share * np.minimum(u, 1 - u), 1e-11 * u)
    above, below = np.minimum(u + step, 1), u - step
    return (f(above) - f(below)) / (above - below)


def first_true(holds: Callable[[FloatArray], np.ndarray], size: int) -> FloatArray:
    """Where conditions that stay true begin to hold. Bisection is safe at a jump."""
    y, step = np.zeros(size), 3.62  # far enough to reach LEAST
    for _ in range(52):
        y += np.where(holds(inside(special.expit(np.sinh(y)))), -step, step)
        step /= 2
    return inside(special.expit(np.sinh(y + 2 * step)))


def limit(values: FloatArray) -> float:
    """Aitken's guess at where three values are heading, kept between 0 and 1."""
    first, second = np.diff(values)
    shrinks = abs(first) > 1e-7 and 0 < second / first < 0.95
    if abs(second) > 5e-4 and not 0 < second / first < 0.4:
        doubt(
            "a tail coefficient is still drifting, and its limit is uncertain: it goes "
            f"through {values.round(4).tolist()}"
        )
    return float(
        np.clip(values[-1] + (second**2 / (first - second) if shrinks else 0), 0, 1)
    )


def log_1m_exp(x: FloatArray | float) -> FloatArray:
    """log(1 - exp(-x)) for x >= 0."""
    return np.where(x < 0.7, np.log(-np.expm1(-x)), np.log1p(-np.exp(-x)))


def log_1m_exp_of_log(log_x: FloatArray) -> FloatArray:
    """The same, for an x that may be too small to hold."""
    return np.where(log_x < -40, log_x, log_1m_exp(np.exp(log_x)))


def log_minus_log_1m(log_p: FloatArray, log_1m_p: FloatArray) -> FloatArray:
    """log(-log(1 - p)), from whichever of p and 1 - p is the smaller."""
    small = np.where(log_p < -40, log_p, np.log(-np.log1p(-np.exp(log_p))))
    return np.where(log_p < -0.7, small, np.log(-log_1m_p))


def log_gamma(shape: float, n: int, rng: np.random.Generator) -> FloatArray:
    """Logarithms of gamma variables, which for a small shape would underflow."""
    return (
        np.log(rng.standard_gamma(shape + 1, n)) - rng.standard_exponential(n) / shape
    )
