"""Pairs of levels that cost the same, or that protect as well."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from .._numerics import integrate_tail
from ..copulas import Copula, Meta
from ..copulas._base import checked
from ..copulas._unit import first_true
from ..distributions import Discrete, Distribution, as_distribution
from ..distributions._base import plain
from ..measures import distortion_measure, value_at_risk


def joint_model(joint: Any) -> Meta:
    if not isinstance(joint, Meta):
        raise ValueError(
            "joint must be a copulas.Meta of a copula and margins, not "
            f"{type(joint).__name__}"
        )
    return joint


def iso_loss(joint: Meta, total: float, level: ArrayLike) -> Any:
    """The second line's level if the first has `level`, and reserves total `total`.

    Examples
    --------
    >>> from scipy import stats
    >>> from qrmlib.copulas import Independence
    >>> round(iso_loss(Meta(Independence(), [stats.uniform()] * 2), 1.5, 0.9), 9)
    0.6
    """
    if joint_model(joint).dim != 2:
        raise ValueError(f"a curve needs two lines, not {joint.dim}")
    first, second = joint.margins
    return second.cdf(check.number(total, "total") - first.ppf(level))


def iso_probability(copula: Copula, probability: float, level: ArrayLike) -> Any:
    """The least level of the second line for which both are covered with `probability`.

    The first line's `level` must be at least that probability.

    Examples
    --------
    >>> from qrmlib.copulas import Independence
    >>> round(iso_probability(Independence(), 0.81, 0.9), 9)
    0.9
    """
    if checked(copula).dim != 2:
        raise ValueError(f"a curve needs two lines, not {copula.dim}")
    target, u = (
        check.level(probability, "probability"),
        check.levels(level, closed=True),
    )
    if (u < target).any():
        raise ValueError(
            f"at level {u.min():g} the first line alone is covered less often than "
            f"{target:g}"
        )
    v = first_true(lambda v: copula.cdf(np.c_[u.ravel(), v]) >= target, u.size)
    return plain(v.reshape(u.shape))


def distorted_shortfall(
    distortion: Callable[[FloatArray], ArrayLike],
) -> Callable[[Any, float], float]:
    """A risk measure of a loss and a level: the distorted mean of the worst outcomes.

    It is `distortion_measure` of the tail beyond the level, so the identity gives ES.

    Examples
    --------
    >>> from scipy import stats
    >>> round(distorted_shortfall(np.sqrt)(stats.expon(), 1 - np.exp(-3)), 6)
    5.0
    """
    distortion_measure([0.0, 1.0], distortion)
    return partial(_distorted_shortfall, distortion)


def _distorted_shortfall(distortion: Any, loss: Any, level: float) -> float:
    law: Distribution = as_distribution(loss)
    var, tail = value_at_risk(law, check.level(level)), 1 - level
    if isinstance(law, Discrete):
        return distortion_measure(law, lambda s: distortion(np.minimum(s / tail, 1)))
    step = law.ppf(1 - tail / 2) - var or abs(var) or 1.0
    with np.errstate(all="ignore"):
        return var + integrate_tail(
            lambda x: np.minimum(law._sf(x) / tail, 1),
            lambda _, s: distortion(s),
            var,
            step,
        )
