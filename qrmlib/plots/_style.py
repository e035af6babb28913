"""One style for every figure."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.axes import Axes


def use_style() -> None:
    """Give all later figures the book's style.

    Its colours, ``"C0"`` to ``"C6"``, stay distinct under the common forms of colour
    blindness. Figures have an opaque white ground, so they can be read in a light and
    in a dark theme.

    Examples
    --------
    >>> use_style()
    >>> plt.rcParams["axes.prop_cycle"].by_key()["color"][0]
    '#0072B2'
    """
    plt.style.use(Path(__file__).with_name("book.mplstyle"))
    if "ipykernel" in sys.modules and "inline" in plt.get_backend():
        from matplotlib_inline.backend_inline import set_matplotlib_formats

        set_matplotlib_formats("retina")


def literal(name: object) -> str:
    r"""A name, as a label that matplotlib shows just as it is written.

    Otherwise the text between two dollar signs is set as mathematics, and a legend
    leaves out a name that starts with an underscore. The plots here treat column names
    and keys in this way; a `label=` of your own goes to matplotlib unchanged.

    Examples
    --------
    >>> print(literal("$AAPL$"))
    \$AAPL\$
    """
    text = str(name)
    if plt.rcParams["text.parse_math"]:
        text = text.replace("$", r"\$")
    return "\N{ZERO WIDTH SPACE}" * text.startswith("_") + text


def axes(ax: Axes | None) -> Axes:
    """The given axes, or those of a new figure."""
    return plt.subplots()[1] if ax is None else ax
