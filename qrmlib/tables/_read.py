"""From a path to a DataFrame."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from .. import _checks as check
from ._cells import Cells
from ._columns import Column, unique_names, usual_mark
from ._dates import ORDERS
from ._excel import sheet_rows
from ._files import contents, decode, refuse_guess
from ._layout import Layout
from ._text import text_rows


def example_file() -> Path:
    """The path of a small CSV file of share prices, to try `read_table` on.

    It is an excerpt of :func:`qrmlib.datasets.dow_jones`.

    Examples
    --------
    >>> example_file().name
    'example_prices.csv'
    """
    return Path(__file__).with_name("example_prices.csv")


def read_table(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    lines: tuple[int, int | None] | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    missing: str | float | Iterable[str | float] = (),
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read prices, returns or losses from a CSV, TSV or xlsx file.

    Most files need the path alone, among them the exports of Yahoo and yfinance,
    Nasdaq, Investing.com, Stooq, FRED, the ECB, Google Sheets, the Wall Street Journal
    and Kenneth French. If a file can be read in two ways, a ValueError names the line,
    the value and the argument that settles it.

    Parameters
    ----------
    path : str or Path
        A file of at most 20 MB; a URL is not fetched. A workbook needs the package
        openpyxl, and may unpack to 100 MB and span five million cells a sheet.
    sheet : str, optional
        The name of the sheet, if several visible ones hold tables.
    lines : (int, int or None), optional
        The first and the last line to read, header included, counted from 1 as in an
        editor or a spreadsheet. None stands for the end of the file.
    decimal : {".", ","}, optional
        The decimal mark, if the file does not show what 1,234 or 1.234 means.
    date_order : {"dmy", "mdy", "ymd"}, optional
        The order of day, month and year, if the file does not show what 01/02/03 means.
    missing : str, float or a list of them
        Further markers of a missing value. An empty cell, ``NA``, ``N/A``, ``#N/A``,
        ``NaN``, ``null``, a dot, a dash and the like are known already.
    encoding : str, optional
        A code page such as "cp1250", if a name or a text depends on it. UTF-8 and
        UTF-16 are recognised, and a byte-order mark overrules this argument.

    Returns
    -------
    DataFrame
        Numbers are floats, with NaN for gaps, and columns of text stay text. The first
        column of dates is the index, oldest first, and repeated dates are kept.

    Notes
    -----
    **Layout.** Cells are separated by commas, semicolons, tabs, bars or spaces. Titles
    above the header, blank rows, comments that start with ``#`` and a space, and an
    unnamed column that only counts the rows are skipped. Totals and notes below the
    table are left out with a warning. A header of several rows gives names such as
    ``Close AAPL``, and a repeated name gets a number. A row with too few or too many
    cells is an error, and so is a word among numbers, or a row without its date.

    **Numbers** may have thousands separators, a currency, K, M, B or T, and brackets
    or a trailing minus for a negative. 1.5% is 0.015, but a percent sign in the header
    changes nothing. Digits with leading zeros are codes, and stay text.

    **Dates** may be written as 2024-01-31, 31.01.2024, 1/31/24, 31 Jan 2024,
    Jan 31, 2024 and so on, with or without a time. A month or a quarter stands for its
    first day, and a two-digit year for the latest such year up to next year. 20240131
    and 202401 are dates in a column with no name or one such as "Date"; under that very
    name, so are years and the counts of Excel and Unix. The local time is kept and its
    zone dropped, except that several times a day with differing offsets become UTC.

    Examples
    --------
    >>> prices = read_table(example_file())
    >>> list(prices), str(prices.index[0].date())
    (['GE', 'KO', 'XOM'], '1995-01-03')
    """
    if decimal is not None:
        check.option(decimal, (".", ","), "decimal")
    if date_order is not None:
        check.option(date_order, ORDERS, "date_order")
    single = isinstance(missing, str) or not isinstance(missing, Iterable)
    markers: Any = [missing] if single else missing
    cells = Cells(frozenset(str(marker).strip().lower() for marker in markers))
    span, data = _span(lines), contents(path)
    if data.startswith(b"PK\x03\x04"):
        rows, separator, guessed = sheet_rows(data, sheet, span, cells), "", False
    elif sheet is not None:
        raise ValueError("sheet is for xlsx workbooks, and this file is text")
    else:
        text, guessed = decode(data, encoding)
        rows, separator = text_rows(text, span, cells, decimal)

    layout = Layout(rows, cells)
    if guessed:
        refuse_guess((layout.header, name) for name in layout.names)
    columns = _columns(layout, cells)
    usual = usual_mark(columns, separator)
    table: dict[str, Any] = {}
    for column in columns:
        if column.kind == "number":
            table[column.name] = pd.Series(column.numbers(decimal, usual), dtype=float)
        elif column.kind == "date":
            table[column.name] = column.dates(date_order)
        else:
            if guessed:
                refuse_guess(column.cells.items())
            table[column.name] = pd.Series({n: str(c) for n, c in column.cells.items()})
    frame = pd.DataFrame(table, index=[row.line for row in layout.body])
    dated = [column for column in columns if column.kind == "date"]
    return _by_date(frame, dated) if dated else frame.reset_index(drop=True)


def _span(lines: Any) -> range:
    if lines is None:
        return range(1, sys.maxsize)
    if not isinstance(lines, tuple | list) or len(lines) != 2:
        raise ValueError(f"lines must be a pair (first, last), not {lines!r}")
    first = check.count(lines[0], "the first of lines")
    if lines[1] is None:
        return range(first, sys.maxsize)
    return range(first, check.count(lines[1], "the last of lines", first) + 1)


def _columns(layout: Layout, cells: Cells) -> list[Column]:
    given = [" ".join(name.split()) for name in layout.names]
    texts = [{row.line: row.cells[i] for row in layout.body} for i in range(len(given))]
    kept = [i for i, name in enumerate(given) if name or any(texts[i].values())]
    if len(kept) > 1 and not given[kept[0]] and any(given):
        found = list(texts[kept[0]].values())
        if found in ([str(n + k) for n in range(len(found))] for k in (0, 1)):
            del kept[0]
    names = unique_names([given[i] for i in kept])
    return [
        Column(name, given[i], texts[i], cells)
        for name, i in zip(names, kept, strict=True)
    ]


def _by_date(frame: pd.DataFrame, dated: list[Column]) -> pd.DataFrame:
    first, *others = dated
    dates = frame.pop(first.name)
    for other in others:
        if other.given == first.given and not frame.pop(other.name).equals(dates):
            raise ValueError(
                f"two columns named {first.given!r} hold different dates, so tables "
                "stand side by side; save each in a file of its own"
            )
    kept = dates.notna() | frame.notna().any(axis=1)
    dates, frame = dates[kept], frame[kept]
    if dates.isna().any():
        raise ValueError(
            f"line {dates.isna().idxmax()} has no date in column {first.name!r}; fill "
            "it in or, if the line is a total, leave it out with lines=(first, last)"
        )
    frame.index = pd.DatetimeIndex(dates, name=first.given or "date")
    if frame.index.is_monotonic_decreasing and not frame.index.is_monotonic_increasing:
        return frame.iloc[::-1].copy()  # rows of one date are then newest first too
    return frame.sort_index(kind="stable")
