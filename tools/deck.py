"""Cut the page of a chapter into the material of its slides.

A figure gets a slide to itself. Everything else becomes a run of small pieces under a
heading, each with the cost of starting a new slide just before it. assets/slides.js
chooses the breaks, since only the browser knows how tall a piece is in its fonts.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from bs4 import NavigableString, Tag

from .built import one

# A slide that is left wholly empty costs 100.
_FREE, _SLIGHT, _AWKWARD, _BAD = 0, 25, 70, 200
_FULL_STOP = re.compile(r"(?<=[.?!])\s+(?=[A-Z]|$)")
_ABBREVIATION = re.compile(r"(\s[A-Z]|\b(al|e\.g|i\.e|cf|vs|No|St|Dr))\.$")
_SETUP = re.compile(
    r"(\s*(from \S+ import \([^)]*\)|(from|import) .*|qrm\.plots\.use_style\(\))\n)+\s*"
)


@dataclass(frozen=True)
class _Piece:
    markup: str
    kind: str
    cost: int = _FREE
    anchor: str = ""

    def __str__(self) -> str:
        anchor = f' id="{self.anchor}"' if self.anchor else ""
        return (
            f'<div class="piece {self.kind}" data-cost="{self.cost}"{anchor}>'
            f"{self.markup}</div>"
        )


def _children(parent: Tag) -> list[Tag]:
    return [child for child in parent.children if isinstance(child, Tag)]


def _sentences(paragraph: Tag) -> list[str]:
    found = [""]
    for node in paragraph.children:
        if isinstance(node, NavigableString):
            first, *rest = _FULL_STOP.split(html.escape(node, quote=False))
            found[-1] += first
            for sentence in rest:
                if _ABBREVIATION.search(found[-1]):
                    found[-1] += " " + sentence
                else:
                    found.append(sentence)
        elif node.get_text() == r"\(\square\)" and found[1:] and not found[-1]:
            found[-2:] = [f"{found[-2]} {node}"]
        else:
            found[-1] += str(node)
    return [sentence for sentence in found if sentence.strip()]


def _code(source: Tag, kind: str, cost: int) -> Iterator[_Piece]:
    """A listing in stanzas of at most eight lines. No highlight spans two lines."""
    stanzas = one(source, "pre").decode_contents().rstrip("\n").split("\n\n")
    for stanza in stanzas:
        lines = stanza.split("\n")
        for start in range(0, len(lines), 8):
            text = "\n".join(lines[start : start + 8])
            markup = f'<pre class="highlight">{text}</pre>'
            yield _Piece(markup, kind + " joined" * (start > 0), cost)
            cost = _BAD
        cost = _AWKWARD


def _pieces(block: Tag, points: bool) -> Iterator[_Piece]:
    """The pieces of one block; with `points`, each sentence is one."""
    if block.name == "p":
        sentences = _sentences(block) if points else [block.decode_contents()]
        for n, sentence in enumerate(sentences):
            if n == 0 and sentence[0].islower():  # it goes on after an equation
                yield _Piece(sentence, "text", _BAD)
            else:
                kind = ("point" if points else "text") + " opening" * (n == 0)
                yield _Piece(sentence, kind, _SLIGHT if n else _FREE)
    elif block.name in ("ul", "ol"):
        for n, item in enumerate(_children(block), int(str(block.get("start", "1")))):
            markup = f'<{block.name} start="{n}">{item}</{block.name}>'
            yield _Piece(markup, "item", _SLIGHT if n > 1 else _BAD)
    elif block.css.match(".math"):
        yield _Piece(str(block), "equation", _BAD)
    elif block.css.match(".proof"):
        title, *body = _children(block)
        kind = "box " + " ".join(block.get_attribute_list("class"))
        anchor = str(block.get("id", ""))
        yield _Piece(title.decode_contents(), f"{kind} box-title", _FREE, anchor)
        inner = [p for part in body for b in _children(part) for p in _pieces(b, False)]
        for n, piece in enumerate(inner):
            cost = piece.cost + (_BAD if n else 10 * _BAD)
            yield replace(piece, kind=f"{kind} {piece.kind}", cost=cost)
    elif block.css.match(".cell"):
        for source in block.select(".cell_input"):
            if not _SETUP.fullmatch(one(source, "pre").get_text()):
                yield from _code(source, "code", _SLIGHT)
        for output in block.select(".cell_output > :not(figure)"):
            if output.select_one("pre"):
                yield from _code(output, "printed", _AWKWARD)
            else:
                yield _Piece(str(output), "whole", _AWKWARD)
    else:
        yield _Piece(str(block), "whole", _SLIGHT)


def _run(heading: str, pieces: list[_Piece], kind: str = "") -> str:
    if not pieces:
        return ""
    body = "".join(map(str, pieces))
    return f'<section class="run {kind}"><h2>{heading}</h2>{body}</section>'


def _dropdown(block: Tag) -> tuple[str, Tag]:
    title = one(block, ".sd-summary-text").decode_contents()
    return title, one(block, ".sd-summary-content")


def _figure_slide(heading: str, figure: Tag, question: str, after: list[Tag]) -> str:
    """The slide takes the explanation that follows the figure, and keeps it shut."""
    title = text = ""
    if after and after[0].name == "details" and figure.select_one(".qrm-explorer"):
        title, content = _dropdown(after.pop(0))
        text = content.decode_contents()
    elif (
        after
        and after[0].name == "p"
        and after[0].select_one(f'a[href="#{figure.get("id")}"]')
        and after[0].get_text().rstrip().endswith(".")
        and not _is_question(after[0])
    ):
        title, text = "What to see", str(after.pop(0))
    answer = f"<details><summary>{title}</summary>{text}</details>" if text else ""
    return (
        f'<section class="slide picture"><h2>{heading}</h2><div class="body">'
        f'<div class="question">{question}</div>{figure}{answer}</div></section>'
    )


def _is_question(block: Tag) -> bool:
    return block.name == "p" and block.get_text().startswith("Predict, then")


def slides(section: Tag) -> Iterator[str]:
    """The figure slides and the runs of a section and those inside it."""
    title, *blocks = [b for b in _children(section) if b.name != "span"]
    heading = "The question" if title.name == "h1" else title.decode_contents()
    pieces: list[_Piece] = []
    question = statement = ""
    while blocks:
        block = blocks.pop(0)
        if _is_question(block) and blocks and blocks[0].select_one(".qrm-explorer"):
            question = block.decode_contents()
        elif block.name == "section":
            yield _run(heading, pieces)
            yield from slides(block)
            pieces = []
        elif block.name == "details":
            name, content = _dropdown(block)
            steps = [p for step in _children(content) for p in _pieces(step, True)]
            name = f"Proof of {statement}" if name == "Proof" and statement else name
            yield _run(heading, pieces)
            yield _run(f"{heading} <small>{name}</small>", steps, "aside")
            pieces = []
        elif figures := block.select("figure"):
            if block.css.match(".cell"):
                pieces += _pieces(block, True)
            yield _run(heading, pieces)
            yield from (_figure_slide(heading, f, question, blocks) for f in figures)
            pieces, question = [], ""
        else:
            new = list(_pieces(block, True))
            if new and pieces and pieces[-1].kind in ("printed", "whole"):
                # What follows an output usually discusses it.
                new[0] = replace(new[0], cost=new[0].cost + _SLIGHT)
            pieces += new
        number = block.select_one(".caption-number")
        statement = number.text.strip() if number and block.css.match(".proof") else ""
    yield _run(heading, pieces)
