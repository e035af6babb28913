"""Workbooks, limits and wrong arguments."""

import io
import sys
import zipfile
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

import qrmlib as qrm

ROWS = [["Date", "x"], [datetime(2024, 2, 1), 1.234], [datetime(2024, 1, 2), "2,5"]]


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(file)
    return file.getvalue()


def test_a_workbook_gives_the_frame_of_a_clean_file(read):
    data = workbook(
        notes=[["Read me"]], data=[["Prices"], [], *([None, *r] for r in ROWS)]
    )
    pd.testing.assert_frame_equal(
        read(data), read("Date,x\n2024-01-02,2.5\n2024-02-01,1.234")
    )


def test_merged_headers_as_pandas_writes_them(read):
    names = pd.MultiIndex.from_product([["Close", "Open"], ["A", "B"]])
    index = pd.to_datetime(["2024-01-02", "2024-01-03"]).rename("Date")
    pd.DataFrame([[1, 2, 3, 4]] * 2, index, names).to_excel(file := io.BytesIO())
    row = read(file.getvalue()).iloc[0].to_dict()
    assert row == {"Close A": 1, "Close B": 2, "Open A": 3, "Open B": 4}


def test_several_sheets_need_a_choice(read):
    data = workbook(a=ROWS, b=[["y"], [7], [8]])
    with pytest.raises(ValueError, match=r"\['a', 'b'\].*sheet='a'"):
        read(data)
    with pytest.raises(ValueError, match="not 'c'"):
        read(data, sheet="c")
    assert read(data, sheet="b")["y"].tolist() == [7, 8]


@pytest.mark.parametrize(
    ("cell", "message"), [("=B2*2", "B4 has no stored"), ("#DIV/0!", "on line 4")]
)
def test_a_formula_without_a_result_is_not_a_gap(read, cell, message):
    with pytest.raises(ValueError, match=message):
        read(workbook(a=[*ROWS, [datetime(2024, 3, 1), cell]]))


def test_only_workbooks_need_openpyxl(read, monkeypatch):
    data = workbook(a=ROWS)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert read("x\n1")["x"].tolist() == [1]
    with pytest.raises(ImportError, match="pip install openpyxl"):
        read(data)


def test_the_size_limits(read, tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(20_000_001)
    with pytest.raises(ValueError, match="limit of 20 MB"):
        qrm.read_table(tmp_path / "large.csv")
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.filelist[0].file_size = 101_000_000
    with pytest.raises(ValueError, match="unpacks to 101 MB"):
        read(packed.getvalue())
    with pytest.raises(ValueError, match="5,000,000 cells"):
        read(workbook(a=[{"XFD": 1}] + [[1]] * 400))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\xd0\xcf\x11\xe0", "old or password-protected"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"<!DOCTYPE html>", "web page"),
        (b"\x1f\x8b\x08", "compressed"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
    ],
)
def test_other_formats_are_named(read, data, message):
    with pytest.raises(ValueError, match=message):
        read(data)


def test_a_path_must_be_a_file(tmp_path):
    with pytest.raises(ValueError, match="URL is not fetched"):
        qrm.read_table(tmp_path.as_uri())
    with pytest.raises(ValueError, match="folder"):
        qrm.read_table(tmp_path)
    with pytest.raises(FileNotFoundError, match=r"absent\.csv"):
        qrm.read_table(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("decimal", ";"),
        ("date_order", "ydm"),
        ("lines", 3),
        ("lines", (3, 1)),
        ("encoding", "x"),
        ("sheet", "a"),
    ],
)
def test_a_wrong_argument_is_named(read, name, value):
    with pytest.raises(ValueError, match=name):
        read("x\n1", **{name: value})
