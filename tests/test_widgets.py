import base64
import io
import json
import re

import IPython.display
import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image

from qrmlib.widgets import Slider, _frames, explore
from qrmlib.widgets._picture import Pictures


def paint(red, blue):
    """A "plain" colour."""
    plt.figure(figsize=(0.2, 0.2), facecolor=(red, 0, blue))


def colour(text):
    data = re.search(r"base64,([^\"]+)", text)[1]
    return (
        Image.open(io.BytesIO(base64.b64decode(data))).convert("RGB").getpixel((5, 5))
    )


@pytest.fixture
def shown(monkeypatch):
    displayed = []
    monkeypatch.setattr(IPython.display, "display", lambda x, **_: displayed.append(x))
    return displayed


def test_live_sliders_redraw_the_picture(shown):
    mine = plt.figure()
    explore(paint, red=Slider("Red", [0, 0.2, 1], start=0.2), blue=[0, 1])
    red, blue, picture = shown[0].children
    assert (red.description, red.value, blue.description) == ("Red", "0.2", "blue")
    assert colour(picture.value) == (51, 0, 0)
    blue.index = 1
    assert colour(picture.value) == (51, 0, 255)
    assert plt.get_fignums() == [mine.number]


def test_a_failed_redraw_replaces_the_picture_with_the_error(shown):
    explore(paint, red=[0, 7], blue=[0, 1])
    red, _, picture = shown[0].children
    with pytest.raises(ValueError, match="0-1 range"):
        red.index = 1
    assert "ValueError" in picture.value
    assert not plt.get_fignums()


def test_frames_cover_every_combination_in_order(shown, monkeypatch):
    monkeypatch.setenv("QRMLIB_FRAMES", "1")
    explore(paint, red=Slider("<Red>", [0, 0.2, 1], start=1), blue=[0, 1])
    page = shown[0]["text/html"]
    sources = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])
    assert [colour(s) for s in sources] == [
        (r, 0, b) for r in (0, 51, 255) for b in (0, 255)
    ]
    assert colour(re.search("<img [^>]*>", page)[0]) == (255, 0, 0)
    assert 'alt="A &quot;plain&quot; colour."' in page
    assert "<Red>" not in page


def test_frames_are_limited_in_number_and_weight(shown, monkeypatch):
    monkeypatch.setenv("QRMLIB_FRAMES", "1")
    with pytest.raises(ValueError, match="121 combinations"):
        explore(paint, red=np.linspace(0, 1, 11), blue=np.linspace(0, 1, 11))
    monkeypatch.setattr(_frames, "_MOST_BYTES", 100)
    with pytest.raises(ValueError, match="over the limit"):
        explore(paint, red=[0, 1], blue=[0, 1])


def test_values_are_shown_without_rounding_noise():
    slider = Slider("x", np.arange(-0.3, 0.35, 0.1), start=0)
    assert slider._texts == ["-0.3", "-0.2", "-0.1", "0", "0.1", "0.2", "0.3"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: explore(paint), "needs a control"),
        (lambda: explore(paint, red=[0, 1]), "missing a required argument: 'blue'"),
        (lambda: explore(paint, red=0.5, blue=[0, 1]), "'red' needs a list of values"),
        (lambda: explore(lambda x: None, x=[0, 1]), "one new figure, not 0"),
        (lambda: Slider("x", [1, 1]), "all different"),
        (lambda: Slider("x", [1, 2], start=3), "cannot start at 3"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_layout_is_reused_only_for_the_same_frame():
    def draw(size):
        _, ax = plt.subplots(layout="constrained")
        ax.plot([0, size])
        ax.set(ylim=(0, 1 if size < 1 else 100_000))

    sliders = {"size": Slider("Size", [0.2, 0.5, 5])}
    reused = Pictures(draw, sliders)
    for i in range(3):
        assert reused.source([i]) == Pictures(draw, sliders).source([i])
