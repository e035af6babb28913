"""Turn slider positions into a picture."""

import base64
import html
import inspect
import io
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ._slider import Slider

_SHARPNESS = 1.4  # image pixels for each pixel on the page


class Pictures:
    """The figures that a drawing function makes as its sliders move."""

    def __init__(self, draw: Callable[..., Any], sliders: dict[str, Slider]) -> None:
        self._draw = draw
        self._names = list(sliders)
        self._width = 0
        self._layouts: dict[str, list[Any]] = {}
        self.sliders = list(sliders.values())
        self.start = tuple(slider._position for slider in self.sliders)
        docstring = inspect.getdoc(draw) if inspect.isroutine(draw) else None
        self.description = " ".join((docstring or "A figure with sliders.").split())

    def source(self, positions: Sequence[int]) -> str:
        """The picture at these slider positions, as a data URL."""
        values = [s.values[i] for s, i in zip(self.sliders, positions, strict=True)]
        before = set(plt.get_fignums())
        try:
            with plt.ioff():
                result = self._draw(**dict(zip(self._names, values, strict=True)))
            new = [plt.figure(n) for n in plt.get_fignums() if n not in before]
            new = [result] if isinstance(result, Figure) else new
            if len(new) != 1:
                raise ValueError(
                    f"the drawing function must leave one new figure, not {len(new)}; "
                    "it should not call plt.show()"
                )
            return self._encode(new[0])
        finally:
            for number in set(plt.get_fignums()) - before:
                plt.close(number)

    def image(self, source: str) -> str:
        """The HTML element that shows a picture."""
        return (
            f'<img src="{source}" alt="{html.escape(self.description)}" '
            f'width="{self._width}" style="max-width:100%;height:auto">'
        )

    def _encode(self, figure: Figure) -> str:
        self._width = round(100 * figure.get_figwidth())
        figure.set_dpi(100 * _SHARPNESS)
        # Laying a figure out takes as long as drawing it, and most frames share one.
        frame = _frame_of(figure)
        if frame in self._layouts:
            figure.set_layout_engine("none")
            for ax, place in zip(figure.axes, self._layouts[frame], strict=True):
                ax.set_position(place)
        pixels, size = FigureCanvasAgg(figure).print_to_buffer()
        self._layouts[frame] = [
            ax.get_position(original=True).frozen() for ax in figure.axes
        ]
        file = io.BytesIO()
        picture = Image.frombytes("RGBA", size, pixels).convert("RGB")
        picture.save(file, "webp", lossless=True, method=1, quality=20)
        return "data:image/webp;base64," + base64.b64encode(file.getvalue()).decode()


def _frame_of(figure: Figure) -> str:
    """What decides the room that each panel needs round it."""
    parts: list[Any] = [
        figure.get_size_inches(),
        [text.get_text() for text in figure.texts],
    ]
    for ax in figure.axes:
        titles = [len(ax.get_title(side).splitlines()) for side in ("left", "center")]
        parts += [ax.get_subplotspec(), ax.axis(), ax.get_aspect(), titles]
        for axis in ax.xaxis, ax.yaxis:
            ticks = axis.get_major_formatter().format_ticks(
                list(axis.get_majorticklocs())
            )
            parts += [axis.get_label_text(), ticks]
        legend = ax.get_legend()
        anchored = legend and legend.get_bbox_to_anchor() is not ax.bbox
        for outside in [*figure.legends, *([legend] if legend and anchored else [])]:
            parts.append([text.get_text() for text in outside.get_texts()])
    return repr(parts)
