"""Ways to build coherent risk measures: distortions, spectra, moments, scenarios."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from .._numerics import Function, integrate_panels, integrate_tail, running_total
from ..distributions import Discrete, Distribution
from ._apply import apply

_GRID = np.linspace(0, 1, 1001)


def distortion_measure(
    loss: Any,
    distortion: Callable[[FloatArray], ArrayLike],
    *,
    weights: ArrayLike | None = None,
) -> Any:
    r"""Mean loss after each tail probability :math:`s` is replaced by :math:`g(s)`.

    .. math::

        \varrho(L) = \int_0^\infty g(P(L > x)) \, dx
        - \int_{-\infty}^0 \big(1 - g(P(L > x))\big) \, dx

    The measure is coherent when :math:`g` is concave.

    Parameters
    ----------
    loss, weights
        As for `value_at_risk`.
    distortion : callable
        The function :math:`g`, which takes an array and rises from 0 at 0 to 1 at 1.

    Notes
    -----
    A formula such as ``1 - (1 - s)**2`` rounds to zero for `s` below 1e-16, as do some
    of scipy's tail probabilities, and gains that unlikely are always left out. A
    warning says when the tail is so heavy that this matters.

    Examples
    --------
    The square root turns an exponential tail into one with twice the mean:

    >>> from scipy import stats
    >>> round(distortion_measure(stats.expon(scale=10), np.sqrt), 8)
    20.0
    """
    g = _on_unit_interval(distortion, "distortion")
    shape = g(_GRID)
    if abs(shape[0]) > 1e-12 or abs(shape[-1] - 1) > 1e-12:
        raise ValueError(
            f"distortion must be 0 at 0 and 1 at 1, not {shape[0]:g} and {shape[-1]:g}"
        )
    if (np.diff(shape) < -1e-12).any():
        raise ValueError("distortion must not decrease")
    return apply(lambda law: _distorted_mean(law, g), loss, weights)


def spectral_measure(
    loss: Any,
    spectrum: Callable[[FloatArray], ArrayLike],
    *,
    weights: ArrayLike | None = None,
) -> Any:
    r"""A weighted average of value-at-risk over all levels.

    .. math:: \varrho(L) = \int_0^1 w(u) \operatorname{VaR}_u(L) \, du

    The measure is coherent when :math:`w` does not decrease.

    Parameters
    ----------
    loss, weights
        As for `value_at_risk`.
    spectrum : callable
        The function :math:`w`, a bounded density on [0, 1] that takes an array. For an
        unbounded one, give :math:`g(s) = \int_{1-s}^1 w(u)\,du` to
        `distortion_measure`.

    Examples
    --------
    The spectrum :math:`2u` gives the expected larger of two independent losses:

    >>> from scipy import stats
    >>> round(spectral_measure(stats.expon(), lambda u: 2 * u), 8)
    1.5
    """
    w = _on_unit_interval(spectrum, "spectrum")
    if (w(_GRID) < 0).any():
        raise ValueError("spectrum must not be negative")
    total = integrate_panels(w, _GRID).sum()
    if abs(total - 1) > 1e-6:
        raise ValueError(f"spectrum must integrate to 1 over [0, 1], not {total:g}")

    def g(s: FloatArray) -> FloatArray:
        edges, position = np.unique(np.r_[s, _GRID], return_inverse=True)
        area = np.r_[0, running_total(integrate_panels(lambda r: w(1 - r), edges))]
        return area[position[: s.size]] / area[-1]

    return apply(lambda law: _distorted_mean(law, g), loss, weights)


def one_sided_moment(
    loss: Any,
    order: float = 2,
    loading: float = 1,
    *,
    weights: ArrayLike | None = None,
) -> Any:
    r"""The mean plus a loading for the losses above the mean.

    .. math:: \varrho(L) = E[L] + a \, \big(E[\max(L - E[L], 0)^p]\big)^{1/p}

    Parameters
    ----------
    loss, weights
        As for `value_at_risk`.
    order : float
        The power :math:`p`, at least 1.
    loading : float
        The factor :math:`a`. The measure is coherent when it is at most 1.

    Examples
    --------
    >>> one_sided_moment([0, 0, 0, 8], order=2, loading=1)
    5.0
    """
    p = check.at_least(order, 1, "order")
    a = check.at_least(loading, 0, "loading")

    def measure(law: Distribution) -> float:
        mean = law.mean()
        if mean == -np.inf:
            raise ValueError("the measure does not exist: the mean loss is -inf")
        if mean == np.inf or a == 0 or (unit := law.stop_loss(mean)) == 0:
            return mean
        # Working in multiples of a very large excess keeps the power from overflowing.
        unit = max(unit, law.ppf(1 - 1e-9) - mean)
        moment = law._expect(lambda x: ((x - mean) / unit) ** p, mean, np.inf)
        return mean + a * unit * moment ** (1 / p)

    return apply(measure, loss, weights)


def scenario_measure(loss: ArrayLike, scenarios: ArrayLike) -> Any:
    r"""The worst expected loss over several views of how likely each state is.

    .. math:: \varrho(L) = \max_{Q} E_Q[L]

    Parameters
    ----------
    loss : array_like or DataFrame
        The loss in each state of the world; one column for each position. Unlike the
        other measures this one needs the states, not only the distribution.
    scenarios : array_like or DataFrame
        One row of probabilities for each scenario, one column for each state.

    Examples
    --------
    >>> scenario_measure([-10, 0, 40], [[0.5, 0.5, 0.0], [0.0, 0.5, 0.5]])
    20.0
    """
    if isinstance(scenarios, pd.Series):
        scenarios = scenarios.to_frame().T
    if isinstance(loss, pd.Series | pd.DataFrame) and isinstance(
        scenarios, pd.DataFrame
    ):
        scenarios = [
            check.aligned(q, loss.index, "scenarios") for _, q in scenarios.iterrows()
        ]
    views = np.atleast_2d(check.finite(scenarios, "scenarios"))
    if not views.size:
        raise ValueError("scenarios is empty")
    if np.ndim(loss) == 0:
        raise ValueError("loss must list the loss in each state of the world")

    def worst(x: FloatArray) -> FloatArray:
        rows = enumerate(views)
        q = [check.probabilities(q, len(x), f"row {i} of scenarios") for i, q in rows]
        return (np.array(q) @ x).max(axis=0)

    return apply(Distribution.mean, loss, None, on_sample=worst)


def _on_unit_interval(
    function: Callable[[FloatArray], ArrayLike], name: str
) -> Function:
    check.function(function, name)

    def checked(u: FloatArray) -> FloatArray:
        with np.errstate(all="ignore"):
            values = np.broadcast_to(check.floats(function(u), name), u.shape)
        if not np.isfinite(values).all():
            where = u[~np.isfinite(values)][0]
            raise ValueError(
                f"{name} must be finite on [0, 1], but is not at {where:g}"
            )
        return values

    return checked


def _distorted_mean(law: Distribution, g: Function) -> float:
    if isinstance(law, Discrete):
        return float(law.values[0] + np.diff(law.values) @ g(law.sf(law.values[:-1])))
    lowest, low, median, high, highest = law.ppf([1e-12, 0.1, 0.5, 0.9, 1 - 1e-12])
    step = (high - low) or (highest - lowest) or abs(median) or 1.0
    no_floor, no_ceiling = np.isinf(law._support())
    above = integrate_tail(law._sf, lambda _, s: g(s), median, step, endless=no_ceiling)
    below = integrate_tail(
        law._cdf, lambda _, u: 1 - g(1 - u), median, -step, endless=no_floor
    )
    return float(median + above - below)
