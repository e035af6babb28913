"""Print the book to one PDF in _build/pdf, with Chromium."""

import argparse
import html
import io
import tempfile
from pathlib import Path

from bs4 import Tag
from playwright.sync_api import Browser, Page, sync_playwright
from pypdf import PdfReader

from . import binding, build_site, built, chapters, chromium, withholding
from .notebooks import ROOT

_TITLE_PAGE = """\
<div class="title-page"><h1>{title}</h1><p>{edition}</p>
<p class="terms">{terms}</p></div><h1>Contents</h1>"""


def _for_paper(site: Path, path: str, printed: set[str]) -> Tag:
    article = built.article(site, path)
    for dropdown in article.select("details"):
        dropdown["open"] = ""
    for control in article.select("script, input"):
        control.extract()
    for image in article.select("img:not([src^='data:'])"):
        image["src"] = (site / built.resolve(path, str(image["src"]))).as_uri()
    for link in article.select("a[href]"):
        if not str(link["href"]).startswith(("http:", "https:", "mailto:")):
            target = built.resolve(path, str(link["href"]))
            if target.partition("#")[0] in printed:
                link["href"] = binding.SCHEME + target
            else:
                link.unwrap()
    return article


def _print(tab: Page, folder: Path, title: str, body: str, first: int) -> PdfReader:
    """Print one page of the site, numbering its sheets from `first` unless it is 0."""
    file = folder / "page.html"
    file.write_text(built.document("paper", title, body), encoding="utf-8")
    tab.goto(file.as_uri())
    if faults := tab.evaluate("first => prepare(first)", first):
        raise ValueError(f"{title!r} cannot be printed: {'; '.join(faults)}")
    data = tab.pdf(prefer_css_page_size=True, print_background=True)
    return PdfReader(io.BytesIO(data))


def _front_matter(
    site: Path, title: str, edition: str, pages: list[binding.Part]
) -> str:
    footer = built.parse((site / "search.html").read_text(encoding="utf-8"))
    terms = built.one(footer, ".extra_footer").decode_contents()
    lines = [_TITLE_PAGE.format(title=html.escape(title), edition=edition, terms=terms)]
    part = ""

    def line(kind: str, text: str, target: str, number: int) -> str:
        return (
            f'<a class="entry {kind}" href="{binding.SCHEME}{target}">'
            f"<span>{html.escape(text)}</span><span>{number}</span></a>"
        )

    for page in pages:
        entry = page.entry
        if entry.part != part:
            lines.append(f"<h3>{html.escape(part := entry.part)}</h3>")
        lines.append(line("minor" * entry.nested, entry.title, entry.path, page.first))
        for anchor, text in page.sections.items():
            if text[0].isdigit() and not entry.nested:
                number = page.first + page.places[anchor][0]
                lines.append(line("minor", text, f"{entry.path}#{anchor}", number))
    return "\n".join(lines)


def make(browser: Browser, site: Path, names: list[str] | None, target: Path) -> int:
    """Print the book, or these chapters with their exercises; count the pages."""
    entries = built.contents(site)
    title = entries[0].title
    if names is not None:
        entries = [entry for entry in entries if Path(entry.path).stem in names]
    paths = {entry.path for entry in entries}
    pages, first = [], 1
    with tempfile.TemporaryDirectory() as scratch, browser.new_page() as tab:
        folder = Path(scratch)
        built.copy_static(site, folder)
        for entry in entries:
            article = _for_paper(site, entry.path, paths)
            sections = {
                str(section["id"]): built.one(section, "h2").get_text()
                for section in article.select("section:has(> h2)")
            }
            sheets = _print(tab, folder, entry.title, str(article), first)
            pages.append(binding.Part(entry, sheets, first, sections))
            first += len(sheets.pages)
        edition = "" if names is None else "Selected chapters"
        front = _front_matter(site, title, edition, pages)
        book = binding.bind(title, _print(tab, folder, title, front, 0), pages)
    target.parent.mkdir(parents=True, exist_ok=True)
    book.write(target)
    return len(book.pages)


def main() -> None:
    parser = argparse.ArgumentParser(prog="pdf", description=__doc__)
    parser.add_argument("chapters", nargs="*", help=chapters.HELP)
    withholding.add_option(parser, default="by default, those of the site")
    given = parser.parse_args()
    try:
        names = None
        target = ROOT / "_build" / "pdf" / "book.pdf"
        if given.chapters not in ([], ["all"]):
            if not (names := chapters.choose(given.chapters, chapters.names())):
                raise ValueError("name at least one chapter")
            target = target.with_stem("chapters_" + "_".join(n[:2] for n in names))
        withheld = withholding.all_but(given.solutions) if given.solutions else None
        program = chromium.find()
        site = build_site.up_to_date(withheld)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=program)
            count = make(browser, site, names, target)
    except ValueError as error:
        parser.error(str(error))
    left_out = withholding.recorded(site)
    if names is not None:
        left_out += [name for name in chapters.names() if name not in names]
    print(f"Wrote {target}, {count} pages. {withholding.summary(left_out)}")


if __name__ == "__main__":
    main()
