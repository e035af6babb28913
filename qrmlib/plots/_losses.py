"""Four views of one loss."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from ..distributions import Discrete, Distribution, as_distribution
from ._style import axes

_MOST_JUMPS = 25

_BIN_RULES = ("auto", "fd", "doane", "scott", "stone", "rice", "sturges", "sqrt")


def histogram(
    losses: ArrayLike, bins: Any = 60, *, ax: Axes | None = None, **style: Any
) -> Axes:
    """Histogram of a sample, scaled as a density.

    Further keywords go to ``Axes.hist``.

    Examples
    --------
    >>> histogram([1, 2, 2, 5], bins=4).get_ylabel()
    'Density'
    """
    values = check.sample(losses, "losses")
    if isinstance(bins, str):
        check.option(bins, _BIN_RULES, "bins")
    elif np.ndim(bins):
        check.sample(bins, "bins", at_least=2)
    else:
        bins = None if bins is None else check.size(bins, "bins", 1000)  # for each bar
    ax = axes(ax)
    ax.hist(values, bins, **{"density": True, "color": "#A9C7DC", **style})
    ax.set(xlabel="Loss", ylabel="Density" if style.get("density", True) else "Count")
    return ax


def distribution_function(
    loss: Any, lower: float, upper: float, *, ax: Axes | None = None, **style: Any
) -> Axes:
    """Graph of the distribution function between two losses.

    At each jump of 1% or more, a filled dot marks the value taken and an open dot the
    limit from the left. Further keywords go to ``Axes.plot``.

    Examples
    --------
    >>> distribution_function([0, 0, 10], -5, 15).get_xlabel()
    'Loss $x$'
    """
    law = as_distribution(loss)
    check.greater_than(
        check.number(upper, "upper"), check.number(lower, "lower"), "upper"
    )
    atoms = _atoms(law)
    atoms = atoms[(atoms >= lower) & (atoms <= upper)]
    before = np.nextafter(atoms, -np.inf)
    x = np.unique(np.r_[np.linspace(lower, upper, 600), atoms, before])
    gaps = np.searchsorted(x, atoms)
    ax = axes(ax)
    (line,) = ax.plot(
        np.insert(x, gaps, np.nan), np.insert(law.cdf(x), gaps, np.nan), **style
    )
    ax.plot(
        atoms, law.cdf(before), "o", color=line.get_color(), markerfacecolor="white"
    )
    ax.plot(atoms, law.cdf(atoms), "o", color=line.get_color())
    ax.set(xlim=(lower, upper), xlabel="Loss $x$", ylabel=r"$P(L \leq x)$")
    return ax


def quantile_function(
    loss: Any,
    from_level: float = 0.001,
    to_level: float = 0.999,
    *,
    shade_from: float | None = None,
    ax: Axes | None = None,
    **style: Any,
) -> Axes:
    """Graph of value-at-risk against its level, between two levels.

    With `shade_from`, the area beyond that level is shaded. If `to_level` is close
    enough to 1, its mean height is the expected shortfall.
    Further keywords go to ``Axes.plot``.

    Examples
    --------
    >>> quantile_function([0, 0, 10], shade_from=0.5).get_xlabel()
    'Level $u$'
    """
    law = as_distribution(loss)
    check.greater_than(
        check.level(to_level, "to_level"),
        check.level(from_level, "from_level"),
        "to_level",
    )
    u = np.linspace(from_level, to_level, 1200)
    x = law.ppf(u)
    ax = axes(ax)
    (line,) = ax.plot(u, x, **style)
    if shade_from is not None:
        beyond = u >= check.level(shade_from, "shade_from")
        if beyond.sum() < 2:
            raise ValueError(
                f"shade_from must be below to_level, which is {to_level:g}"
            )
        ax.fill_between(
            u[beyond], x[beyond], color=line.get_color(), alpha=0.2, linewidth=0
        )
    ax.set(xlabel="Level $u$", ylabel=r"$\mathrm{VaR}_u$")
    return ax


def tail(
    loss: Any, down_to: float = 1e-4, *, ax: Axes | None = None, **style: Any
) -> Axes:
    r"""The probability :math:`P(L \ge x)` on a logarithmic axis, from the median on.

    A sample or a discrete loss is drawn as points, any other as a line. Both end at
    the probability `down_to`. Further keywords go to ``Axes.plot``.

    Examples
    --------
    >>> tail([1, 2, 3, 4]).lines[0].get_ydata()
    array([0.75, 0.5 , 0.25])
    """
    law = as_distribution(loss)
    x = law.ppf(1 - np.geomspace(0.5, check.level(down_to, "down_to"), 400))
    if isinstance(law, Discrete):
        x = np.unique(x)
        style = {"linestyle": "", "marker": "o", "markersize": 3.5, **style}
    ax = axes(ax)
    ax.plot(x, law.sf(np.nextafter(x, -np.inf)), **style)
    ax.set(yscale="log", xlabel="Loss $x$", ylabel=r"$P(L \geq x)$")
    return ax


def _atoms(law: Distribution) -> FloatArray:
    """The points that carry 1% or more, if they are few enough to mark."""
    x = np.unique(law.ppf(np.linspace(0.002, 0.998, 200)))
    atoms = x[law.cdf(x) - law.cdf(np.nextafter(x, -np.inf)) > 0.0099]
    return atoms if atoms.size <= _MOST_JUMPS else atoms[:0]
