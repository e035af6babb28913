"""Where the table is among the rows, and what its columns are called."""

import re
from collections import Counter
from itertools import islice, pairwise

from .. import _checks as check
from ._cells import Cells, Row

_SAMPLE = 400
_TOTAL = re.compile(
    r"((grand |sub-? ?)?totals?|totale|totaal|sum|summe|somme|suma|gesamt|insgesamt"
    r"|average|avg|mean|median|count|min|max)( ?:| \(.*\)| \d{4}| of .*)?",
    re.IGNORECASE,
)
# A value gone wrong, which must not pass for the name of a column.
_SPOILT = re.compile(r"#\S+[!?]|[-+]?inf(inity)?|\D{0,9}\d+[.,]\d+\D{0,9}", re.I)
_UNIT = re.compile(r"\[.*\]|\(.*\)|[%$€£-]")
# Kenneth French's files go on with the same returns by year, or otherwise weighted.
_APPENDIX = re.compile(r"annual factors|weighted returns", re.IGNORECASE)


class Layout:
    """The `names` and the `body` of the table, whose `header` is on that line."""

    def __init__(self, rows: list[Row], cells: Cells) -> None:
        self._cells = cells
        rows = _without_comments(rows, cells)
        self._kinds = _kinds(rows[:_SAMPLE], cells) or _kinds(rows, cells)
        if not self._kinds:
            raise ValueError(
                "the file has no column of numbers or dates"
                + (f"; it ends with {rows[-1]}" if rows else "")
            )
        start, heads = self._top(rows)
        self.header = (heads[-1] if heads else rows[start]).line
        self.body = self._without_footer(self._first_table(rows[start:], heads))
        common = Counter(len(row.cells) for row in self.body).most_common(1)[0][0]
        self.names = _joined(heads) if heads else [""] * common
        self._check_widths(named=bool(heads))

    def _fits(self, row: Row) -> int:
        """The number of cells that hold what their column does."""
        pairs = (
            (row.cells[i], k) for i, k in self._kinds.items() if i < len(row.cells)
        )
        return sum(self._cells.kind(cell) == kind for cell, kind in pairs)

    def _misfits(self, row: Row) -> int:
        typed = [row.cells[i] for i in self._kinds if i < len(row.cells)]
        return sum(not self._cells.is_missing(c) for c in typed) - self._fits(row)

    def _dated(self, row: Row) -> bool:
        dates = (c for i, c in enumerate(row.cells) if self._kinds.get(i) == "date")
        return any(map(self._cells.is_value, dates))

    def _start(self, rows: list[Row]) -> int:
        """The top of the first run of rows that has a whole row of data in it."""
        data = list(islice((i for i, r in enumerate(rows) if self._fits(r)), _SAMPLE))
        clean = [i for i in data if not self._misfits(rows[i])]
        full = [i for i in clean if self._fits(rows[i]) >= min(2, len(self._kinds))]
        start = (full or clean or data or [0])[0]
        while start and (self._fits(row := rows[start - 1]) or self._is_gap(row)):
            start -= 1
        if start > 1 and any(map(_SPOILT.fullmatch, rows[start - 1].cells)):
            start -= len(rows[start - 2].filled) >= len(rows[start - 1].filled)
        if sum(i < start for i in clean) > 1:
            check.doubt(
                f"{rows[clean[0]]} and others above {rows[start - 1]} look like data, "
                "but are left out; choose the table with lines=(first, last)"
            )
        return start

    def _top(self, rows: list[Row]) -> tuple[int, list[Row]]:
        """The position of the first row of data, and the rows that name the columns."""
        start = self._start(rows)
        first = rows[start]
        if start > 1 and self._names_index(rows[start - 1], rows[start - 2]):
            levels = [r for r in rows[max(start - 4, 0) : start] if any(r.cells[1:])]
            index = rows[start - 1].cells[0]
            return start, [Row(r.line, [index, *r.cells[1:]]) for r in levels]
        if start == 0 or self._is_title(rows[start - 1], first):
            if self._dated(first):
                return start, []
            if not self._misfits(first) and "date" not in self._kinds.values():
                check.doubt(f"{first} has no names, so it is read as data")
                return start, []
            start += 1  # some names are numbers, such as maturities
        head = rows[start - 1]
        if start > 1 and (above := rows[start - 2]).line == head.line - 1:
            partial = len(set(head.filled)) < len(head.filled) or not head.cells[0]
            aligned = len(above.cells) == len(head.cells) and any(above.cells[1:])
            if aligned and (
                partial or all(map(_UNIT.fullmatch, head.filled[1:] or ["x"]))
            ):
                return start, [above, head]
            if len(above.filled) >= len(head.filled) and not self._dated(first):
                check.doubt(
                    f"{above} is taken for a title, and {head} for the names; choose "
                    "with lines=(first, last), or list a word in missing="
                )
        return start, [head]

    @staticmethod
    def _is_title(row: Row, below: Row) -> bool:
        """Whether it has too few cells to name the columns below."""
        named, width = len(row.filled), len(below.filled)
        return named == 1 < width - 1 or 3 * named < width

    def _is_gap(self, row: Row) -> bool:
        return all(map(self._cells.is_missing, row.cells))

    @staticmethod
    def _names_index(row: Row, above: Row) -> bool:
        """pandas, and so yfinance, gives the name of the index a line of its own."""
        alone = row.filled == row.cells[:1] and len(row.cells) == len(above.cells)
        return alone and any(above.cells[1:])

    def _is_note(self, row: Row) -> bool:
        return (
            not self._fits(row)
            and not self._is_gap(row)
            and bool(self._misfits(row) or len(row.filled) == 1 == len(row.cells))
        )

    def _first_table(self, rows: list[Row], heads: list[Row]) -> list[Row]:
        repeated = [head.cells for head in heads]
        kept = rows[:1]
        for i, (before, row) in enumerate(pairwise(rows), start=1):
            if row.cells in repeated:
                continue
            if row.line > before.line + 1 and self._is_note(row):
                notes = [r for r in rows[i : i + 6] if self._is_note(r)]
                data = [r for r in rows[i : i + 8] if self._fits(r)]
                if len(data) > 1 and any(len(note.filled) > 1 for note in notes):
                    top = (heads or rows)[0].line
                    message = f"a second table starts on {row}"
                    choice = f"lines=({top}, {before.line})"
                    if not _APPENDIX.search(" ".join(row.cells)):
                        raise ValueError(f"{message}; choose one, as in {choice}")
                    check.doubt(f"{message} and is left out; {choice} confirms that")
                    break
            kept.append(row)
        return kept

    def _is_total(self, row: Row) -> bool:
        return any(map(_TOTAL.fullmatch, row.cells[:3])) and not self._dated(row)

    def _without_footer(self, rows: list[Row]) -> list[Row]:
        end = len(rows)
        while end and (self._is_note(rows[end - 1]) or self._is_total(rows[end - 1])):
            end -= 1
        if not end:
            raise ValueError("the file has no rows of data")
        if end < len(rows):
            more = f" and {len(rows) - end - 1} more" * (len(rows) > end + 1)
            check.doubt(
                f"left out below the table, as a total or a note: {rows[end]}{more}; "
                f"lines=(1, {rows[end - 1].line}) confirms that"
            )
        if "date" not in self._kinds.values():
            for row in filter(self._is_total, rows[:end]):
                check.doubt(f"{row} looks like a total, but is read as data")
                break
        return rows[:end]

    def _check_widths(self, named: bool) -> None:
        width = len(self.names)
        needed = max(
            (i + 1 for i, name in enumerate(self.names) if name), default=width
        )
        for row in self.body:
            if len(row.cells) == width:
                continue
            if len(row.cells) < needed or any(row.cells[needed:]):
                raise ValueError(
                    f"{row} has {len(row.cells)} cells, but the "
                    f"{'header' if named else 'table'} has {needed}; look for a "
                    "missing separator or one inside a value, or choose the table with "
                    "lines=(first, last)"
                )
            row.cells[needed:] = [""] * (width - needed)


