"""Make a slide deck of each chapter, in _build/slides. It needs no network."""

import argparse
import base64
import html
import mimetypes
from pathlib import Path

from . import build_site, built, chapters, deck
from .notebooks import ROOT

_TITLE = """\
<section class="slide title"><div class="body">
<p>{book}<br>{part}</p><h1>{title}</h1>
<p class="keys">→ or space: next &emsp; ←: back &emsp; ↓ ↑: by section &emsp;
S: skip a proof &emsp; F: full screen</p>
</div></section>"""


def _deck(site: Path, entry: built.Entry, book: str) -> str:
    article = built.article(site, entry.path)
    for image in article.select("img:not([src^='data:'])"):
        file = site / built.resolve(entry.path, str(image["src"]))
        data = base64.b64encode(file.read_bytes()).decode()
        image["src"] = f"data:{mimetypes.guess_type(file)[0]};base64,{data}"
    for link in article.select("a[href]"):
        if not str(link["href"]).startswith(("#", "http")):
            link.unwrap()  # the rest of the site does not travel with the decks
    words = {"book": book, "part": entry.part, "title": entry.title}
    first = _TITLE.format(**{key: html.escape(text) for key, text in words.items()})
    rest = "\n".join(filter(None, deck.slides(built.one(article, "section"))))
    return built.document("slides", entry.title, f"<main>{first}\n{rest}</main>")


def make(site: Path, names: list[str], folder: Path) -> None:
    """Write these chapters' decks, and an index of all that the folder holds."""
    front, *entries = built.contents(site)
    built.copy_static(site, folder)
    links = ""
    for entry in entries:
        target = folder / Path(entry.path).name
        if entry.path.startswith("notebooks/"):
            if target.stem in names:
                target.write_text(_deck(site, entry, front.title), encoding="utf-8")
            if target.exists():
                links += f'<p><a href="{target.name}">{html.escape(entry.title)}</a>\n'
    title = f"Slides: {front.title}"
    index = f"<nav><h1>{html.escape(title)}</h1>\n{links}</nav>"
    (folder / "index.html").write_text(
        built.document("slides", title, index), encoding="utf-8"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="slides", description=__doc__)
    parser.add_argument("chapters", nargs="*", default=["all"], help=chapters.HELP)
    folder = ROOT / "_build" / "slides"
    try:
        names = chapters.choose(parser.parse_args().chapters, chapters.names())
        make(build_site.up_to_date(), names, folder)
    except ValueError as error:
        parser.error(str(error))
    print(f"The slides are ready: open {folder / 'index.html'}")


if __name__ == "__main__":
    main()
