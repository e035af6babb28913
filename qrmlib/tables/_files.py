"""The bytes of a file, and the text that they stand for."""

import codecs
import os
import re
from collections.abc import Iterable
from pathlib import Path

MOST_BYTES = 20_000_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    rb"\x1f\x8b|\xfd7zXZ|BZh\d1AY": "compressed",
    rb"%PDF": "a PDF",
    rb"(?i)\s*<(!doctype|html|table|\?xml)": "a web page or XML",
    rb'\s*(\{\s*"|\[\s*[\[{])': "JSON",
}
# These are the same in the Western and the Central European code page, and among
# Latin letters they are not Greek or Cyrillic.
_ACCENTED = "ÁÂÄÇÉËÍÎÓÔÖÚÜßáâäçéëíîóôöúü"
_CERTAIN = re.compile(
    rf"(?<=[A-Za-z])[{_ACCENTED}]{{1,2}}|[{_ACCENTED}](?=[A-Za-z])"
    r"|(?<![^\W\d])[€£¥°§©®–—](?![^\W\d])|\xa0"
)


def contents(path: str | os.PathLike[str]) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must name a file, not be a {type(path).__name__}")
    if re.match(r"[A-Za-z][\w+.-]+://|(https?|ftp):/", str(path)):
        raise ValueError("a URL is not fetched; download the file, and give its path")
    file = Path(path).expanduser()
    if not file.exists():
        raise FileNotFoundError(f"there is no file {str(file.absolute())!r}")
    if not file.is_file():
        raise ValueError(f"{str(file)!r} is a folder or a device, and not a file")
    if (size := file.stat().st_size) > MOST_BYTES:
        raise ValueError(
            f"the file has {size / 1e6:,.1f} MB, over the limit of "
            f"{MOST_BYTES / 1e6:g} MB; keep only what you need, or use pandas.read_csv"
        )
    data = file.read_bytes()
    for start, what in _OTHER_FORMATS.items():
        if re.match(start, data):
            raise ValueError(f"the file is {what}; save the table as CSV or xlsx")
    return data


def decode(data: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its code page is only a guess."""
    marked = next(
        (name for mark, name in _MARKS.items() if data.startswith(mark)), None
    )
    known = marked or encoding
    if not known and data[:200].count(0) > len(data[:200]) / 4:
        even = data[:200:2].count(0) > data[1:200:2].count(0)
        known = "utf-16-be" if even else "utf-16-le"
    try:
        text, guessed = data.decode(known or "utf-8"), False
    except LookupError:
        raise ValueError(f"there is no encoding {encoding!r}") from None
    except UnicodeDecodeError as error:
        # Some letters that are good UTF-8 show that the rest is not a code page.
        if known or len(re.findall(rb"\xc3[\x80-\xbf]", data[:100_000])) > 1:
            known = known or "utf-8"
            line = data[: error.start].decode(known, "replace").count("\n") + 1
            raise ValueError(
                f"line {line} is not {known} text; pass the right encoding=, or save "
                "the file as UTF-8"
            ) from None
        text, guessed = data.decode("cp1252", "replace"), True
    before, null, _ = text.rstrip("\0").partition("\0")
    if null:
        line = before.count("\n") + 1
        raise ValueError(
            f"line {line} has a null byte, so it is not text; save the table again as "
            "CSV or xlsx"
        )
    return before, guessed


def refuse_guess(cells: Iterable[tuple[int, str]]) -> None:
    """Stop at a cell that another code page would spell differently."""
    for line, cell in cells:
        if not cell.isascii() and not _CERTAIN.sub("", cell).isascii():
            raise ValueError(
                f"the file is not UTF-8, and {cell[:60]!r} on line {line} depends on "
                "its code page; pass encoding='cp1252' if that looks right, or another "
                "such as 'cp1250' (Central European) or 'cp1251' (Cyrillic)"
            )
