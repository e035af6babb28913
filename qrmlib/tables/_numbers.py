"""Numbers as people write them."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

_CURRENCY = re.compile(
    r"(?:US|AU?|CA?|HK|NZ|R|S)?\$|[€£¥₹₩₽₺₪฿]|zł|Kč|\b(?:kr|Fr)\.?"
    r"|USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|HKD|SGD|INR|SEK|NOK|DKK|PLN|CZK|ZAR|BRL"
)
_POWERS = {"": 0, "%": -2, "k": 3, "m": 6, "mn": 6, "b": 9, "bn": 9, "t": 12}
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_NUMBER = re.compile(
    r"(?P<before>[-+(]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?\.?)"
    r"(?:e(?P<exponent>[-+]?[0-9]{1,3}))? ?(?P<unit>%|[kt]|[mb]n?|) ?(?P<after>[-)]?)",
    re.IGNORECASE,
)
# For each decimal mark, the digits that it allows. Indian groups have two digits.
_DIGITS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}([{other}' ])((\d{{3}}\2)*|(\d\d\2)*)\d{{3}})"
        rf"([{mark}]\d*)?"
    )
    for mark, other in (".,", ",.")
}
_SIGNS = str.maketrans(
    "−–‐‑\xa0\u202f\u2009’％０１２３４５６７８９．，－", "----   '%0123456789.,-"
)


class Stored(str):
    """A number that a workbook holds as one, so that its spelling is in no doubt."""


class Number(NamedTuple):
    readings: dict[str, float]  # by decimal mark
    percent: bool = False
    currency: str = ""


@lru_cache(maxsize=4096)
def _written(cell: str) -> Number | None:
    text = cell.translate(_SIGNS).removeprefix("'")
    currency = _CURRENCY.search(text)
    if currency:
        before, after = text[: currency.start()], text[currency.end() :]
        if re.search(r"\d", before) and re.search(r"\d", after):
            return None
        text = before.strip() + after.strip()
        if text == "-":  # zero, in a spreadsheet's accounting format
            text = "0"
    found = _NUMBER.fullmatch(re.sub(r"\)%$", "%)", text))
    if not found:
        return None
    signs = found["before"] + found["after"]
    if signs not in ("", "+", "-", "()"):
        return None
    sign = "-" * (signs in ("-", "()"))
    power = int(found["exponent"] or 0) + _POWERS[found["unit"].lower()]
    readings = {}
    for mark, allowed in _DIGITS.items():
        if allowed.fullmatch(found["digits"]):
            digits = re.sub(rf"[^\d{mark}]", "", found["digits"]).replace(mark, ".")
            readings[mark] = float(f"{sign}{digits}e{power}")
    if not readings or not all(map(math.isfinite, readings.values())):
        return None
    return Number(readings, found["unit"] == "%", currency[0] if currency else "")


def number_parts(cell: str) -> Number | None:
    """The ways to read a cell as a number, if there are any."""
    if isinstance(cell, Stored):
        return Number(dict.fromkeys(".,", float(cell)))
    if len(cell) > 64:
        return None
    if _PLAIN.fullmatch(cell):
        value = float(cell)
        if "." not in cell:
            return Number({".": value, ",": value})
        if cell[-4:-3] == "." and _DIGITS[","].fullmatch(cell.lstrip("-")):
            return Number({".": value, ",": float(cell.replace(".", ""))})
        return Number({".": value})
    return _written(cell)


def marks_shown(numbers: dict[int, Number]) -> dict[str, int]:
    """Each decimal mark that some cell leaves no doubt about, with its first line."""
    shown: dict[str, int] = {}
    for line, number in numbers.items():
        if len(number.readings) == 1:
            shown.setdefault(next(iter(number.readings)), line)
    return shown


def read_numbers(
    cells: dict[int, str], numbers: dict[int, Number], name: str, mark: str | None
) -> dict[int, float]:
    """A column's values by line. Without a `mark`, both must give the same."""

    def cell(line: int) -> str:
        return f"{cells[line]!r} on line {line}"

    values = {}
    units: dict[bool, int] = {}
    currencies: dict[str, int] = {}
    for line, (readings, percent, currency) in numbers.items():
        if mark is None and readings["."] != readings[","]:
            raise ValueError(
                f"{cell(line)}, in column {name!r}, could be {readings['.']:.12g} or "
                f"{readings[',']:.12g}; pass decimal='.' for the first, or decimal=',' "
                "for the second"
            )
        if mark is not None and mark not in readings:
            raise ValueError(
                f"{cell(line)}, in column {name!r}, is not a number with the decimal "
                f"mark {mark!r}; correct it, or pass the right decimal="
            )
        values[line] = readings[mark or "."]
        if values[line] and not isinstance(cells[line], Stored):
            units.setdefault(percent, line)
        if currency:
            currencies.setdefault(currency, line)
    for what, seen in (
        ("percentages and plain numbers", units),
        ("currencies", currencies),
    ):
        if len(seen) > 1:
            first, second, *_ = seen.values()
            raise ValueError(
                f"column {name!r} mixes {what}: {cell(first)} and {cell(second)}; "
                "write them all in one unit"
            )
    return values
