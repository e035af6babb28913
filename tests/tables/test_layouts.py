"""One table, saved in many ways. All the figures are invented."""

import numpy as np
import pandas as pd
import pytest

import qrmlib as qrm
from qrmlib import DoubtfulResultWarning

DAYS = ["2024-01-12", "2024-01-16"]
CLEAN = "Date,Close\n2024-01-12,1234.5\n2024-01-16,99.25\n"
EXPECTED = pd.DataFrame(
    {"Close": [1234.5, 99.25]}, pd.DatetimeIndex(DAYS, name="Date").as_unit("us")
)
SAVED = {
    "clean": CLEAN,
    **{e: CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "windows": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", "   "),
    "declared": "sep=;\n" + CLEAN.replace(",", ";"),
    "german": "Date;Close\n16.01.2024;99,25 €\n12.01.2024;1.234,50 €".encode("cp1252"),
    "title": "Prices, daily\nExported,2024-02-01\nAccount,123\n\n" + CLEAN,
    "padded title": "Prices,\n,\n" + CLEAN + ",\n",
    "date as title": "2024-02-01\n" + CLEAN,
    "title in a code page": "Цены\n".encode("cp1251") + CLEAN.encode(),
    "blank rows": CLEAN.replace("\n", "\n\n"),
    "comments": CLEAN.replace("\n", "\n# a, b\n"),
    "margins": "".join(f",{line},\n" for line in CLEAN.split()),
    "row numbers": ",Date,Close\n0,2024-01-12,1234.5\n1,2024-01-16,99.25",
    "two files joined": CLEAN.replace("5\n2", "5\nDate,Close\n2"),
}
SITES = {
    "yahoo": (
        "Date,Open,Close,Volume\n2024-01-12,null,1234.5,null\n2024-01-16,1.5,99.25,7",
        "Close",
    ),
    "yfinance": (
        "Price,Close,Volume\nTicker,AB,AB\nDate,,\n2024-01-12,1234.5,5\n"
        "2024-01-16,99.25,7",
        "Close",
    ),
    "yfinance, two tickers": (
        "Price,Close,Close,Open,Open\nTicker,AB,CD,AB,CD\nDate,,,,\n"
        "2024-01-12,,1234.5,1,2\n2024-01-16,3,99.25,4,5",
        "Close CD",
    ),
    "yfinance, closes": (
        "Price,Close,Close\nTicker,AB,CD\nDate,,\n2024-01-12,1,1234.5\n"
        "2024-01-16,3,99.25",
        "CD",
    ),
    "yfinance, history": (
        "Date,Close\n2024-01-12 00:00:00-05:00,1234.5\n2024-01-16 00:00:00-04:00,99.25",
        "Close",
    ),
    "nasdaq": (
        "Date,Close/Last,Volume\n01/16/2024,$99.25,7\n01/12/2024,$1234.50,N/A",
        "Close/Last",
    ),
    "investing": (
        '\ufeff"Date","Price","Vol.","Change %"\n"01/16/2024","99.25","1.2M","-0.5%"\n'
        '"01/12/2024","1,234.50","","0.10%"',
        "Price",
    ),
    "stooq": (
        "<TICKER>,<PER>,<DATE>,<TIME>,<CLOSE>\nAB.US,D,20240112,000000,1234.5\n"
        "AB.US,D,20240116,000000,99.25",
        "<CLOSE>",
    ),
    "fred": ("observation_date,DGS10\n2024-01-12,1234.5\n2024-01-16,99.25", "DGS10"),
    "ecb": ("Date,USD,CYP,\n2024-01-16,99.25,N/A,\n2024-01-12,1234.5,N/A,", "USD"),
    "ecb portal": (
        '"DATE","TIME PERIOD","Dollar"\n"2024-01-12","12 Jan 2024","1234.5"\n'
        '"2024-01-16","16 Jan 2024","99.25"',
        "Dollar",
    ),
    "sheets": (
        "Date,Close\n1/12/2024 16:00:00,1234.5\n1/16/2024 16:00:00,99.25",
        "Close",
    ),
    "wsj": ("Date, Open, Close\n01/16/24, 1.5, 99.25\n01/12/24, 2, 1234.50", "Close"),
    "french": (
        "A note, with a comma.\n\n,SMB,RF\n20240112,  1.5,1234.5\n20240116, -2,99.25",
        "RF",
    ),
    "french text": (
        "Some words\n\n    SMB  RF\n20240112  1.5 1234.5\n20240116 -2 99.25",
        "RF",
    ),
    "maturities": ("Yields\nDate,1,10\n2024-01-12,1,1234.5\n2024-01-16,2,99.25", "10"),
    "tenors": ("Date,1M,3M\n2024-01-12,1,1234.5\n2024-01-16,2,99.25", "3M"),
    "units": ("Date,A,B\n,USD,USD\n2024-01-12,1,1234.5\n2024-01-16,2,99.25", "B"),
    "units in brackets": ("Date,A\n[d],[$]\n2024-01-12,1234.5\n2024-01-16,99.25", "A"),
    "numbered columns": (",0,1\n2024-01-12,1,1234.5\n2024-01-16,2,99.25", "1"),
    "no header": (CLEAN.partition("\n")[2], "column 2"),
}


@pytest.mark.parametrize("name", SAVED)
def test_every_way_of_saving_gives_the_same_frame(read, name):
    pd.testing.assert_frame_equal(read(SAVED[name]), EXPECTED)


@pytest.mark.parametrize("site", SITES)
def test_the_layouts_of_price_sites(read, site):
    text, column = SITES[site]
    table = read(text)
    assert table[column].tolist() == [1234.5, 99.25]
    assert table.index.strftime("%Y-%m-%d").tolist() == DAYS


def test_the_example_is_the_bundled_data():
    stocks = qrm.datasets.dow_jones().loc["1995":"2000", ["GE", "KO", "XOM"]]
    table = qrm.read_table(qrm.tables.example_file())
    pd.testing.assert_frame_equal(table, stocks, check_index_type=False)


def test_claims_keep_their_text_and_repeated_dates(read):
    table = read(
        'id,date,cause,loss\n003,2024-02-01,"fire,\nbig",3\n002,2024-01-15,NA,2\n'
        "001,2024-01-15,Total,1"
    )
    assert table.index.day.tolist() == [15, 15, 1]
    assert table.to_dict("list") == {
        "id": ["001", "002", "003"],
        "cause": ["Total", "NA", "fire,\nbig"],
        "loss": [1, 2, 3],
    }


def test_without_dates_the_order_and_the_gaps_stay(read):
    table = read("a,a,\nNA,NA,NA\n3,,5\n1,2,6")
    assert list(table) == ["a", "a (2)", "column 3"]
    np.testing.assert_equal(
        table.to_numpy()[:, :2].T, [[np.nan, 3, 1], [np.nan, np.nan, 2]]
    )


@pytest.mark.parametrize(
    "footer", ["Total,1333.75", "\nSource: a bank", "Mean:,5\nEnd"]
)
def test_a_footer_is_left_out_with_a_warning(read, footer):
    with pytest.warns(DoubtfulResultWarning, match=r"left out.*lines=\(1, 3\)"):
        pd.testing.assert_frame_equal(read(CLEAN + footer), EXPECTED)
    pd.testing.assert_frame_equal(read(CLEAN + footer, lines=(1, 3)), EXPECTED)


def test_the_monthly_table_of_kenneth_french(read):
    text = (
        "Notes\n\n,SMB,RF\n192607,-99.99,0.22\n192608,1.5,0.25\n\n"
        " Annual Factors: January-December\n,SMB,RF\n1927,2,3\n1928,4,5\n\nCopyright"
    )
    with pytest.warns(DoubtfulResultWarning, match="second table starts on line 7"):
        table = read(text, missing=-99.99)
    assert table.index.strftime("%Y-%m").tolist() == ["1926-07", "1926-08"]
    np.testing.assert_equal(table["SMB"].to_numpy(), [np.nan, 1.5])


@pytest.mark.parametrize(
    ("text", "message", "values"),
    [
        ("5\n7\n", "line 1 .* read as data", [5, 7]),
        ("x\n1\n2\n3\n5\n11", "line 6 is the sum", [1, 2, 3, 5, 11]),
        ("x\n1\n-999\n2", r"missing=\[-999\]", [1, -999, 2]),
        ("x\nopen\n1\n2", "line 1 .* taken for a title", [1, 2]),
        ("x\n1\n2\nopen", "left out.*line 4", [1, 2]),
        ("k,x\na,1\nSubtotal,1\nb,2", "line 3 .* like a total", [1, 1, 2]),
        ("k,x\na,1\nb,2\nTotal,3", "left out.*line 4", [1, 2]),
    ],
)
def test_a_judgement_is_never_silent(read, text, message, values):
    with pytest.warns(DoubtfulResultWarning, match=message):
        assert read(text).iloc[:, -1].tolist() == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN + "2024-01-17,1,234.5", "line 4 .* 3 cells, but the header has 2"),
        (CLEAN + "2024-01-17", "line 4 .* 1 cells"),
        ("Date,x\n2024-01-12,1,5\n2024-01-16,2,5", "line 2 .* 3 cells"),
        (CLEAN + ",1333.75", "line 4 has no date"),
        (CLEAN + "soon,5", "'soon' on line 4.* not a date"),
        (CLEAN + "2024-01-17,open", r"'open' on line 4.*missing=\['open'\]"),
        (CLEAN.replace("1234.5", "open"), "'open' on line 2"),
        ("a,b\n1,open\n2,3\n4,5", "'open' on line 2"),
        (CLEAN + '2024-01-17,"5\n2024-01-18,6', "line 4 .* quotation mark"),
        (CLEAN + "\nOther\n" + CLEAN, r"second table.*line 5.*lines=\(1, 3\)"),
        ("Date,a,Date,b\n2024-01-12,1,2024-01-15,2", "side by side"),
        ("Date,x\nJan-24,1\nFeb-24,2", "'Jan-24' on line 2"),
        ("x\n#DIV/0!\n1\n2", "'#DIV/0!' on line 2"),
        ("x\nabout 1.5\n1\n2", "'about 1.5' on line 2"),
        ("Zürich,Genève\n1,2\n".encode() + b"3,\xff", "line 3 is not utf-8"),
        ("Date,Close\n", "no column of numbers"),
        ("", "no column of numbers"),
    ],
)
def test_a_broken_table_is_refused(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
