"""Confidence intervals that assume no model, only independent observations."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .. import _checks as check
from .. import _chunks
from .._checks import FloatArray, Seed
from .._labels import like
from .._numerics import standard_deviation
from ..measures import value_at_risk
from ._results import BootstrapEstimate, Estimate


def var_interval(
    losses: ArrayLike, level: float, *, confidence: float = 0.95
) -> Estimate:
    r"""Sample value-at-risk with an exact interval between two order statistics.

    The number :math:`B` of losses below the true value-at-risk is binomial with
    parameters :math:`n` and :math:`\alpha`, so the ordered sample satisfies

    .. math:: P(L_{(i)} \le \operatorname{VaR}_\alpha \le L_{(j)}) = P(i \le B < j).

    Each end is the innermost that misses with probability at most half of
    ``1 - confidence``.

    Parameters
    ----------
    losses : array_like
        Independent losses from one distribution.
    level : float
        Confidence level of the value-at-risk.
    confidence : float
        The least coverage to accept.

    Returns
    -------
    Estimate
        Its `confidence` is the coverage reached: exact for a continuous distribution
        and a lower bound otherwise. An end is infinite if the sample is too small.

    Examples
    --------
    >>> var_interval(range(1, 1001), 0.99)
    990, 97.61% interval [983, 997]
    >>> var_interval(range(1, 251), 0.99).upper
    inf
    """
    x = check.sample(losses, "losses")
    below = stats.binom(x.size, check.level(level))
    miss = (1 - check.level(confidence, "confidence")) / 2
    i, j = int(below.ppf(miss)), int(below.isf(miss)) + 1
    ordered = np.partition(np.r_[-np.inf, x, np.inf], [i, j])
    coverage = 1 - below.cdf(i - 1) - below.sf(j - 1)
    return Estimate(
        value_at_risk(x, level), float(ordered[i]), float(ordered[j]), float(coverage)
    )


def bootstrap(
    data: ArrayLike,
    statistic: Callable[[Any], float],
    n_resamples: int = 2000,
    *,
    confidence: float = 0.95,
    method: str = "percentile",
    bandwidth: float = 0.0,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> BootstrapEstimate:
    r"""Bootstrap interval and standard error for any statistic.

    Parameters
    ----------
    data : array_like or DataFrame
        Independent observations. The rows of a table are resampled whole.
    statistic : callable
        Takes data of the same kind and returns one number.
    n_resamples : int
        How many samples to draw, with replacement, from `data`.
    confidence : float
        The coverage aimed at. Far in the tail the true coverage can be much lower.
    method : {"percentile", "basic"}
        Use the quantiles :math:`[a, b]` of the replicates, or reflect them about the
        estimate :math:`\hat\theta` to :math:`[2\hat\theta - b, 2\hat\theta - a]`.
    bandwidth : float
        For the smoothed bootstrap: the standard deviation, in the units of the data,
        of normal noise added to every value drawn.
    rng, executor, progress
        See "Larger jobs" in the library reference.

    Examples
    --------
    >>> mean = bootstrap(np.arange(100), np.mean, rng=1)
    >>> mean.value, round(mean.std_error)
    (49.5, 3)
    """
    check.function(statistic, "statistic")
    x = check.finite(data, "data")
    if x.ndim not in (1, 2) or len(x) < 2 or x.size == 0:
        raise ValueError(
            f"data must have two or more observations, not shape {x.shape}"
        )
    miss = (1 - check.level(confidence, "confidence")) / 2
    n_resamples = check.size(n_resamples, "n_resamples", at_least=round(1 / miss))
    check.option(method, ("percentile", "basic"), "method")
    check.at_least(bandwidth, 0, "bandwidth")
    generator = check.generator(rng)

    def draw() -> tuple[Any, Any]:
        rows = generator.integers(len(x), size=len(x))
        return rows, generator.normal(0, bandwidth, x.shape) if bandwidth else 0.0

    # Drawing is quick beside most statistics, so only they go to the workers.
    job = partial(_statistics, statistic, data, x)
    (value,) = job([(np.arange(len(x)), 0.0)])
    sizes = _chunks.pieces(n_resamples, min(2**18 // x.size, 50))
    draws = (([draw() for _ in range(size)],) for size in sizes)
    replicates = np.concatenate(
        list(_chunks.run(job, draws, sizes, executor, progress))
    )
    lower, upper = np.quantile(replicates, [miss, 1 - miss], method="weibull")
    if method == "basic":
        lower, upper = 2 * value - upper, 2 * value - lower
    return BootstrapEstimate(
        value,
        float(lower),
        float(upper),
        confidence,
        standard_deviation(replicates),
        replicates=replicates,
    )


def _statistics(
    statistic: Callable[[Any], float], data: Any, x: FloatArray, draws: list[Any]
) -> list[float]:
    return [
        check.number(
            statistic(like(data, x[rows] + noise, rows)), "the statistic's result"
        )
        for rows, noise in draws
    ]
