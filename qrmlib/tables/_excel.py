"""A sheet of an xlsx workbook as rows and cells."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date
from typing import Any

from ._cells import Cells, Row, tidy
from ._numbers import Stored

MOST_UNPACKED = 100_000_000
MOST_CELLS = 5_000_000


class _RefusalError(ValueError):
    """Ours, as against the errors of many kinds that a damaged workbook raises."""


def sheet_rows(data: bytes, sheet: str | None, lines: range, cells: Cells) -> list[Row]:
    try:
        _check_archive(data)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles
            rows = _chosen(data, sheet, cells)
    except ImportError:
        raise ImportError(
            "reading xlsx needs openpyxl: run `pip install openpyxl`, or save the "
            "sheet as CSV"
        ) from None
    except _RefusalError as error:
        raise ValueError(str(error)) from None
    except Exception as error:
        raise ValueError(
            f"the workbook is damaged ({error}); save it again as xlsx or CSV"
        ) from error
    return [row for row in rows if row.line in lines]


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {part.filename: part.file_size for part in archive.infolist()}
    if "xl/workbook.xml" not in parts:
        raise _RefusalError(
            "the file is a zip archive, or a workbook other than xlsx; unpack it, or "
            "save the table as CSV or xlsx"
        )
    if (size := sum(parts.values())) > MOST_UNPACKED:
        raise _RefusalError(
            f"the workbook unpacks to {size / 1e6:,.0f} MB, over the limit of "
            f"{MOST_UNPACKED / 1e6:g} MB; save the sheet that you need on its own"
        )


def _chosen(data: bytes, sheet: str | None, cells: Cells) -> list[Row]:
    from openpyxl import load_workbook

    results, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=cached)
        for cached in (True, False)
    )
    names = [page.title for page in results.worksheets]
    if sheet is None:
        visible = [name for name in names if results[name].sheet_state == "visible"]
        tables = [name for name in visible if _has_table(results[name], cells)]
        if len(tables) > 1:
            raise _RefusalError(
                f"the workbook has tables on the sheets {tables}; choose one, as in "
                f"sheet={tables[0]!r}"
            )
        sheet = (tables or visible)[0]
    elif sheet not in names:
        raise _RefusalError(f"sheet must be one of {names}, not {sheet!r}")
    rows, blank = [], set()
    for line, found in _lines(results[sheet]):
        if any(texts := [_text(cell.value) for cell in found]):
            rows.append(Row(line, texts))
        unset = [cell for cell in found if cell.value is None and cell.data_type == "n"]
        blank |= {cell.coordinate for cell in unset if hasattr(cell, "coordinate")}
    for _, found in _lines(formulas[sheet]) if blank else ():
        for cell in found:
            if cell.data_type == "f" and cell.coordinate in blank:
                raise _RefusalError(
                    f"the formula in cell {cell.coordinate} has no stored result; open "
                    "the workbook in a spreadsheet program, and save it again"
                )
    width = max((i + 1 for r in rows for i, c in enumerate(r.cells) if c), default=0)
    _check_size(width * len(rows))
    return [Row(line, (texts + [""] * width)[:width]) for line, texts in rows]


def _lines(page: Any) -> Iterator[tuple[int, Any]]:
    page.reset_dimensions()  # some programs state a wrong size
    count = 0
    for line, found in enumerate(page.iter_rows(), start=1):
        _check_size(count := count + max(len(found), 1))
        yield line, found


def _check_size(count: int) -> None:
    if count > MOST_CELLS:
        raise _RefusalError(
            f"the sheet spans more than {MOST_CELLS:,} cells; copy out the table"
        )


def _has_table(page: Any, cells: Cells) -> bool:
    """Whether two rows or more hold values, which a page of notes does not."""
    rows = (
        line
        for line, found in _lines(page)
        if any(cells.is_value(_text(cell.value)) for cell in found)
    )
    return bool(next(rows, 0) and next(rows, 0))


def _text(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, date):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else tidy(str(value))
