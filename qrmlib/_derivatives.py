"""Finite differences of a function, each accurate to fourth order.

scipy.differentiate starts from steps so wide that a volatility turns negative.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ._checks import FloatArray
from ._numerics import Function

_OFFSETS = np.array([-2, -1, 0, 1, 2])
_FIRST = np.array([1, -8, 0, 8, -1]) / 12
_SECOND = np.array([-1, 16, -30, 16, -1]) / 12
_FORWARD = np.array([-25, 48, -36, 16, -3]) / 12


def default_steps(z: FloatArray) -> FloatArray:
    """About 1e-4, or that share of a large factor; a power of 2, so z + h is exact."""
    return 2.0 ** (np.floor(np.log2(np.maximum(np.abs(z), 1))) - 13)


def _along(f: Function, z: FloatArray, moves: FloatArray) -> FloatArray:
    """Change in f over five points along each row of `moves`."""
    points = z + _OFFSETS[:, None] * moves[:, None, :]
    values = f(points.reshape(-1, z.size)).reshape(-1, 5)
    return values - values[:, [2]]


def gradient(
    f: Function, z: FloatArray, steps: FloatArray
) -> tuple[FloatArray, NDArray[np.bool_]]:
    """The slopes, and which of them change noticeably when the step is halved."""
    coarse, fine = _along(f, z, np.diag(steps)), _along(f, z, np.diag(steps / 2))
    noise = 1e-9 * (1 + abs(f(z[None])[0]))
    unsure = np.abs((coarse - 2 * fine) @ _FIRST) > 1e-3 * np.ptp(fine, axis=1) + noise
    return coarse @ _FIRST / steps, unsure


def hessian(f: Function, z: FloatArray, steps: FloatArray) -> FloatArray:
    moves = np.diag(steps)
    rows = [
        (_along(f, z, moves + h) - _along(f, z, moves - h)) @ _SECOND for h in moves
    ]
    return np.array(rows) / (4 * np.outer(steps, steps))


def forward_derivative(values: FloatArray, step: float) -> float:
    """Slope at the first of five equally spaced values."""
    return float((values - values[0]) @ _FORWARD / step)


def curvature(
    f: Callable[[FloatArray], float], z: FloatArray, steps: FloatArray
) -> FloatArray:
    """Minus the Hessian of a function of one point: the information of a likelihood."""
    return -hessian(lambda points: np.array([f(point) for point in points]), z, steps)


def inverse_information(information: FloatArray) -> FloatArray:
    """The inverse, or infinite variances if the data do not determine the estimates."""
    with np.errstate(all="ignore"):
        scale = np.outer(*[np.sqrt(np.diag(information))] * 2)
        unit = information / scale
    if not np.isfinite(unit).all() or np.linalg.eigvalsh(unit)[0] < 1e-13:
        return np.diag(np.full(len(unit), np.inf))
    return np.linalg.inv(unit) / scale
