"""The record of a student's answers in one notebook."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import _checks as check
from ._keys import Key


class Sheet:
    """The numerical answers of one exercise notebook, and how each stands.

    Parameters
    ----------
    keys : dict
        For each exercise, a dict from the name of each answer to its key from `seal`.

    Examples
    --------
    >>> from qrmlib.selfcheck import seal
    >>> sheet = Sheet({"3.1": {"var": seal(212.29), "es": seal(257.84)}})
    >>> sheet.check(var=-212.3, es=...)
    ✗ var = -212.3 is wrong. Check the sign. Losses are positive, gains negative.
    ○ es is still open.
    >>> sheet.check(var=212.3)
    ✓ var is right.
    >>> sheet.summary()
    1 of 2 answers right.
    Exercise 3.1: es (open)
    """

    def __init__(self, keys: Mapping[str, Mapping[str, str]]) -> None:
        check.mapping(keys, "keys")
        for number, answers in keys.items():
            check.mapping(answers, f"the keys of exercise {number}")
        self._exercises = {number: list(answers) for number, answers in keys.items()}
        self._keys: dict[str, Key] = {}
        for answers in keys.values():
            for name, text in answers.items():
                if name in self._keys:
                    raise ValueError(f"two answers are named {name!r}")
                self._keys[name] = Key.read(text, name)
        self._status = dict.fromkeys(self._keys, "open")

    def check(self, /, **answers: Any) -> None:
        """Say whether each answer is right. One given as ``...`` or None is open."""
        self._known(*answers)
        for name, answer in answers.items():
            self._status[name], message = self._judge(name, answer)
            print(message)

    def summary(self) -> None:
        """List the answers that were open or wrong when last checked."""
        right = list(self._status.values()).count("right")
        print(f"{right} of {len(self._status)} answers right.")
        for number, names in self._exercises.items():
            left = [
                f"{n} ({self._status[n]})" for n in names if self._status[n] != "right"
            ]
            if left:
                print(f"Exercise {number}: {', '.join(left)}")

    def require(self, *names: str) -> None:
        """For automatic marking: raise AssertionError unless these were right.

        With no names, every answer on the sheet is required.
        """
        self._known(*names)
        for name in names or self._status:
            if self._status[name] != "right":
                raise AssertionError(f"{name} is {self._status[name]}")

    def _known(self, *names: str) -> None:
        for name in names:
            if name not in self._keys:
                raise ValueError(
                    f"this sheet has no answer named {name!r}; it has "
                    f"{', '.join(self._keys)}"
                )

    def _judge(self, name: str, answer: Any) -> tuple[str, str]:
        if answer is ... or answer is None:
            return "open", f"○ {name} is still open."
        try:
            x = float(np.asarray(answer).item())
        except (TypeError, ValueError, OverflowError):
            return (
                "wrong",
                f"✗ {name} must be one number, not this {type(answer).__name__}.",
            )
        if math.isnan(x):
            return "wrong", f"✗ {name} is NaN. Look for a missing value or a 0/0."
        key = self._keys[name]
        if key.accepts(x):
            return "right", f"✓ {name} is right."
        return "wrong", f"✗ {name} = {x:.6g} is wrong. {key.pointer(x)}".strip()
