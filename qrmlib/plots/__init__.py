"""The book's plot style and its recurring pictures.

Each plot function draws on `ax`, or on a new figure without one, and returns the axes.
"""

from ._losses import distribution_function, histogram, quantile_function, tail
from ._marks import intervals, mark
from ._style import use_style

__all__ = [
    "distribution_function",
    "histogram",
    "intervals",
    "mark",
    "quantile_function",
    "tail",
    "use_style",
]
