"""The built site as files: links, downloads, weight and the library reference."""

from functools import cache
from html.parser import HTMLParser
from urllib.parse import unquote, urlsplit

import pytest

import qrmlib
from tools import notebooks


@cache
def parsed(path):
    """The identifiers on a page, the addresses that it names, and its pictures."""
    ids, links, pictures = set(), [], []

    class Collector(HTMLParser):
        def handle_starttag(self, tag, attrs):
            for key, value in attrs:
                if key == "id":
                    ids.add(value)
                elif key in ("href", "src") and not value.startswith("data:"):
                    links.append(value)
                    pictures.extend([value] * (tag == "img"))

    Collector().feed(path.read_text(encoding="utf-8"))
    return ids, links, pictures


@pytest.fixture
def pages(site_folder):
    return [path for path in site_folder.rglob("*.html") if "_static" not in path.parts]


def test_no_link_is_broken(pages):
    broken = []
    for page in pages:
        for url in map(urlsplit, set(parsed(page)[1])):
            if url.scheme:
                continue
            target = (page.parent / unquote(url.path)).resolve() if url.path else page
            anchor = unquote(url.fragment)
            if not target.is_file() or (anchor and anchor not in parsed(target)[0]):
                broken.append(f"{page.name}: {url.geturl()}")
    assert broken == []


def test_every_page_names_its_icon(pages, site_folder):
    for page in [site_folder / "index.html", *pages]:
        assert 'rel="icon"' in page.read_text("utf-8"), page.name


def test_a_page_with_its_pictures_is_under_three_megabytes(pages):
    for page in pages:
        files = [page, *(page.parent / picture for picture in parsed(page)[2])]
        assert sum(file.stat().st_size for file in files) < 3e6, page.name


def test_every_notebook_can_be_downloaded_as_committed(site_folder):
    for source in notebooks.find(*notebooks.RUN, "exercises"):
        page = site_folder / source.relative_to(notebooks.ROOT).with_suffix(".html")
        (link,) = {link for link in parsed(page)[1] if link.endswith(".ipynb")}
        assert (page.parent / link).read_bytes() == source.read_bytes(), (
            "rebuild the site"
        )


def test_every_exercise_links_to_its_solution(site_folder):
    for source in notebooks.find("exercises"):
        links = parsed(site_folder / "exercises" / f"{source.stem}.html")[1]
        for cell in notebooks.read(source).cells:
            if "exercise" in notebooks.tags(cell):
                assert f"../solutions/{source.stem}.html#sol-{cell.id}" in links


def test_the_reference_has_every_public_name(site_folder):
    for module in qrmlib._MODULES:
        ids = parsed(site_folder / "book" / "reference" / f"{module}.html")[0]
        assert {f"qrmlib.{module}.{n}" for n in getattr(qrmlib, module).__all__} <= ids
