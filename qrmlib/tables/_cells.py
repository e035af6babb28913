"""The rows of a file, and what each cell looks like."""

from dataclasses import dataclass
from typing import NamedTuple

from ._dates import date_parts
from ._numbers import number_parts

_MISSING = frozenset(
    {"", ".", "..", "...", "-", "--", "---", "–", "—", "−", "?", ":"}
    | {"na", "n/a", "n.a.", "n.a", "nan", "nat", "nd", "n/d", "<na>", "\\n", "k.a."}
    | {"null", "(null)", "none", "missing", "#n/a", "#n/a n/a", "#na", "#nv"}
)


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def __str__(self) -> str:
        return f"line {self.line} ({', '.join(self.filled)[:60]!r})"


@dataclass(frozen=True)
class Cells:
    """Tells cells apart, given the caller's further markers of a missing value."""

    markers: frozenset[str]

    def is_missing(self, cell: str) -> bool:
        return cell.lower() in _MISSING or cell.lower() in self.markers

    def kind(self, cell: str) -> str:
        if self.is_missing(cell):
            return "missing"
        if number_parts(cell):
            return "number"
        return "date" if date_parts(cell) else "word"

    def is_value(self, cell: str) -> bool:
        return self.kind(cell) in ("number", "date")


def tidy(cell: str) -> str:
    """Without invisible padding, or the ="..." that keeps Excel from converting it."""
    cell = cell.strip().strip("\ufeff\u200b\u200e\u200f\x1a").strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
