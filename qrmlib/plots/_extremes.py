"""The pictures from which a tail model is chosen and judged."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .. import _checks as check
from .. import extremes
from ..distributions import GEV
from ..distributions._convert import named_distribution
from ..estimation import ProfileEstimate
from ..estimation._profile import critical_deviance
from ._style import axes

_POINTS: dict[str, Any] = {"linestyle": "", "marker": "o", "markersize": 3.5}


def qq(
    sample: ArrayLike,
    reference: Any,
    *,
    diagonal: bool = False,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Q-Q plot: the ordered sample against the quantiles i/(n+1) of a distribution.

    The line passes through the quartiles or, for a reference with no free location or
    scale, is the `diagonal`. Points that curve above it on the right have a heavier
    tail than the reference. Further keywords go to ``Axes.plot``.

    Examples
    --------
    >>> from scipy import stats
    >>> qq([3, 1, 2], stats.uniform()).lines[0].get_xdata()
    array([0.25, 0.5 , 0.75])
    """
    y = np.sort(check.sample(sample, "sample", at_least=2))
    law = named_distribution(reference, "reference")
    ax = axes(ax)
    ax.plot(law.ppf(_positions(y.size)), y, **_POINTS | style)
    quartiles = np.c_[law.ppf([0.25, 0.75]), np.quantile(y, [0.25, 0.75])]
    if diagonal:
        quartiles[:, 1] = quartiles[:, 0]
    if np.ptp(quartiles[:, 0]) > 0:
        ax.axline(*map(tuple, quartiles), color="0.4", linewidth=1, zorder=1)
    ax.set(xlabel="Reference quantile", ylabel="Sample quantile")
    return ax


def pp(
    sample: ArrayLike, reference: Any, *, ax: Axes | None = None, **style: Any
) -> Axes:
    """P-P plot: a distribution function at the ordered sample, against i/(n+1).

    It shows the fit in the centre, and hides that in the tails. Further keywords go to
    ``Axes.plot``.

    Examples
    --------
    >>> from scipy import stats
    >>> pp([3, 1, 2], stats.uniform(0, 10)).lines[0].get_ydata()
    array([0.1, 0.2, 0.3])
    """
    x = np.sort(check.sample(sample, "sample", at_least=2))
    law = named_distribution(reference, "reference")
    ax = axes(ax)
    ax.plot(_positions(x.size), law.cdf(x), **_POINTS | style)
    ax.plot([0, 1], [0, 1], color="0.4", linewidth=1, zorder=1)
    ax.set(xlabel="Sample probability", ylabel="Reference probability")
    return ax


def mean_excess(losses: ArrayLike, fewest: int = 5, *, ax: Axes | None = None) -> Axes:
    """Mean excess against threshold, with a 95% band, while `fewest` excesses remain.

    Examples
    --------
    >>> mean_excess(range(20)).get_ylabel()
    'Mean excess $e(u)$'
    """
    table = extremes.mean_excess(losses)
    table = table[table["n_excesses"] >= check.count(fewest, "fewest")]
    ax = _band(table, "mean_excess", axes(ax), **_POINTS)
    ax.set(xlabel="Threshold $u$", ylabel="Mean excess $e(u)$")
    return ax


