"""Text split into rows and cells."""

import csv
import io
import re
from itertools import pairwise

from ._cells import Cells, Row, tidy

_SEPARATORS = "\t;|, "
_NONE = "\0"
_SAMPLE = 300


def text_rows(
    text: str, lines: range, cells: Cells, decimal: str | None
) -> tuple[list[Row], str]:
    """The rows that are not blank, and the separator of their cells."""
    every = io.StringIO(text, newline=None).readlines()
    declared = re.fullmatch(r'"?sep=(.)"?\n', every[0]) if every else None
    first = max(lines.start, 2 if declared else 1)
    kept = every[first - 1 : lines.stop - 1]
    separator = declared[1] if declared else _separator(kept, first, cells, decimal)
    rows = _split(kept, first, separator, check=True)
    if separator == " " and len(rows) > 1:
        # R, and tables aligned by spaces, leave out the name of the first column.
        for above, row in pairwise(rows[:_SAMPLE]):
            if cells.is_value(row.cells[-1]):
                if len(above.cells) == len(row.cells) - 1:
                    above.cells.insert(0, "")
                break
    return rows, separator


def _split(lines: list[str], first: int, separator: str, check: bool) -> list[Row]:
    if separator == " ":
        lines = [line.strip() + "\n" for line in lines]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows, done = [], 0
    try:
        for fields in reader:
            if check and reader.line_num > done + 1:
                # A quotation mark that is never closed would swallow the rows below.
                span = lines[done : reader.line_num]
                list(csv.reader(span, reader.dialect, strict=True))
            if any(fields := list(map(tidy, fields))):
                rows.append(Row(first + done, fields))
            done = reader.line_num
    except csv.Error:
        if check:
            raise ValueError(
                f"line {first + done} ({lines[done].strip()[:60]!r}) has a quotation "
                "mark that is not closed, or a cell that is far too long"
            ) from None
    return rows


def _separator(lines: list[str], first: int, cells: Cells, decimal: str | None) -> str:
    """The one that finds the most numbers and dates, by rows and by length."""
    sample = lines[:_SAMPLE]
    whole = _split(sample, first, _NONE, check=False)
    values = [row for row in whole if cells.is_value(row.cells[0])]

    def score(separator: str) -> int:
        rows = _split(sample, first, separator, check=False)
        found = ["".join(filter(cells.is_value, row.cells)) for row in rows]
        length = sum(c not in _SEPARATORS for text in found for c in text)
        return length * sum(map(bool, found))

    best = max(_SEPARATORS, key=score)
    if best == " " and score(best) < 2 * max(map(score, _SEPARATORS[:-1])):
        best = max(_SEPARATORS[:-1], key=score)
    quoted = [row for row in values if sample[row.line - first].lstrip()[:1] == '"']
    if len(values) < len(whole) / 2 or (quoted and best != ","):
        return best
    # Most lines are one number each, unless their commas separate two.
    split = [row for row in values if "," in row.cells[0] and row not in quoted]
    if not split or decimal == ",":
        return _NONE if best in ", " or not _splits(whole, best) else best
    above = [sample[row.line - first] for row in whole if row.line < values[0].line]
    names = next(csv.reader(above[-1:]), [])
    if len(names) == 1:
        return _NONE
    if names and (decimal == "." or not names[1].startswith(" ")):
        return ","
    raise ValueError(
        f"{split[0]} could be one number or two; pass decimal=',' if it is one with a "
        "decimal comma, or else put names such as a,b on the line above the numbers"
    )


def _splits(rows: list[Row], separator: str) -> bool:
    return sum(separator in row.cells[0] for row in rows) > len(rows) / 4
