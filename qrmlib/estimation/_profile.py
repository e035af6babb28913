"""The confidence interval that a profile likelihood gives."""

from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from .. import _checks as check


def critical_deviance(confidence: float) -> float:
    """The quantile of a chi-squared variable with one degree of freedom."""
    return float(special.chdtri(1, 1 - check.level(confidence, "confidence")))


def likelihood_interval(
    deviance: Callable[[float], float],
    inside: float,
    limits: tuple[float, float],
    confidence: float,
) -> tuple[float, float]:
    """The stretch round `inside` on which the deviance is below its critical value.

    The deviance is twice the drop of the profile log-likelihood from its maximum. Its
    argument must be scaled so that 0.1 is a modest step. If it stays low all the way to
    one of the `limits`, that end is infinite.
    """
    critical = critical_deviance(confidence)

    def excess(t: float) -> float:
        return min(deviance(t), 1e6) - critical

    def end(limit: float, step: float) -> float:
        t = inside
        while t != limit:
            ahead = min(t + step, limit) if step > 0 else max(t + step, limit)
            if excess(ahead) > 0:
                return float(optimize.brentq(excess, t, ahead, xtol=1e-9))
            t, step = ahead, 1.6 * step
        return float(np.copysign(np.inf, step))

    if critical < 1e-6 and excess(inside) >= 0:  # the interval is lost in rounding
        return inside, inside
    return end(limits[0], -0.2), end(limits[1], 0.2)