def hill(
    losses: ArrayLike,
    most: int | None = None,
    *,
    method: str = "hill",
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Hill plot: the estimated shape against k, from 10 to `most`, with a 95% band.

    `method` may also be "pickands" or "moment". Further keywords go to ``Axes.plot``.

    Examples
    --------
    >>> int(hill(np.arange(1, 100), most=50).lines[0].get_xdata()[-1])
    50
    """
    table = extremes.shape_estimates(losses, method)
    last = table.index[-1] if most is None else check.count(most, "most")
    ax = _band(
        table[(table.index >= 10) & (table.index <= last)], "xi", axes(ax), **style
    )
    ax.set(xlabel="Number of largest losses $k$", ylabel=r"Shape $\xi$")
    return ax


def threshold_stability(
    losses: ArrayLike,
    n_excesses: Iterable[int],
    level: float | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """The fitted shape, or with a `level` the VaR, against the number of excesses.

    The band joins 95% profile-likelihood intervals, and the top axis gives thresholds.

    Examples
    --------
    >>> from scipy import stats
    >>> losses = stats.pareto(2).rvs(500, random_state=1)
    >>> threshold_stability(losses, [50, 100], level=0.99).get_ylabel()
    '99% VaR'
    """
    table = extremes.threshold_stability(losses, n_excesses, level).sort_index()
    ax = _band(table, "estimate", axes(ax))
    spread = np.linspace(table.index[0], table.index[-1], 4)
    marked = table.iloc[np.unique([np.abs(table.index - k).argmin() for k in spread])]
    top = ax.secondary_xaxis("top")
    top.set_xticks(marked.index.to_numpy(), [f"{u:.3g}" for u in marked["threshold"]])
    top.set_xlabel("Threshold")
    ax.set(
        xlabel="Number of excesses",
        ylabel=r"Shape $\xi$" if level is None else f"{100 * level:g}% VaR",
    )
    return ax


def fitted_tail(
    losses: ArrayLike,
    model: extremes.Spliced,
    down_to: float | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """The losses above a model's threshold and its tail, on logarithmic axes.

    The curve ends at the probability `down_to`, by default a third of the rarest
    loss's. A threshold that is not positive gets a linear axis.

    Examples
    --------
    >>> from scipy import stats
    >>> losses = stats.pareto(2).rvs(500, random_state=1)
    >>> fitted_tail(losses, extremes.hill(losses, 50).model).get_xscale()
    'log'
    """
    if not isinstance(model, extremes.Spliced):
        raise ValueError("model must be the .model of a fit from fit_pot or hill")
    x, tail = np.sort(check.sample(losses, "losses")), model.upper
    end = 1 / (3 * x.size) if down_to is None else check.level(down_to, "down_to")
    p = np.geomspace(tail.probability * (1 - 1e-9), end, 200)
    above = x > tail.threshold
    ax = axes(ax)
    ax.plot(
        x[above],
        1 - _positions(x.size)[above],
        color="black",
        label="Losses",
        **_POINTS,
    )
    ax.plot(model.ppf(1 - p), p, label="Fitted tail")
    ax.set(xscale="log" if tail.threshold > 0 else "linear", yscale="log")
    ax.set(xlabel="Loss $x$", ylabel="$P(L > x)$")
    return ax


def return_levels(
    fit: extremes.ExtremeFit[GEV], longest: float = 100, *, ax: Axes | None = None
) -> Axes:
    """Return level against period, with the maxima and a 95% profile-likelihood band.

    Examples
    --------
    >>> fit = extremes.fit_gev(GEV(0.1, 0, 1).sample(40, rng=1))
    >>> return_levels(fit).get_xscale()
    'log'
    """
    check.number(longest, "longest")
    periods = 1 + np.geomspace(0.1, check.greater_than(longest, 2, "longest") - 1, 14)
    found = [extremes.profile_return_level(fit, period) for period in periods]
    table = pd.DataFrame(
        [[e.value, e.lower, e.upper] for e in found],
        periods,
        ["value", "lower", "upper"],
    )
    ax = _band(table, "value", axes(ax), label="Fitted GEV")
    seen = 1 / (1 - _positions(fit.n_obs))
    ax.plot(seen, np.sort(fit.data), color="black", label="Maxima", **_POINTS)
    ax.set(xscale="log", xlabel="Return period (blocks)", ylabel="Return level")
    ax.xaxis.set_major_formatter("{x:g}")
    return ax


def residuals(fit: extremes.ExtremeFit, *, ax: Axes | None = None) -> Axes:
    """A fit's residuals in order of time. They should scatter evenly round 1.

    Examples
    --------
    >>> residuals(extremes.fit_gev(GEV(0.1, 0, 1).sample(40, rng=1))).get_ylabel()
    'Residual'
    """
    if not isinstance(fit, extremes.ExtremeFit):
        raise ValueError("fit must come from fit_gev, fit_gpd or fit_pot")
    values = pd.Series(fit.residuals)
    if isinstance(values.index, pd.PeriodIndex):
        values = values.to_timestamp()
    ax = axes(ax)
    ax.plot(values.index, values.to_numpy(), **_POINTS)
    ax.axhline(1, color="0.4", linewidth=1)
    dated = isinstance(values.index, pd.DatetimeIndex)
    ax.set(xlabel="Date" if dated else "Observation", ylabel="Residual")
    return ax


def profile(
    estimate: ProfileEstimate, values: ArrayLike, *, ax: Axes | None = None
) -> Axes:
    """The deviance at these values, and the critical value that cuts out the interval.

    Examples
    --------
    >>> fit = extremes.fit_gev(GEV(0.1, 0, 1).sample(40, rng=1))
    >>> profile(extremes.profile_shape(fit), [0, 0.1, 0.2]).get_ylabel()
    'Deviance'
    """
    check.instance(estimate, ProfileEstimate, "estimate", "a profile estimate")
    x = check.sample(values, "values")
    critical = critical_deviance(estimate.confidence)
    ax = axes(ax)
    ax.plot(x, estimate.deviance(x))
    ax.axhline(critical, color="C1", linestyle="--")
    ax.set(ylim=(0, 2.5 * critical), xlabel="Value", ylabel="Deviance")
    return ax


def _positions(n: int) -> Any:
    return np.arange(1, n + 1) / (n + 1)


def _band(table: pd.DataFrame, column: str, ax: Axes, **style: Any) -> Axes:
    if table.empty:
        raise ValueError("there are too few losses to draw in this range")
    x, numbers = table.index.to_numpy(), table[[column, "lower", "upper"]].to_numpy()
    known = numbers[np.isfinite(numbers)]
    # An open end runs off the edge of the picture.
    reach = 100 * (np.ptp(known) or 1.0)
    lower, upper = numbers[:, 1:].clip(known.min() - reach, known.max() + reach).T
    (line,) = ax.plot(x, numbers[:, 0], **style)
    ax.fill_between(x, lower, upper, color=line.get_color(), alpha=0.18, linewidth=0)
    if known.size < numbers.size:
        ax.set_ylim(known.min() - reach / 1000, known.max() + reach / 1000)
    return ax
