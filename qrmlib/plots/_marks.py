"""Named numbers on a plot."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from .. import _checks as check
from ..estimation import Estimate
from ._style import axes, literal

_DASHES = ("--", "-", ":", "-.")


def mark(values: Mapping[str, float], *, ax: Axes | None = None) -> Axes:
    """Vertical lines at named losses, told apart by colour and dash in a legend.

    Examples
    --------
    >>> len(mark({"VaR": 2.33, "ES": 2.67}).lines)
    2
    """
    check.mapping(values, "values")
    if not len(values):
        raise ValueError("values is empty")
    ax = axes(ax)
    for i, (name, value) in enumerate(values.items()):
        x = check.number(value, f"values[{name!r}]")
        ax.axvline(x, color=f"C{i + 1}", linestyle=_DASHES[i % 4], label=literal(name))
    ax.legend()
    return ax


def intervals(
    estimates: Mapping[str, Estimate | float], *, ax: Axes | None = None
) -> Axes:
    """Named estimates, one a row, each with its interval if it has one.

    An interval that is open-ended runs to the edge and ends in an arrowhead.

    Examples
    --------
    >>> ax = intervals({"exact": Estimate(40, 35, 52, 0.95), "normal": 36})
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['exact', 'normal']
    """
    check.mapping(estimates, "estimates")
    if not len(estimates):
        raise ValueError("estimates is empty")
    rows = np.array(
        [
            (e.lower, e.value, e.upper)
            if isinstance(e, Estimate)
            else [check.number(e, f"estimates[{name!r}]")] * 3
            for name, e in estimates.items()
        ]
    )
    known = rows[np.isfinite(rows)]
    margin = 0.1 * (np.ptp(known) or abs(known[0]) or 1.0)
    shown = rows.clip(known.min() - margin, known.max() + margin)
    y = np.arange(len(rows))
    ax = axes(ax)
    ax.hlines(y, shown[:, 0], shown[:, 2], color="C0")
    ax.plot(shown[:, 1], y, "o", color="C0", markersize=7)
    for end, head in ((0, "<"), (2, ">")):
        is_open = np.isinf(rows[:, end])
        ax.plot(shown[is_open, end], y[is_open], head, color="C0", markersize=8)
    ax.set_yticks(y, [literal(name) for name in estimates])
    ax.set(ylim=(len(rows) - 0.5, -0.5), xlabel="Loss")
    return ax
