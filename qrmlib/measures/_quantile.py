"""Value-at-risk, expected shortfall and their close relatives."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from ..distributions import Distribution
from ._apply import apply
from ._selection import sample_quantile, sample_shortfall


def value_at_risk(
    loss: Any, level: ArrayLike, *, weights: ArrayLike | None = None
) -> Any:
    r"""Value-at-risk: the smallest loss that covers a share `level` of outcomes.

    .. math:: \operatorname{VaR}_\alpha(L) = \inf\{x : P(L \le x) \ge \alpha\}

    For a sample of size :math:`n` this is the :math:`\lceil n\alpha \rceil`-th
    smallest value. Nothing is interpolated.

    Parameters
    ----------
    loss : array_like, DataFrame or distribution
        Losses are positive and gains negative.
    level : float or array_like
        Confidence level :math:`\alpha`, such as 0.99.
    weights : array_like, optional
        Relative weight of each observation in a sample.

    Returns
    -------
    float, ndarray, Series or DataFrame
        One value for each level and each column of `loss`.

    Examples
    --------
    >>> value_at_risk(range(1, 101), 0.55)
    55.0
    >>> from scipy import stats
    >>> value_at_risk(stats.norm(33, 109), [0.95, 0.99]).round(2)
    array([212.29, 286.57])
    """
    return _quantile(loss, level, weights, upper=False)


def upper_quantile(
    loss: Any, level: ArrayLike, *, weights: ArrayLike | None = None
) -> Any:
    r"""Upper quantile, :math:`\inf\{x : P(L \le x) > \alpha\}`.

    It exceeds `value_at_risk`, whose arguments it shares, only where the
    distribution function is flat at height `level`.

    Examples
    --------
    >>> upper_quantile(range(1, 101), 0.55)
    56.0
    """
    return _quantile(loss, level, weights, upper=True)


def median_shortfall(
    loss: Any, level: ArrayLike, *, weights: ArrayLike | None = None
) -> Any:
    r"""Median of the worst outcomes, :math:`\operatorname{VaR}_{(1+\alpha)/2}`.

    The arguments are those of `value_at_risk`.

    Examples
    --------
    >>> median_shortfall(range(1, 101), 0.90)
    95.0
    """
    return _quantile(loss, level, weights, upper=False, halfway=True)


def expected_shortfall(
    loss: Any, level: ArrayLike, *, weights: ArrayLike | None = None
) -> Any:
    r"""Expected shortfall: the average of value-at-risk over the levels above `level`.

    .. math::

        \operatorname{ES}_\alpha(L)
        = \frac{1}{1-\alpha} \int_\alpha^1 \operatorname{VaR}_u(L) \, du
        = v + \frac{E[\max(L - v, 0)]}{1-\alpha},

    where :math:`v = \operatorname{VaR}_\alpha(L)`. The second form, which is the one
    computed, stays exact when the loss has atoms or the sample has ties. The mean of
    the losses above :math:`v` does not.

    Parameters
    ----------
    loss : array_like, DataFrame or distribution
        Losses are positive and gains negative.
    level : float or array_like
        Confidence level :math:`\alpha`, such as 0.975.
    weights : array_like, optional
        Relative weight of each observation in a sample.

    Returns
    -------
    float, ndarray, Series or DataFrame
        One value for each level and each column of `loss`; `inf` if the upper tail
        has no mean.

    Examples
    --------
    >>> round(expected_shortfall([0] * 98 + [100, 100], 0.95), 9)
    40.0
    >>> from scipy import stats
    >>> expected_shortfall(stats.pareto(1), 0.99)
    inf
    """
    levels = check.levels(level)
    flat = levels.ravel()

    def measure(law: Distribution) -> FloatArray:
        var = law.ppf(flat)
        return var + law.stop_loss(var) / (1 - flat)

    return apply(
        measure,
        loss,
        weights,
        on_sample=lambda x: sample_shortfall(x, flat),
        level=levels,
    )


def _quantile(
    loss: Any,
    level: ArrayLike,
    weights: ArrayLike | None,
    upper: bool,
    halfway: bool = False,
) -> Any:
    levels = check.levels(level)
    flat = (1 + levels.ravel()) / 2 if halfway else levels.ravel()

    def measure(law: Distribution) -> FloatArray:
        with np.errstate(all="ignore"):
            return law._quantile(flat, upper)

    return apply(
        measure,
        loss,
        weights,
        on_sample=lambda x: sample_quantile(x, flat, upper),
        level=levels,
    )
