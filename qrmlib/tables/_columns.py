"""The cells of a table, turned into columns of numbers, dates or text."""

import math
import re
from collections import Counter
from typing import Any

import pandas as pd

from .. import _checks as check
from ._cells import Cells
from ._dates import date_parts, read_dates, spelt_out
from ._numbers import marks_shown, number_parts, read_numbers

_DATE = r"date|datum|fecha|datetime|timestamp"
_ALWAYS_DATES = re.compile(rf"\W*({_DATE})\W*", re.IGNORECASE)
_PERHAPS_DATES = re.compile(
    rf"|data|day|month|period|time|caldt|y+m+d*|(.*[\W_]|trade|obs)?({_DATE})([\W_].*)?",
    re.IGNORECASE,
)
_CODE = re.compile(r"0\d+|\d{17,}")
_STAND_INS = (-99.99, -999.0, -9999.0, -99999.0)


class Column:
    """The `cells` that are not missing, by line, and the `kind` of most of them."""

    def __init__(
        self, name: str, given: str, texts: dict[int, str], cells: Cells
    ) -> None:
        self.name, self.given = name, given
        self.cells = {
            n: text for n, text in texts.items() if not cells.is_missing(text)
        }
        self.parts: dict[int, Any] = {}
        self.kind = self._classify()
        if self.kind == "text":
            self.cells = {line: text for line, text in texts.items() if text}
        else:
            self._refuse_strays()
        if self.kind == "number":
            marked = [number_parts(marker) for marker in cells.markers]
            gaps = {n.readings.get(".") for n in marked if n} - {None}
            self.parts = {
                line: number
                for line, number in self.parts.items()
                if not gaps or gaps.isdisjoint(number.readings.values())
            }

    def _classify(self) -> str:
        certain = bool(_ALWAYS_DATES.fullmatch(self.given))
        spelt = self.cells
        if _PERHAPS_DATES.fullmatch(self.given):
            trial = {n: spelt_out(c, certain) or c for n, c in self.cells.items()}
            changed = sum(trial[n] is not c for n, c in self.cells.items())
            if certain or changed > 0.9 * len(trial):
                spelt = trial
        numbers = {n: found for n, c in spelt.items() if (found := number_parts(c))}
        others = ((n, c) for n, c in spelt.items() if n not in numbers)
        dates = {n: day for n, c in others if (day := date_parts(c))}
        if dates and 2 * len(dates) >= len(spelt):
            self.parts = dates
            return "date"
        if 2 * len(numbers) >= len(spelt):
            self.parts = numbers
            codes = all(c.isdecimal() for c in spelt.values())
            return (
                "text"
                if codes and any(map(_CODE.fullmatch, spelt.values()))
                else "number"
            )
        return "date" if certain else "text"

    def _refuse_strays(self) -> None:
        for line, cell in self.cells.items():
            if line not in self.parts:
                fix = f"pass missing=[{cell[:60]!r}] if it marks a gap"
                if self.kind == "date":
                    fix = "write it like 2024-01-31"
                raise ValueError(
                    f"{cell[:60]!r} on line {line}, in column {self.name!r}, is not a "
                    f"{self.kind}; correct it, {fix}, or choose the table with "
                    "lines=(first, last)"
                )

    def numbers(self, decimal: str | None, usual: str | None) -> dict[int, float]:
        """With the caller's decimal mark, or else the column's, or else the file's."""
        shown = marks_shown(self.parts)
        if len(shown) > 1 and not decimal:
            a, b = (f"{self.cells[line]!r} on line {line}" for line in shown.values())
            raise ValueError(
                f"column {self.name!r} mixes decimal points and commas: {a} and {b}; "
                "correct it in the file"
            )
        mark = decimal or next(iter(shown), usual)
        values = read_numbers(self.cells, self.parts, self.name, mark)
        self._doubt(values)
        return values

    def _doubt(self, values: dict[int, float]) -> None:
        if not values:
            return
        lowest = min(values, key=values.__getitem__)
        if values[lowest] in _STAND_INS:
            check.doubt(
                f"{self.cells[lowest]} on line {lowest}, in column {self.name!r}, is "
                "read as a number; if it marks a gap, pass "
                f"missing=[{values[lowest]:g}]"
            )
        *rest, (line, last) = values.items()
        if (
            len(rest) > 3
            and last
            and math.isclose(last, sum(v for _, v in rest), rel_tol=1e-6)
        ):
            check.doubt(
                f"{self.cells[line]} on line {line} is the sum of column {self.name!r} "
                f"above it; if it is a total, pass lines=(1, {line - 1})"
            )

    def dates(self, order: str | None) -> "pd.Series[Any]":
        found = read_dates(self.cells, self.parts, self.name, order)
        return pd.Series(found, dtype="datetime64[us]")


def usual_mark(columns: list[Column], separator: str) -> str | None:
    """The decimal mark for a column that does not show its own."""
    numeric = [column for column in columns if column.kind == "number"]
    shown = {mark for column in numeric for mark in marks_shown(column.parts)}
    if shown:
        return shown.pop() if len(shown) == 1 else None
    # Between commas 1.234 has a decimal point, but "1,234" could be either.
    commas = any("," in cell for column in numeric for cell in column.cells.values())
    return "." if separator == "," and not commas else None


def unique_names(given: list[str]) -> list[str]:
    names: list[str] = []
    seen: Counter[str] = Counter()
    for position, text in enumerate(given, start=1):
        name = stem = text or f"column {position}"
        while name in seen or (name != text and name in given):
            seen[stem] += 1
            name = f"{stem} ({seen[stem]})"
        seen[name] += 1
        names.append(name)
    return names
