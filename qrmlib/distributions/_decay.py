"""How fast a tail dies away."""

import math

import numpy as np

from .._checks import FloatArray
from .._numerics import first_float
from ._base import Distribution


def far_points(law: Distribution, chances: FloatArray, side: int = 1) -> FloatArray:
    """Where the upper tail of ``side * X`` has fallen to each of some tiny chances."""
    beyond = law._sf if side > 0 else lambda x: law._cdf(-x)
    return first_float(lambda x: ~(beyond(x) > chances) & (x > -np.inf), chances.shape)


def decay_rate(law: Distribution, side: int = 1) -> float:
    """The r of a tail like exp(-r x): 0 if it is heavier, and inf if it is lighter."""
    if side > 0 and hasattr(law, "_decay_rate"):
        return law._decay_rate()
    if math.isfinite(law._support()[side > 0]):
        return math.inf
    logs = np.array([70.0, 140.0, 280.0, 560.0])
    x = far_points(law, np.exp(-logs), side)
    if x[0] == x[-1] < np.inf:  # the tail is lost to rounding before these
        logs = np.array([3.5, 7.0, 14.0, 28.0])
        x = far_points(law, np.exp(-logs), side)
    if not np.isfinite(x).all():
        return 0.0
    if hasattr(law, "logpdf"):  # which usually holds out far longer than the tail
        far = x[-1] + (x[-1] - x[0]) * np.array([1e6, 1e8, 1e10])
        if (
            np.isfinite(far).all()
            and np.isfinite(heights := law.logpdf(side * far)).all()
        ):
            near, further = -np.diff(heights) / np.diff(far)
            if abs(further / near - 1) < 1e-4:
                return float(further)
            return 0.0 if further < near else math.inf
    with np.errstate(divide="ignore", invalid="ignore"):
        first, middle, last = np.diff(logs) / np.diff(x)
        # A power of x beside the exponential, as in a gamma tail, fades like 1/x.
        fading = abs(last - middle) < 0.6 * abs(middle - first)
        if fading or abs(last / middle - 1) < 1e-6:
            return float(max(2 * last - middle, 0.0) * (last > 0.8 * middle))
    return 0.0 if last < middle else math.inf
