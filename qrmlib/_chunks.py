"""Long jobs in pieces: bounded memory, a progress bar, and any executor."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future
from typing import Any, TypeVar

import numpy as np

from ._checks import Seed, generator

Result = TypeVar("Result")

_WIDTH = 30
_IN_FLIGHT = 64


def pieces(total: int, size: int) -> list[int]:
    """The sizes of the pieces into which `total` rows fall."""
    size = max(size, 1)
    return [min(size, total - start) for start in range(0, total, size)]


def seeded(sizes: Sequence[int], rng: Seed) -> Iterator[tuple[int, Any]]:
    """Each size with a generator of its own, so that order does not matter."""
    if not sizes:
        return
    entropy = generator(rng).integers(2**63, size=2).tolist()
    for i, size in enumerate(sizes):
        yield size, np.random.default_rng([*entropy, i])


def run(
    job: Callable[..., Result],
    arguments: Iterable[tuple[Any, ...]],
    sizes: Sequence[int],
    executor: Executor | None = None,
    progress: bool = False,
) -> Iterator[Result]:
    """`job` of each tuple of arguments, in order. `sizes` are for the bar."""
    if executor is None:
        results: Iterator[Result] = (job(*given) for given in arguments)
    elif callable(getattr(executor, "submit", None)):
        results = _submitted(job, arguments, executor)
    else:
        raise ValueError(
            "executor must be a concurrent.futures executor, such as "
            f"ProcessPoolExecutor(), not {executor!r}"
        )
    return _with_bar(results, sizes) if progress and sizes else results


def _submitted(
    job: Callable[..., Result], arguments: Iterable[tuple[Any, ...]], executor: Executor
) -> Iterator[Result]:
    # Executor.map would make all the arguments at once, and keep all the results.
    waiting: deque[Future[Result]] = deque()
    try:
        for given in arguments:
            waiting.append(executor.submit(job, *given))
            if len(waiting) == _IN_FLIGHT:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()


def _with_bar(results: Iterator[Result], sizes: Sequence[int]) -> Iterator[Result]:
    """Plain text on standard error works in a terminal and in a notebook."""
    total, done = sum(sizes), 0

    def show() -> None:
        bar, end = "#" * (_WIDTH * done // total), "\n" * (done == total)
        sys.stderr.write(f"\r[{bar:.<{_WIDTH}}] {done:,} of {total:,}{end}")
        sys.stderr.flush()

    show()
    for size, result in zip(sizes, results, strict=True):
        done += size
        show()
        yield result
