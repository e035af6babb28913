"""The explorer as ipywidgets."""

import html
from functools import lru_cache
from typing import Any

import ipywidgets

from ._picture import Pictures


def live(pictures: Pictures) -> ipywidgets.VBox:
    """Sliders above a picture that is redrawn as they move."""
    sliders = [
        ipywidgets.SelectionSlider(
            options=slider._texts,
            index=slider._position,
            description=slider.label,
            continuous_update=False,
            style={"description_width": "initial"},
            layout={"width": "36em", "max_width": "95%"},
        )
        for slider in pictures.sliders
    ]
    source = lru_cache(64)(pictures.source)
    picture = ipywidgets.HTML(pictures.image(source(pictures.start)))

    def redraw(_: Any) -> None:
        try:
            picture.value = pictures.image(source(tuple(s.index for s in sliders)))
        except Exception as error:
            # JupyterLab would only log it, and leave a picture of other values up.
            message = html.escape(f"{type(error).__name__}: {error}")
            picture.value = f'<pre role="alert">{message}</pre>'
            raise

    for slider in sliders:
        slider.observe(redraw, "index")
    return ipywidgets.VBox([*sliders, picture])
