"""The description of one control."""

from collections.abc import Iterable
from typing import Any

import numpy as np


class Slider:
    """A labelled slider over a list of values, for `explore`.

    Parameters
    ----------
    label : str
        Plain text, shown beside the slider and read out by screen readers.
    values : iterable
        Two or more numbers or names.
    start : optional
        The value to begin at, by default the first. It is also that of the still
        picture shown where scripts are off.

    Examples
    --------
    >>> Slider("Level α", [0.9, 0.95, 0.99], start=0.95)
    Slider('Level α', [0.9, 0.95, 0.99], start=0.95)
    """

    def __init__(self, label: str, values: Iterable[Any], start: Any = None) -> None:
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise ValueError(
                f"the slider {label!r} needs a list of values, not {values!r}"
            )
        self.label = label
        self.values = [v.item() if isinstance(v, np.generic) else v for v in values]
        self._texts = [_text(value) for value in self.values]
        if len(self._texts) < 2 or len(set(self._texts)) < len(self._texts):
            raise ValueError(
                f"the slider {label!r} needs two or more values, all different"
            )
        if start is not None and _text(start) not in self._texts:
            raise ValueError(
                f"the slider {label!r} cannot start at {start!r}, which is not one of "
                "its values"
            )
        self._position = 0 if start is None else self._texts.index(_text(start))

    def __repr__(self) -> str:
        start = self.values[self._position]
        return f"Slider({self.label!r}, {self.values}, start={start!r})"


def _text(value: Any) -> str:
    # Rounding turns the 0.30000000000000004 and 1e-17 of np.arange into 0.3 and 0.
    return f"{round(value, 14) + 0:.10g}" if isinstance(value, float) else str(value)
