"""Simulated tail probabilities and risk measures, with their Monte Carlo errors."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .. import _checks as check
from .._checks import FloatArray
from ..estimation import Estimate
from ..estimation._results import normal_multiplier
from ..measures import expected_shortfall, value_at_risk
from ._importance import ImportanceSample

_FEWEST_DRAWS = 10


def tail_probability(
    sample: ImportanceSample | ArrayLike, threshold: float, *, confidence: float = 0.95
) -> Estimate:
    r"""Estimate :math:`P(L > x)` as the mean of :math:`W_i \, 1\{L_i > x\}`.

    Parameters
    ----------
    sample : ImportanceSample or array_like
        Independent simulated losses. A plain array has every :math:`W_i = 1`.
    threshold : float
        The loss :math:`x`.
    confidence : float
        Coverage of the interval. For a plain array it is the exact binomial interval,
        which holds even if no loss is that large; otherwise it is the normal one.

    Examples
    --------
    >>> tail_probability(np.zeros(1000), threshold=1)
    0, 95% interval [0, 0.003682], standard error 0
    """
    losses, ratios = _draws(sample)
    z = normal_multiplier(confidence)
    terms = ratios * (losses > check.number(threshold, "threshold"))
    value, error = float(terms.mean()), _std_error(terms)
    if isinstance(sample, ImportanceSample):
        _check_effective_size(terms)
        lower, upper = max(value - z * error, 0.0), min(value + z * error, 1.0)
    else:
        lower, upper = stats.binomtest(int(terms.sum()), terms.size).proportion_ci(
            confidence
        )
    return Estimate(value, float(lower), float(upper), confidence, error)


def var_estimate(
    sample: ImportanceSample | ArrayLike, level: float, *, confidence: float = 0.95
) -> Estimate:
    r"""Simulated value-at-risk with its error.

    If :math:`s` is the standard error of the tail probability at the estimate, the
    interval runs between the quantiles at levels :math:`\alpha \mp z s`, and the
    standard error is its length over :math:`2z`. No density has to be estimated.

    Parameters
    ----------
    sample, confidence
        As for `tail_probability`.
    level : float
        Confidence level :math:`\alpha` of the value-at-risk.

    Examples
    --------
    >>> var_estimate(np.arange(1, 10_001), 0.99)
    9900, 95% interval [9881, 9920], standard error 9.9
    """
    losses, ratios = _draws(sample)
    z = normal_multiplier(confidence)
    var = value_at_risk(sample, check.level(level))
    terms = ratios * (losses >= var)
    _check_effective_size(terms)
    # The second moment of an indicator of mass 1 - level, also if VaR is an atom.
    second = (1 - level) * (terms**2).sum() / terms.sum() if terms.any() else np.inf
    reach = z * np.sqrt(max(second - (1 - level) ** 2, 0) / terms.size)
    lower = value_at_risk(sample, level - reach) if level - reach > 0 else -np.inf
    upper = value_at_risk(sample, level + reach) if level + reach < 1 else np.inf
    return Estimate(var, lower, upper, confidence, (upper - lower) / (2 * z))


def es_estimate(
    sample: ImportanceSample | ArrayLike, level: float, *, confidence: float = 0.95
) -> Estimate:
    r"""Simulated expected shortfall with its error.

    The standard error is that of the mean of
    :math:`W_i \max(L_i - v, 0)/(1 - \alpha)`, where :math:`v` is the value-at-risk.
    The error in :math:`v` has no effect to first order. These terms must have a finite
    variance, which rules out very heavy tails.

    Parameters
    ----------
    sample, confidence
        As for `tail_probability`.
    level : float
        Confidence level :math:`\alpha` of the expected shortfall.

    Examples
    --------
    >>> es_estimate(np.arange(1, 10_001), 0.99)
    9950, 95% interval [9939, 9962], standard error 5.8
    """
    losses, ratios = _draws(sample)
    z = normal_multiplier(confidence)
    var = value_at_risk(sample, check.level(level))
    _check_effective_size(ratios * (losses > var))
    value = expected_shortfall(sample, level)
    error = _std_error(ratios * np.maximum(losses - var, 0) / (1 - level))
    return Estimate(value, value - z * error, value + z * error, confidence, error)


def _draws(sample: ImportanceSample | ArrayLike) -> tuple[FloatArray, FloatArray]:
    if isinstance(sample, ImportanceSample):
        return check.sample(sample.losses, "sample", at_least=2), sample.ratios
    losses = check.sample(sample, "sample", at_least=2)
    return losses, np.ones(losses.size)


def _std_error(terms: FloatArray) -> float:
    unit = terms.max() or 1.0  # the square of a tiny ratio would underflow
    return float(unit * (terms / unit).std(ddof=1) / np.sqrt(terms.size))


def _check_effective_size(terms: FloatArray) -> None:
    scaled = terms / (terms.max() or 1.0)
    size = scaled.sum() ** 2 / max((scaled**2).sum(), 1.0)
    if size < _FEWEST_DRAWS:
        check.doubt(
            f"the tail rests on the equivalent of {size:.1f} draws, too few for a "
            "reliable "
            "interval; simulate more, or choose a better shift"
        )
