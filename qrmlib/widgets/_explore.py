"""Choose between the live and the pre-drawn explorer."""

import importlib.util
import inspect
import os
from collections.abc import Callable, Iterable
from typing import Any

from ._picture import Pictures
from ._slider import Slider


def explore(draw: Callable[..., Any], /, **controls: Slider | Iterable[Any]) -> None:
    """Show a figure with one slider for each argument of the function that draws it.

    In a notebook the sliders are ipywidgets and call `draw` as they move. If the
    environment variable ``QRMLIB_FRAMES`` is 1, as in the site build, or ipywidgets is
    not installed, every combination is drawn beforehand and the sliders switch between
    the pictures. There can then be at most 120 of them, of 1.2 MB in all.

    Parameters
    ----------
    draw : callable
        Makes one matplotlib figure from keyword arguments. Its docstring becomes the
        picture's description for screen readers.
    **controls : Slider or iterable
        The values of each argument. A plain list is labelled with the argument's name.

    Examples
    --------
    >>> from qrmlib import distributions, plots
    >>> def draw(xi):
    ...     "The tail of a generalised Pareto distribution."
    ...     plots.tail(distributions.GPD(xi, beta=1))
    >>> explore(draw, xi=Slider("Shape ξ", [0, 0.25, 0.5]))  # doctest: +ELLIPSIS
    VBox(...)
    """
    if not controls:
        raise ValueError("explore needs a control, such as level=[0.95, 0.99]")
    try:
        inspect.signature(draw).bind(**controls)
    except TypeError as error:
        raise ValueError(
            f"the controls do not fit the drawing function: {error}"
        ) from None
    sliders = {
        name: given if isinstance(given, Slider) else Slider(name, given)
        for name, given in controls.items()
    }
    pictures = Pictures(draw, sliders)

    from IPython.display import display

    if os.environ.get("QRMLIB_FRAMES") == "1" or not importlib.util.find_spec(
        "ipywidgets"
    ):
        from ._frames import frames

        display(
            {"text/html": frames(pictures), "text/plain": pictures.description},
            raw=True,
        )
    else:
        from ._live import live

        display(live(pictures))
