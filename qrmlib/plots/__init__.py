"""The book's plot style and its recurring pictures.

Each plot function draws on `ax`, or on a new figure without one, and returns the axes.
"""

from ._copulas import copula_density, copula_scatter
from ._extremes import (
    fitted_tail,
    hill,
    mean_excess,
    pp,
    profile,
    qq,
    residuals,
    return_levels,
    threshold_stability,
)
from ._losses import distribution_function, histogram, quantile_function, tail
from ._marks import intervals, mark
from ._series import correlogram, cross_correlogram, violations
from ._style import literal, use_style

__all__ = [
    "copula_density",
    "copula_scatter",
    "correlogram",
    "cross_correlogram",
    "distribution_function",
    "fitted_tail",
    "hill",
    "histogram",
    "intervals",
    "literal",
    "mark",
    "mean_excess",
    "pp",
    "profile",
    "qq",
    "quantile_function",
    "residuals",
    "return_levels",
    "tail",
    "threshold_stability",
    "use_style",
    "violations",
]
