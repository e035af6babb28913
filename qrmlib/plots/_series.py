"""Pictures of time series, and of forecasts against what followed."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from .. import market, timeseries
from .._checks import FloatArray
from .._labels import dates_of
from ..estimation._results import normal_multiplier
from ..timeseries._correlation import null_variances
from ._style import axes


def correlogram(
    x: ArrayLike, lags: int = 20, *, robust: bool = False, ax: Axes | None = None
) -> Axes:
    """Sample autocorrelations from lag 1, with a band for those that are really zero.

    Of independent values, 95% of the bars end inside the band. The `robust` band allows
    for volatility clustering.

    Examples
    --------
    >>> correlogram([1, -1, 1, -1], 2).get_ylabel()
    'Autocorrelation'
    """
    rho = timeseries.autocorrelation(x, lags)
    variances = null_variances(x, x, lags)[1:] if robust else 1 / np.size(x)
    return _bars(rho.iloc[1:], variances, "Autocorrelation", axes(ax))


def cross_correlogram(
    x: ArrayLike,
    y: ArrayLike,
    lags: int = 10,
    *,
    robust: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Correlation of x at time t + h with y at time t, with the band of `correlogram`.

    Examples
    --------
    >>> cross_correlogram([0, 0, 1, 0], [0, 1, 0, 0], 2).get_xlabel()
    'Lag'
    """
    rho = timeseries.cross_correlation(x, y, lags)
    variances: Any = 1 / np.size(x)
    if robust:
        ahead, behind = null_variances(x, y, lags)[1:], null_variances(y, x, lags)[1:]
        variances = np.r_[behind[::-1], np.nan, ahead]
    return _bars(rho, variances, "Correlation", axes(ax))


def violations(
    losses: ArrayLike, var: ArrayLike, level: float, *, ax: Axes | None = None
) -> Axes:
    """Daily losses under their VaR forecasts, with a mark on each violation.

    The arguments are those of :func:`qrmlib.market.backtest`.

    Examples
    --------
    >>> violations([1, 4, 2], 3, 0.9).get_legend().get_texts()[1].get_text()
    '1 violation, 0.3 expected'
    """
    result = market.backtest(losses, var, level)
    loss, hits = np.asarray(losses, dtype=float), np.asarray(result.violations)
    days: Any = dates_of(losses)
    ax = axes(ax)
    if days is None:
        days = losses.index if isinstance(losses, pd.Series) else np.arange(loss.size)
        ax.set(xlabel="Day")
    else:
        locator = dates.AutoDateLocator(minticks=3, maxticks=8)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(
            dates.ConciseDateFormatter(locator, show_offset=False)
        )
        ax.set(xlabel="Date")
    ax.vlines(days, 0, loss, color="0.65", linewidth=0.8)
    limit = np.broadcast_to(np.asarray(var, dtype=float), loss.shape)
    ax.plot(days, limit, linewidth=1.3, label=f"{100 * level:g}% VaR")
    count = f"{result.n_violations:,} violation{'s' * (result.n_violations != 1)}"
    label = f"{count}, {result.expected:.1f} expected"
    ax.plot(days[hits], loss[hits], "o", color="C1", markersize=4, label=label)
    ax.set(ylabel="Loss")
    ax.legend(loc="upper left")
    return ax


def _bars(rho: pd.Series, variances: FloatArray | float, name: str, ax: Axes) -> Axes:
    lag = rho.index.to_numpy()
    reach = normal_multiplier(0.95) * np.sqrt(np.broadcast_to(variances, lag.shape))
    edges, heights = np.c_[lag - 0.5, lag + 0.5].ravel(), np.repeat(reach, 2)
    ax.fill_between(edges, -heights, heights, color="0.55", alpha=0.3, linewidth=0)
    ax.vlines(lag, 0, rho, color="C0", linewidth=min(3, 90 / lag.size + 0.4))
    ax.axhline(0, color="0.3", linewidth=0.8)
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    ax.set(xlabel="Lag", ylabel=name)
    return ax
