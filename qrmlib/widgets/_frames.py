"""The explorer as self-contained HTML over pictures drawn beforehand."""

import html
import itertools
import json
import math
from importlib import resources
from string import Template

from ._picture import Pictures

_MOST_FRAMES = 120
_MOST_BYTES = 1_200_000

_CONTROL = (
    '<label><span>{label}</span><input type="range" min="0" max="{last}" '
    'value="{position}" autocomplete="off" aria-label="{label}" data-texts="{texts}" '
    'disabled><span class="qrm-value">{text}</span></label>'
)


def frames(pictures: Pictures) -> str:
    """Sliders, the starting picture, and a script that swaps in the others."""
    sizes = [len(slider.values) for slider in pictures.sliders]
    if math.prod(sizes) > _MOST_FRAMES:
        raise ValueError(
            f"the sliders have {math.prod(sizes)} combinations, but at most "
            f"{_MOST_FRAMES} can be drawn beforehand; give them fewer values"
        )
    sources = {at: pictures.source(at) for at in itertools.product(*map(range, sizes))}
    if (weight := sum(map(len, sources.values()))) > _MOST_BYTES:
        raise ValueError(
            f"the pictures take {weight / 1e6:.2f} MB, over the limit of "
            f"{_MOST_BYTES / 1e6} MB; use fewer values or a plainer figure"
        )
    controls = [
        _CONTROL.format(
            label=html.escape(slider.label),
            last=len(slider.values) - 1,
            position=slider._position,
            texts=html.escape(json.dumps(slider._texts)),
            text=html.escape(slider._texts[slider._position]),
        )
        for slider in pictures.sliders
    ]
    page = (resources.files(__package__) / "frames.html").read_text(encoding="utf-8")
    return Template(page).substitute(
        controls="".join(controls),
        image=pictures.image(sources[pictures.start]),
        sources=json.dumps(list(sources.values())),
    )
