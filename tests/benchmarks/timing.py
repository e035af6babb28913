"""Measuring one job, and showing it as a row of a table."""

import timeit
import tracemalloc
from dataclasses import dataclass

import numpy as np


@dataclass
class Row:
    job: str
    seconds: float
    ratio: float | None = None
    target: float | None = None
    reached: str = ""
    megabytes: float | None = None
    growth: float | None = None
    failed: bool = False

    @property
    def missed(self):
        return bool(
            self.failed or (self.ratio is not None and self.ratio < (self.target or 1))
        )

    def __str__(self):
        time = (
            f"{_two(self.seconds)} s"
            if self.seconds >= 0.1
            else f"{_two(1000 * self.seconds)} ms"
        )
        cells = [
            self.job,
            time,
            _two(self.ratio) + (f" ({self.target})" if self.target else ""),
            self.reached,
            _two(self.megabytes) + " MB" * (self.megabytes is not None),
            _two(self.growth),
        ]
        return f"| {' | '.join(cells)} |"


def _two(value):
    return "" if value is None else f"{float(f'{value:.2g}'):,g}"


def in_turns(*jobs, most=7):
    """The best time of each. Taking turns exposes all to the machine's changes."""
    rounds = []
    while len(rounds) < most and np.sum(rounds) < 3:
        rounds.append([timeit.timeit(job, number=1) for job in jobs])
    return np.min(rounds, axis=0)


def megabytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def measure(name, job, *, peer=None, tenth=None, tenfold=None, each=1, **rest):
    """`tenth` or `tenfold` is the job at another size; `each` counts its calls."""
    memory = megabytes(job)
    seconds, *other = in_turns(job, *[peer] * bool(peer))
    growth = None
    if tenth or tenfold:
        (resized,) = in_turns(tenth or tenfold)
        growth = seconds / resized if tenth else resized / seconds
    ratio = other[0] / seconds if peer else None
    return Row(name, seconds / each, ratio, megabytes=memory, growth=growth, **rest)


def gain(gains):
    return f"gain {np.min(gains):+.0e}"
