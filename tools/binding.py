"""Join separately printed pages of the site into one PDF, with links and bookmarks."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import unquote

from pypdf import PdfReader, PdfWriter
from pypdf.constants import PageLabelStyle
from pypdf.generic import ArrayObject, Fit, FloatObject, NameObject, NullObject

from .built import Entry

SCHEME = "book:"  # marks a link to a page of the book until its place is known
_TOP = 842.0  # of an A4 sheet, in points


@dataclass
class Part:
    """A printed page of the site, its first page number, and its sections' titles."""

    entry: Entry
    sheets: PdfReader
    first: int
    sections: dict[str, str]

    @cached_property
    def places(self) -> dict[str, tuple[int, float]]:
        """The sheet and the height of each anchor."""
        return {
            unquote(name.removeprefix("/")): (
                self.sheets.get_destination_page_number(place) or 0,
                float(place.top or _TOP),
            )
            for name, place in self.sheets.named_destinations.items()
        }


def bind(title: str, front: PdfReader, parts: list[Part]) -> PdfWriter:
    book = PdfWriter()
    for sheets in [front, *(part.sheets for part in parts)]:
        for sheet in sheets.pages:
            book.add_page(sheet)
    skipped = len(front.pages)
    by_path = {part.entry.path: part for part in parts}

    def place(path: str, anchor: str = "") -> tuple[int, float]:
        sheet, height = by_path[path].places.get(anchor, (0, _TOP))
        return skipped + by_path[path].first - 1 + sheet, height

    def bookmark(text: str, parent: Any, path: str, anchor: str = "") -> Any:
        number, height = place(path, anchor)
        fit = Fit.xyz(top=height)
        return book.add_outline_item(
            title=text, page_number=number, parent=parent, fit=fit, is_open=False
        )

    for sheet in book.pages:
        for annotation in sheet.annotations or []:
            link: Any = annotation.get_object()
            address = link["/A"].get("/URI", "") if "/A" in link else ""
            if address.startswith(SCHEME):
                number, height = place(*unquote(address[len(SCHEME) :]).split("#", 1))
                view = [NameObject("/XYZ"), NullObject(), FloatObject(height)]
                link[NameObject("/Dest")] = ArrayObject(
                    [book.pages[number].indirect_reference, *view, NullObject()]
                )
                del link["/A"]

    book.add_outline_item(title="Contents", page_number=1)
    groups: dict[str, Any] = {"": None}
    above = None
    for part in parts:
        entry = part.entry
        if entry.part not in groups:
            groups[entry.part] = bookmark(entry.part, None, entry.path)
            above = None
        parent = above if entry.nested and above else groups[entry.part]
        mark = bookmark(entry.title, parent, entry.path)
        above = above if entry.nested else mark
        for anchor, text in part.sections.items():
            bookmark(text, mark, entry.path, anchor)

    book.set_page_label(0, skipped - 1, PageLabelStyle.LOWERCASE_ROMAN)
    book.set_page_label(skipped, len(book.pages) - 1, PageLabelStyle.DECIMAL, start=1)
    book.add_metadata({"/Title": title})
    book.page_mode = "/UseOutlines"
    return book
