"""A progress bar in plain text, which works in a terminal and in a notebook."""

import sys
from collections.abc import Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")
_WIDTH = 30


def with_progress(items: Sequence[Item], shown: bool) -> Iterator[Item]:
    """The items, with a bar on standard error that is redrawn at most 100 times."""

    def draw(done: int) -> None:
        bar = "#" * (_WIDTH * done // len(items))
        sys.stderr.write(f"\r[{bar:.<{_WIDTH}}] {done:,} of {len(items):,}")
        sys.stderr.write("\n" * (done == len(items)))
        sys.stderr.flush()

    for done, item in enumerate(items):
        if shown and done % (len(items) // 100 + 1) == 0:
            draw(done)
        yield item
    if shown and items:
        draw(len(items))
