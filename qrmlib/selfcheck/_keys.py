"""Keys that recognise an answer, within a tolerance, without containing it.

The number line, or its logarithm, is cut into cells as wide as the tolerance allows
and shifted so that the answer is in the middle of one. A key holds the shift and a
hash of that cell's number. Keys live in students' notebooks, so every later version
of this module must still read them.
"""

import base64
import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .. import _checks as check

_PREFIX = "qrm1:"
_NEAR = 10  # tolerances within which a wrong answer is called close
_TAIL = "Check whether you need the level or the tail probability, which is 1 - level."


def seal(
    value: float,
    *,
    rtol: float = 1e-3,
    atol: float | None = None,
    tail: float | None = None,
    slips: Mapping[str, float] | None = None,
) -> str:
    """Make the key to one answer, for the author of an exercise.

    A key stops a glance, not a search: anything that says "right" can be asked until
    it does.

    Parameters
    ----------
    value : float
        The right answer, which may be infinite.
    rtol, atol : float
        The relative tolerance, or an absolute one in its place. An answer of zero
        needs `atol`.
    tail : float, optional
        What comes of mixing up the level and the tail probability.
    slips : dict, optional
        Other likely wrong answers, each under the pointer to show for it. Slips of
        sign and of percent, and one minus a probability, are always recognised.

    Examples
    --------
    >>> "291" in seal(291.3, tail=0.0)
    False
    """
    if (given := check.not_missing(value, "value")).ndim:
        raise ValueError(f"value must be a single number, not of shape {given.shape}")
    answer, rtol = float(given), check.positive(rtol, "rtol")
    if atol is not None:
        scale, width = "linear", 2 * check.positive(atol, "atol")
    elif answer == 0:
        raise ValueError("an answer of zero needs an absolute tolerance, atol")
    else:
        scale, width = "log", 2 * math.log1p(rtol)
    wrong = {**({} if tail is None else {_TAIL: tail}), **(slips or {})}
    key = Key(
        right=_cell(answer, scale, width),
        near=_cell(answer, scale, width * _NEAR),
        slips={hint: _cell(float(x), scale, width) for hint, x in wrong.items()},
    )
    if same := [hint for hint, x in wrong.items() if key.accepts(float(x))]:
        raise ValueError(f"the slip {same[0]!r} is within the tolerance of the answer")
    text = json.dumps(vars(key), separators=(",", ":"))
    return _PREFIX + base64.b64encode(text.encode()).decode()


@dataclass(frozen=True)
class Key:
    """An unpacked key. Each cell is [scale, width, shift, hash]."""

    right: list[Any]
    near: list[Any]
    slips: dict[str, list[Any]]

    @classmethod
    def read(cls, text: str, name: str) -> "Key":
        try:
            if text.startswith(_PREFIX):
                return cls(**json.loads(base64.b64decode(text.removeprefix(_PREFIX))))
        except (AttributeError, TypeError, ValueError):
            pass
        raise ValueError(
            f"the key for {name} is damaged or needs a newer qrmlib; copy this cell "
            "again from the original exercise notebook"
        )

    def accepts(self, x: float) -> bool:
        return _inside(x, self.right)

    def pointer(self, x: float) -> str:
        """What may have gone wrong."""
        guesses = [
            *((_inside(x, cell), hint) for hint, cell in self.slips.items()),
            (self.accepts(-x), "Check the sign. Losses are positive, gains negative."),
            (
                self.accepts(x / 100),
                "It is 100 times too large: percent, not a fraction?",
            ),
            (
                self.accepts(x * 100),
                "It is 100 times too small: a fraction, not percent?",
            ),
            (0 < x < 1 and self.accepts(1 - x), _TAIL),
            (
                _inside(x, self.near),
                "It is close. Check the details, and round only at the end.",
            ),
        ]
        return next((hint for found, hint in guesses if found), "")


def _position(x: float, scale: str, width: float) -> float:
    if scale == "log":
        return math.log(abs(x)) / width if x else -math.inf
    return x / width


def _digest(x: float, scale: str, width: float, shift: float) -> str:
    position = _position(x, scale, width)
    number = round(position - shift) if math.isfinite(position) else position
    negative = scale == "log" and x < 0
    return hashlib.sha256(f"{negative} {number} {shift}".encode()).hexdigest()[:12]


def _cell(x: float, scale: str, width: float) -> list[Any]:
    width = float(f"{width:.4g}")
    position = _position(x, scale, width)
    shift = round(position % 1, 3) if math.isfinite(position) else 0.0
    return [scale, width, shift, _digest(x, scale, width, shift)]


def _inside(x: float, cell: list[Any]) -> bool:
    return bool(_digest(x, *cell[:3]) == cell[3])
