"""Choose chapters on the command line."""

import re
from collections.abc import Iterable, Sequence

from .paths import find

HELP = "numbers or ranges, such as 3 7-9"


def names() -> list[str]:
    return [path.stem for path in find("notebooks")]


def choose(words: Iterable[str], among: Sequence[str]) -> list[str]:
    """The chapters meant by numbers, ranges, file names, "all" or "none"."""
    numbered = {int(m[0]): name for name in among if (m := re.match(r"\d+", name))}
    parts = " ".join(words).replace(",", " ").split()
    if parts in (["all"], ["none"]):
        return list(among) if parts == ["all"] else []
    chosen = set()
    for part in parts:
        stem = re.split(r"[/\\]", part)[-1].removesuffix(".ipynb")
        span = re.fullmatch(r"(\d+)(?:[-–](\d+))?", part)
        first, last = (int(span[1]), int(span[2] or span[1])) if span else (1, 0)
        if stem in among:
            chosen.add(stem)
        elif first <= last and first in numbered and last in numbered:
            chosen |= {name for n, name in numbered.items() if first <= n <= last}
        else:
            raise ValueError(
                f"{part!r} is not a chapter or a range of chapters; they run from "
                f"{min(numbered)} to {max(numbered)}"
            )
    return [name for name in among if name in chosen]
