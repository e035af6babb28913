"""The pages of a built site without the theme, from which slides and PDF are made."""

import html
import posixpath
import shutil
from dataclasses import dataclass
from pathlib import Path

from bs4 import BeautifulSoup, Tag

_ASSETS = Path(__file__).parent / "assets"
_FOR_THE_SCREEN = (
    ".headerlink, .viewcode-link, .sd-summary-state-marker, details.hide.above-input, "
    "noscript, article > script"
)
_FROM_THE_SITE = [
    "pygments.css",
    "mathjax/tex-chtml.js",
    "mathjax/input/tex/extensions",
    "mathjax/output/chtml",
]
_DOCUMENT = """\
<!DOCTYPE html>
<html lang="en" data-theme="light">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="static/pygments.css">
<link rel="stylesheet" href="static/content.css">
<link rel="stylesheet" href="static/{kind}.css">
<script>
MathJax = {{
  options: {{ enableMenu: false, enableAssistiveMml: {spoken} }},
  chtml: {{ matchFontHeight: false, scale: 1.1 }},
  startup: {{ elements: [".math"] }},
}};
</script>
<script defer src="static/mathjax/tex-chtml.js"></script>
<script defer src="static/{kind}.js"></script>
<body>
{body}
</body>
</html>
"""


@dataclass(frozen=True)
class Entry:
    """A page in the table of contents; `path` is relative to the site."""

    path: str
    title: str
    part: str
    nested: bool


def parse(markup: str) -> BeautifulSoup:
    return BeautifulSoup(markup, "html.parser")


def one(parent: Tag, selector: str) -> Tag:
    if (found := parent.select_one(selector)) is None:
        raise ValueError(
            f"a page of the site has no {selector}; has the theme changed?"
        )
    return found


def resolve(page: str, address: str) -> str:
    """An address on a page, as a path from the top of the site and its anchor."""
    path, mark, anchor = address.partition("#")
    joined = posixpath.join(posixpath.dirname(page), path) if path else page
    return posixpath.normpath(joined) + mark + anchor


def contents(site: Path) -> list[Entry]:
    """Every page in the order of the sidebar. The first is the book's front page."""
    page = parse((site / "search.html").read_text(encoding="utf-8"))
    entries, part = [], ""
    for item in one(page, "nav.bd-links").select(".caption, a.internal"):
        text = item.get_text().strip()
        if item.name == "a":
            nested = len(item.find_parents("li")) > 1
            entries.append(Entry(str(item["href"]), text, part, nested))
        else:
            part = text
    return entries


def article(site: Path, path: str) -> Tag:
    """The text of a page, without folded code and the theme's controls."""
    found = one(parse((site / path).read_text(encoding="utf-8")), "article.bd-article")
    for element in found.select(_FOR_THE_SCREEN):
        element.extract()
    for link in found.select("a.image-reference"):
        link.unwrap()
    return found


def document(kind: str, title: str, body: str) -> str:
    """A whole page, with the style sheet and the script of this kind."""
    spoken = str(kind == "slides").lower()
    return _DOCUMENT.format(
        kind=kind, title=html.escape(title), body=body, spoken=spoken
    )


def copy_static(site: Path, folder: Path) -> None:
    """Put what a `document` loads beside it."""
    shutil.copytree(_ASSETS, folder / "static", dirs_exist_ok=True)
    for name in _FROM_THE_SITE:
        source, target = site / "_static" / name, folder / "static" / name
        target.parent.mkdir(parents=True, exist_ok=True)
        if source.is_dir():
            shutil.copytree(source, target, dirs_exist_ok=True)
        else:
            shutil.copyfile(source, target)
