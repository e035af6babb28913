"""Explorers: a figure with sliders, live in JupyterLab and pre-drawn on the site."""

from ._explore import explore
from ._slider import Slider

__all__ = ["Slider", "explore"]
