"""Pictures of bivariate copulas."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import cbook
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike
from scipy import special

from .. import _checks as check
from ..copulas import Copula
from ..copulas._base import checked
from ._style import axes, literal


def copula_scatter(
    u: ArrayLike, *, normal: bool = False, ax: Axes | None = None, **style: Any
) -> Axes:
    """Points of the unit square or, with `normal` margins, their normal scores.

    Normal scores stretch the corners, where the tails are. Further keywords go to
    ``Axes.plot``.

    Examples
    --------
    >>> copula_scatter([[0.5, 0.5], [0.2, 0.7]], normal=True).get_xlabel()
    '$z_1$'
    """
    points = check.levels(u, "u")
    if points.ndim != 2 or points.shape[1] != 2:
        raise ValueError(f"u must have two columns, not shape {points.shape}")
    ax = axes(ax)
    dots: dict[str, Any] = cbook.normalize_kwargs(
        {"ls": "", "marker": ".", "ms": 3, "mew": 0}, Line2D
    )
    style = cbook.normalize_kwargs(style, Line2D)
    ax.plot(*(special.ndtri(points) if normal else points).T, **dots | style)
    _square(ax, normal)
    if isinstance(u, pd.DataFrame):
        ax.set(xlabel=literal(u.columns[0]), ylabel=literal(u.columns[1]))
    return ax


def copula_density(copula: Copula, *, ax: Axes | None = None) -> Axes:
    """Contours of the density with normal margins, each half as high as the one within.

    Examples
    --------
    >>> from qrmlib.copulas import Clayton
    >>> copula_density(Clayton(2)).get_ylabel()
    '$z_2$'
    """
    if checked(copula).dim > 2:
        raise ValueError(f"copula must have two variables, not {copula.dim}")
    z = np.linspace(-4, 4, 101)
    grid = np.stack(np.meshgrid(z, z), axis=-1)
    logs = copula.logpdf(special.ndtr(grid)) - (grid**2).sum(axis=-1) / 2
    ax, levels = axes(ax), np.log(0.5) * np.arange(9, -4, -1)
    ax.contour(
        z, z, logs.clip(-50), levels, colors="C0", linewidths=0.9, linestyles="solid"
    )
    return _square(ax, normal=True)


def _square(ax: Axes, normal: bool) -> Axes:
    name, span, ticks = ("z", (-4, 4), [-3, 0, 3]) if normal else ("u", (0, 1), [0, 1])
    ax.set(xlim=span, ylim=span, xticks=ticks, yticks=ticks, aspect=1)
    ax.set(xlabel=f"${name}_1$", ylabel=f"${name}_2$")
    return ax
