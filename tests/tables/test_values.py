"""The spellings of numbers, dates and text."""

import pandas as pd
import pytest

NUMBERS = {
    "1,234.5": 1234.5,
    "1.234,5": 1234.5,
    "1 234,5": 1234.5,
    "1\u202f234": 1234,
    "1'234.50": 1234.5,
    "1,234,567": 1234567,
    "12,34,567.5": 1234567.5,
    "0,123": 0.123,
    "1234,567": 1234.567,
    "(1,234.50)": -1234.5,
    "($5.25)": -5.25,
    "$ (5.25)": -5.25,
    "-$5": -5,
    "$ -": 0,
    "5,25-": -5.25,
    "−5": -5,
    "１２．５": 12.5,
    "+.5": 0.5,
    "CHF 12.5": 12.5,
    "1.1%": 0.011,
    "(2.5)%": -0.025,
    "-0,7 %": -0.007,
    "8.2K": 8200,
    "4.35M": 4350000,
    "£1.5bn": 1.5e9,
    "1,5E-03": 0.0015,
    '="12"': 12,
}
DATES = [
    *("2024-01-31", "2024/1/31", "31.01.2024", "31/1/24", "1/31/2024", "31-Jan-24"),
    *("Jan 31, 2024", "Wednesday, January 31st, 2024", "31. Januar 2024", "31JAN2024"),
    *("20240131", "45322", "1706659200", "1706659200000", "2024-01-31T00:00:00.000Z"),
    *("1/31/2024 12:00 AM", "2024年1月31日", "31 janv. 2024"),
]


@pytest.mark.parametrize("cell", NUMBERS)
def test_numbers(read, cell):
    assert read(f"k;x\na;{cell}")["x"].tolist() == [NUMBERS[cell]]


@pytest.mark.parametrize(
    "cell", ["1,23,4", "1.2.3", "5-7", "(5", "1e999", "inf", "1$2"]
)
def test_what_is_not_a_number(read, cell):
    with pytest.raises(ValueError, match=r"on line 3.* not a number"):
        read(f"k;x\na;1\nb;{cell}\nc;2")


@pytest.mark.parametrize("cell", DATES)
def test_dates(read, cell):
    earlier = cell.replace("31", "15") if "31" in cell else cell
    table = read(f"Date;x\n{earlier};1\n{cell};2")
    assert table.index[-1] == pd.Timestamp(2024, 1, 31)


@pytest.mark.parametrize("cell", ["2024-04", "Apr 2024", "2024Q2", "2024M04", "202404"])
def test_a_period_is_its_first_day(read, cell):
    assert read(f"month,x\n{cell},1").index[0] == pd.Timestamp(2024, 4, 1)


def test_amounts_that_look_like_dates_stay_amounts(read):
    assert read("loss\n20240131\n202401")["loss"].tolist() == [20240131, 202401]


def test_two_digit_years_are_not_in_the_future(read):
    assert read("d,x\n12/31/65,1\n12/31/05,2").index.year.tolist() == [1965, 2005]


def test_the_hour_that_the_clocks_repeat_stays_in_order(read):
    table = read("t,x\n2024-10-27T02:30+02:00,1\n2024-10-27T02:10+01:00,2")
    assert table.index.strftime("%H:%M").tolist() == ["00:30", "01:10"]


@pytest.mark.parametrize(
    ("order", "day"),
    [("dmy", "2003-02-01"), ("mdy", "2003-01-02"), ("ymd", "2001-02-03")],
)
def test_an_ambiguous_date_needs_its_order(read, order, day):
    with pytest.raises(ValueError, match=f"'01/02/03' on line 2.*date_order='{order}'"):
        read("d,x\n01/02/03,1")
    assert read("d,x\n01/02/03,1", date_order=order).index[0] == pd.Timestamp(day)


@pytest.mark.parametrize("text", ['k,x\na,"1,234"', "k;x\na;1,234", "x\n1,234"])
def test_an_ambiguous_number_needs_its_mark(read, text):
    with pytest.raises(ValueError, match=r"'1,234' on line 2.*decimal="):
        read(text)
    assert read(text, decimal=".")["x"].tolist() == [1234]
    assert read(text, decimal=",")["x"].tolist() == [1.234]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("x\n1,234\n2,5", [1.234, 2.5]),
        ("x\n1 234\n2 500", [1234, 2500]),
        ("y;x\n2,5;1.234", [1234]),
        ("y,x\n2,1.234", [1.234]),
        ("y,x\n1,234\n2,5", [234, 5]),
    ],
)
def test_the_rest_of_the_file_settles_the_mark(read, text, values):
    assert read(text)["x"].tolist() == values


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("k;x\na;1.5\nb;2,5", "'1.5' on line 2 and '2,5' on line 3"),
        ("x\n1.5%\n2.5", "mixes percentages"),
        ("x\n$1\n€2", "mixes currencies"),
        ("1,5\n2,5", "one number or two"),
        ("Loss, EUR\n1,5\n2,5", "one number or two"),
        ("d,x\n13/01/2024,1\n01/14/2024,2", "'01/14/2024' on line 3"),
        ("d,x\n2023-02-28,1\n2023-02-29,2", "'2023-02-29' on line 3"),
    ],
)
def test_a_column_that_contradicts_itself_is_refused(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_gaps(read):
    table = read("k,x\na,1\nb,.\nc,#N/A\nd,-\ne,Open\nf,-9.0", missing=["open", -9])
    assert table["x"].isna().tolist() == [False] + [True] * 5


@pytest.mark.parametrize(("name", "page"), [("Убыток", "cp1251"), ("Złoty", "cp1250")])
def test_a_code_page_is_asked_for_where_it_matters(read, name, page):
    data = f"{name}\n1\n2".encode(page)
    with pytest.raises(ValueError, match=r"line 1.*encoding="):
        read(data)
    assert list(read(data, encoding=page)) == [name]
    assert list(read("Schäden (€)\n1".encode("cp1252"))) == ["Schäden (€)"]
