"""A PDF of one chapter, with its exercises and solutions."""

import re

import pytest
from pypdf import PdfReader

from tools import pdf


@pytest.fixture(scope="module")
def book(browser, site_folder, tmp_path_factory):
    target = tmp_path_factory.mktemp("pdf") / "book.pdf"
    pdf.make(browser, site_folder, ["03_var_and_es"], target)
    return PdfReader(target)


@pytest.fixture(scope="module")
def texts(book):
    return [re.sub(r"\s", "", page.extract_text()) for page in book.pages]


def bookmarks(outline):
    for item in outline:
        yield from bookmarks(item) if isinstance(item, list) else [item]


def test_pages_are_numbered_as_the_contents_and_bookmarks_say(book, texts):
    assert book.page_labels[:4] == ["i", "ii", "1", "2"]
    for label, text in zip(book.page_labels[2:], texts[2:], strict=True):
        assert text.startswith(label)
    marks = {
        m.title: book.get_destination_page_number(m) for m in bookmarks(book.outline)
    }
    for title in [
        "3.4. Closed forms",
        "Solutions 3: Value-at-risk and expected shortfall",
    ]:
        words = title.replace(" ", "")
        assert words in texts[marks[title]]
        assert words + book.page_labels[marks[title]] in texts[1]


def test_proofs_are_open_maths_is_typeset_and_explorers_show(texts):
    text = "".join(texts)
    assert "Distributionfunctionsareright-continuous" in text
    assert "\\alpha" not in text
    assert "Degreesoffreedomν:4" in text
    assert "Showthecode" not in text


def test_links_lead_to_their_place_in_the_file(book, texts):
    links = [a.get_object() for page in book.pages for a in page.annotations or []]
    assert [link["/A"] for link in links if "/A" in link] == []
    reached = {book.get_page_number(link["/Dest"][0].get_object()) for link in links}
    solved = [n for n, text in enumerate(texts) if "Exercise3.5:" in text]
    assert len(solved) == 2
    assert solved[1] in reached
