"""A progress bar in plain text, which works in a terminal and in a notebook."""

import sys
from collections.abc import Iterator, Sequence

_WIDTH = 30


def with_progress(blocks: Sequence[range], shown: bool) -> Iterator[range]:
    """Successive blocks of work, with a bar on standard error for their rows."""
    total = blocks[-1].stop
    for block in [*blocks, range(total, total)]:
        if shown:
            bar = "#" * (_WIDTH * block.start // total)
            end = "" if block else "\n"
            sys.stderr.write(f"\r[{bar:.<{_WIDTH}}] {block.start:,} of {total:,}{end}")
            sys.stderr.flush()
        if block:
            yield block
