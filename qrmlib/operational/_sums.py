"""Random sums and their arrivals by simulation, and an approximation to their VaR."""

from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .. import _chunks
from .._checks import FloatArray, Seed
from .._numerics import integrate_panels
from ..distributions import Distribution
from ..distributions._base import plain
from ..distributions._convert import is_distribution
from ._parts import Count, as_count, as_severity

LOSSES_AT_ONCE = 2**20
_MOST_LOSSES = 1e11


def simulate_compound(
    frequency: Any,
    severity: Any,
    n: int,
    *,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> FloatArray:
    """Simulate `n` sums, each of a random number of losses.

    Parameters
    ----------
    frequency, severity
        As for `compound`.
    n : int
    rng, executor, progress
        See "Larger jobs" in the library reference.

    Examples
    --------
    >>> from scipy import stats
    >>> years = simulate_compound(stats.poisson(5), stats.expon(), 100_000, rng=1)
    >>> round(float(years.mean()), 1), round(float(years.var()))
    (5.0, 10)
    """
    count, law, n = as_count(frequency), as_severity(severity), check.size(n, "n")
    refuse_endless(n * count.mean)
    sizes = _chunks.pieces(n, int(LOSSES_AT_ONCE / max(count.mean, 1)))
    job = partial(_sums, count, law)
    parts = _chunks.run(job, _chunks.seeded(sizes, rng), sizes, executor, progress)
    return np.concatenate(list(parts))


def refuse_endless(losses: float) -> None:
    if losses > _MOST_LOSSES:
        raise ValueError(
            f"that takes about {losses:.0e} single losses, and the limit is 1e+11"
        )


def _sums(
    count: Count, law: Distribution, n: int, rng: np.random.Generator
) -> FloatArray:
    ends, totals = np.cumsum(count.sample(n, rng)), np.zeros(n)
    for start in range(0, ends[-1], LOSSES_AT_ONCE):
        stop = min(start + LOSSES_AT_ONCE, ends[-1])
        owner = np.repeat(np.arange(n), np.diff(ends.clip(start, stop), prepend=start))
        totals += np.bincount(owner, law._sample(stop - start, rng), n)
    return totals


def single_loss_approximation(
    frequency: Any, severity: Any, level: ArrayLike, *, add_mean: bool = False
) -> Any:
    r"""The VaR of a compound sum, if one large loss were all that mattered.

    .. math:: F_X^\leftarrow\big(1 - (1 - \alpha)/E[N]\big)

    For a subexponential severity, its ratio to the true VaR tends to 1 with the level.

    Parameters
    ----------
    frequency, severity
        As for `compound`.
    level : float or array_like
    add_mean : bool
        Whether to add the mean of the other losses, :math:`E[X] E[N(N-1)]/E[N]`. That
        is far more accurate, but needs a finite mean.

    Examples
    --------
    >>> from scipy import stats
    >>> round(single_loss_approximation(stats.poisson(10), stats.pareto(2), 0.999), 6)
    100.0
    """
    count, law, tail = (
        as_count(frequency),
        as_severity(severity),
        1 - check.levels(level),
    )
    if not count.mean:
        return plain(0 * tail)
    var = np.where(tail < count.mean, law.ppf((1 - tail / count.mean).clip(0)), 0.0)
    if not add_mean:
        return plain(var)
    if (mean := law.mean()) == np.inf:
        raise ValueError("add_mean needs a severity with a finite mean")
    others = count.mean * (1 + count.spread)
    if (table := count.table) is not None:
        others = float(table.probabilities @ table.values**2) / count.mean - 1
    return plain(var + mean * others * (tail < count.mean))


def arrival_times(intensity: Any, horizon: float, *, rng: Seed = None) -> FloatArray:
    """Simulate the times of a Poisson process between 0 and `horizon`.

    Parameters
    ----------
    intensity : float, distribution or callable
        Expected arrivals in a unit of time. From a distribution it is drawn once, which
        makes a mixed Poisson process. A function takes an array of times; it is
        averaged over each of 4,096 equal stretches.
    horizon : float
    rng : int or Generator, optional

    Examples
    --------
    >>> times = arrival_times(lambda t: 1000 * (t > 1), horizon=2, rng=1)
    >>> bool(times.min() > 1), round(times.size, -3)
    (True, 1000)
    """
    edges = np.linspace(0, check.positive(horizon, "horizon"), 4097)
    generator = check.generator(rng)
    if is_distribution(intensity):
        intensity = as_severity(intensity, "intensity").sample(1, generator)[0]

    def rate(t: FloatArray) -> FloatArray:
        given = (
            intensity(t)
            if callable(intensity)
            else check.number(intensity, "intensity")
        )
        return check.greater_than(given, 0, "intensity", or_equal=True) + 0 * t

    expected = np.r_[0, np.cumsum(integrate_panels(rate, edges, rtol=1e-9))]
    check.size(np.ceil(expected[-1]) + 1, "the expected number of arrivals")
    clock = generator.uniform(0, expected[-1], generator.poisson(expected[-1]))
    return np.interp(np.sort(clock), expected, edges)
