"""Dates as people write them."""

import re
from datetime import date, datetime, timedelta
from typing import NamedTuple

ORDERS = ("dmy", "mdy", "ymd")
# English, German, French and Spanish. Any three or more first letters will do.
_MONTHS = (
    "january januar jänner janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_MONTH = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME = re.compile(
    r"(?:t|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?"
    r" ?(?:z|utc|gmt|[ecmp][sd]t|ces?t|bst)? ?(?:([-+]\d\d):?(\d\d)?)?$"
)
_Y, _D, _M = r"(?P<y>\d{4})", r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<m>\d\d?)"
_YY, _NAME, _GAP = r"(?P<y>\d{4}|\d\d)", r"(?P<m>[^\W\d]{3,10})", r"[-/., ]{1,2}"
_FORMS = [
    re.compile(form)
    for form in (
        rf"{_Y}[-/.年] ?{_M}[-/.月] ?{_D}[.日]?",
        rf"(?P<a>\d\d?)[-/.] ?(?P<b>\d\d?)[-/.] ?{_YY}",
        rf"{_D}(?:{_GAP})?{_NAME}(?:{_GAP})?{_YY}",
        rf"{_NAME}{_GAP}{_D}{_GAP}{_YY}",
        rf"{_Y}(?:{_GAP})?{_NAME}(?:{_GAP}{_D})?",
        rf"{_NAME}(?:{_GAP})?{_Y}",
        rf"{_Y}[-/m]{_M}",
        rf"{_M}[-/]{_Y}",
        rf"{_Y}[- ]?q(?P<q>[1-4])",
        rf"q(?P<q>[1-4])[- ]?{_Y}",
    )
]
_DIGITS = re.compile(r"((?:1[89]|20)\d\d)(0[1-9]|1[0-2])(\d\d)?")


class Date(NamedTuple):
    fields: dict[str, tuple[int, int, int]]  # year, month and day, by order
    time: timedelta
    offset: timedelta


def date_parts(cell: str) -> Date | None:
    """The ways to read a cell as a date, if it has the look of one."""
    if len(cell) > 64:
        return None
    text = _WEEKDAY.sub("", " ".join(cell.lower().removeprefix("'").split()))
    time = offset = timedelta()
    if clock := _TIME.search(text):
        text, hour = text[: clock.start()], int(clock[1])
        minute, second = int(clock[2]), float(clock[3] or 0)
        if hour > 24 or minute > 59 or second > 60:
            return None
        if clock[4]:
            hour = hour % 12 + 12 * (clock[4] == "pm")
        time = timedelta(hours=hour, minutes=minute, seconds=second)
        if zone := clock[5]:
            offset = timedelta(
                hours=int(zone), minutes=int(zone[0] + (clock[6] or "0"))
            )
    found = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if not found:
        return None
    part = found.groupdict()
    year = _year(part["y"])
    if "a" in part:
        a, b = int(part["a"]), int(part["b"])
        fields = {"dmy": (year, b, a), "mdy": (year, a, b)}
        if len(part["y"]) == len(part["a"]) == 2:
            fields["ymd"] = (_year(part["a"]), b, int(part["y"]))
        return Date(fields, time, offset)
    name = str(3 * int(part["q"]) - 2) if "q" in part else part["m"]
    month = int(name) if name.isdecimal() else _MONTH.get(name)
    if month is None:
        return None
    day = int(part.get("d") or 1)
    return Date(dict.fromkeys(ORDERS, (year, month, day)), time, offset)


def _year(digits: str) -> int:
    """Two digits stand for the latest such year up to next year."""
    latest = date.today().year + 1
    return int(digits) if len(digits) == 4 else latest - (latest - int(digits)) % 100


def spelt_out(cell: str, counts: bool) -> str | None:
    """20240131 as a date; with `counts`, also a year, or Excel's or Unix's time."""
    if found := _DIGITS.fullmatch(cell):
        return "-".join(filter(None, found.groups()))
    if counts and re.fullmatch(r"(1[89]|20)\d\d", cell):
        return f"{cell}-01"
    if counts and re.fullmatch(r"[1-6]\d{4}(\.\d+)?", cell):
        seconds = round(86400 * float(cell))
        return str(datetime(1899, 12, 30) + timedelta(seconds=seconds))
    if counts and re.fullmatch(r"\d{9,10}(\d{3})?", cell):
        seconds = int(cell) * (1 if len(cell) > 10 else 1000)
        return str(datetime(1970, 1, 1) + timedelta(milliseconds=seconds))
    return None


def read_dates(
    cells: dict[int, str], dates: dict[int, Date], name: str, order: str | None
) -> dict[int, datetime]:
    """A column's dates by line, in the one order of fields that suits them all."""
    readings: dict[str, dict[int, datetime]] = {}
    failures: dict[str, int] = {}
    for way in [order] if order else ORDERS:
        reading = {}
        for line, found in dates.items():
            try:
                reading[line] = datetime(*found.fields[way]) + found.time
            except (KeyError, ValueError, OverflowError):
                failures[way] = line
                break
        else:
            readings[way] = reading
    if not order and "ymd" in readings:
        # 31/01/24 can always be read with the year first, but then spans decades.
        spans = {way: max(r.values()) - min(r.values()) for way, r in readings.items()}
        if spans["ymd"] > min(spans.values()):
            del readings["ymd"]
    if not readings:
        line = max(failures.values())
        raise ValueError(
            f"{cells[line]!r} on line {line}, in column {name!r}, is not a date "
            + (
                f"with date_order={order!r}"
                if order
                else "of the calendar, or has its day and month in another order than "
                "those above it; correct it in the file"
            )
        )
    first, *others = readings.values()
    for line, moment in first.items():
        if any(other[line] != moment for other in others):
            ways = " or ".join(
                f"date_order={way!r} for {r[line].day} {r[line]:%B %Y}"
                for way, r in readings.items()
            )
            raise ValueError(
                f"the date {cells[line]!r} on line {line}, in column {name!r}, is "
                f"ambiguous; pass {ways}"
            )
    several_a_day = len({m.date() for m in first.values()}) < len(set(first.values()))
    if several_a_day and len({found.offset for found in dates.values()}) > 1:
        return {line: moment - dates[line].offset for line, moment in first.items()}
    return first