def _without_comments(rows: list[Row], cells: Cells) -> list[Row]:
    """A header may start with # too, but is then wider than the lines above it."""
    kept, widest = [], 0
    for row in rows:
        if not row.cells[0].startswith("# "):
            widest = max(widest, len(row.filled))
        elif len(row.filled) <= widest and not any(map(cells.is_value, row.cells)):
            continue
        kept.append(row)
    return kept


def _kinds(rows: list[Row], cells: Cells) -> dict[int, str]:
    """The columns that are mostly numbers or mostly dates, by position."""
    counts: dict[int, Counter[str]] = {}
    for row in rows:
        kinds = list(map(cells.kind, row.cells))
        if "number" in kinds or "date" in kinds:
            for i, kind in enumerate(kinds):
                counts.setdefault(i, Counter()).update([kind] * (kind != "missing"))
    most = {
        i: max(("date", "number", "word"), key=c.__getitem__)
        for i, c in counts.items()
        if c
    }
    return {i: kind for i, kind in most.items() if kind != "word"}


def _joined(heads: list[Row]) -> list[str]:
    """One name for each column, from those rows of the header that tell them apart."""
    if len(heads) == 1:
        return heads[0].cells
    width = len(heads[-1].cells)
    levels = [(row.cells + [""] * width)[:width] for row in heads]
    # A merged cell has its text in its first column only.
    for i in range(2, width):
        levels[0][i] = levels[0][i] or levels[0][i - 1]
    telling = [level for level in levels if len(set(level[1:])) > 1] or levels[:1]
    names = [" ".join(filter(None, parts)) for parts in zip(*telling, strict=True)]
    return [levels[0][0] or levels[-1][0], *names[1:]]
