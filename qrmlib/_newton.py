"""Newton's method for a log-likelihood whose parameters lie in a box.

scipy's bounded optimisers do not take a Hessian, or spend far longer on their own
bookkeeping than a short series spends on its likelihood.
"""

from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from scipy.linalg import lapack

from ._checks import FloatArray

_MOST_STEPS = 200


class Point(Protocol):
    """A likelihood at one value of its parameters."""

    theta: FloatArray
    loglik: float

    def moved_to(self: "P", theta: FloatArray) -> "P": ...

    def derivatives(self) -> tuple[FloatArray, FloatArray]:
        """The score of each observation, in columns, and the Hessian of their sum."""


P = TypeVar("P", bound=Point)


class Summit(NamedTuple, Generic[P]):
    point: P
    converged: bool


def climb(
    point: P, lower: FloatArray, upper: FloatArray, close: float = 1e-5
) -> Summit[P]:
    """The local maximum uphill from `point`, to about `close` squared in height."""
    for _ in range(_MOST_STEPS):
        scores, hessian = point.derivatives()
        gradient = scores.sum(axis=1)
        below, above = lower - point.theta, upper - point.theta
        step = _step(gradient, -hessian, below, above)
        concave = step is not None
        if step is None:
            # Berndt, Hall, Hall and Hausman's stand-in for the curvature.
            curvature = scores @ scores.T
            curvature += np.diag(1e-10 * np.diag(curvature) + 1e-12)
            if (step := _step(gradient, curvature, below, above)) is None:
                break
        promised = float(gradient @ step)
        for size in (1, 0.4, 0.1, 0.02, 2e-3, 1e-4, 1e-6, 1e-9):
            theta = np.minimum(np.maximum(point.theta + size * step, lower), upper)
            trial = point.moved_to(theta)
            if trial.loglik >= point.loglik + 1e-3 * size * promised:
                break
        else:
            return Summit(point, promised < 1e-5)
        point = trial
        # A Newton step squares the error, so the last one need not be checked.
        if promised < (close if concave and size == 1 else 1e-8):
            return Summit(point, True)
    return Summit(point, False)


def _step(
    gradient: FloatArray, curvature: FloatArray, below: FloatArray, above: FloatArray
) -> FloatArray | None:
    """The top of the quadratic model within the box, or None if it is not concave."""
    _, step, failed = lapack.dposv(curvature, gradient)
    if not failed and ((below < step) & (step < above)).all():
        return step
    held = ((below >= 0) & (gradient <= 0)) | ((above <= 0) & (gradient >= 0))
    step = np.zeros(gradient.size)
    for _ in range(3 * gradient.size):
        slope, matrix = gradient - curvature @ step, curvature
        if held.any():
            matrix = np.where(held | held[:, None], np.eye(held.size), curvature)
        _, move, failed = lapack.dposv(matrix, slope * ~held)
        if failed or not np.isfinite(move).all():
            return None
        room = np.where(move < 0, below, above) - step
        if (blocked := np.abs(move) > np.abs(room)).any():
            shares = np.divide(room, move, out=np.ones(move.size), where=blocked)
            first = shares.argmin()
            step += shares[first] * move
            step[first], held[first] = (
                (below if move[first] < 0 else above)[first],
                True,
            )
            continue
        step += move
        if not held.any():
            break
        inward = (gradient - curvature @ step) * np.where(step <= below, 1, -1) * held
        if inward.max() <= 0:
            break
        held[inward.argmax()] = False
    # Concave parts of a model that is not concave as a whole can lead downhill.
    return step if gradient @ step >= 0 else None
