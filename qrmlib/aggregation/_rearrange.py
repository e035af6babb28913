"""The rearrangement algorithm, on ever finer tables of quantiles."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _checks as check
from .._checks import FloatArray
from ..distributions import Distribution
from ..measures import expected_shortfall, value_at_risk
from ._quantiles import cell_means, distinct

_MOST_ROWS, _MOST_BYTES = 2**20, 2e9
_MOST_SWEEPS = 100


def rearrange(
    columns: list[FloatArray],
    ranks: Any,
    score: Callable[[FloatArray], float],
    enough: float,
) -> FloatArray:
    """Order each column against the sum of the others, and return the row sums.

    `columns` are ascending, and ``ranks[j]`` says where the rows of column j lie in it.
    The ranks change in place until two sweeps lower the score by less than `enough`.
    """
    falling, scores = np.arange(ranks.shape[1], dtype=np.int32)[::-1], [math.inf] * 2
    while True:
        total = np.zeros(ranks.shape[1])
        for column, rank in zip(columns, ranks, strict=True):
            total += column[rank]
        scores.append(score(total))
        if scores[-3] - scores[-1] <= enough or len(scores) > _MOST_SWEEPS:
            return total
        for column, rank in zip(columns, ranks, strict=True):
            total -= column[rank]
            rank[np.argsort(total)] = falling
            total += column[rank]


class Search(ABC):
    """Refines a table until its two estimates of a bound are close."""

    def __init__(self, margins: list[Distribution], level: float) -> None:
        self.laws, self.which = distinct(margins)
        self.level, self.sign, self.span = level, 1, (0.0, 1.0)

    @abstractmethod
    def bracket(self, ranks: Any, enough: float) -> tuple[float, float]: ...

    def run(self, tolerance: float) -> tuple[float, float, Any]:
        """The two ends of the bracket, and the ranks that reach one of them."""
        d, generator = len(self.which), np.random.default_rng(0)
        n = 2 ** max(8, math.ceil(math.log2(2 * d)))
        most = min(_MOST_ROWS, _MOST_BYTES / (8 * d + 32 * len(self.laws)))
        if n > most:
            raise ValueError(f"{d:,} margins need a table of over 2 GB")
        ranks = generator.permuted(
            np.tile(np.arange(n, dtype=np.int32), (d, 1)), axis=1
        )
        # A bound near zero is judged against the spread of a margin.
        levels = [min(self.level, 0.25), max(self.level, 0.75)]
        unit = size = np.mean([np.ptp(law.ppf(levels)) for law in self.laws])
        stuck, before = 0, math.inf
        while True:
            with check.collected_doubts():
                low, high = self.bracket(ranks, tolerance * size / 30)
            size = max(abs(low), abs(high), unit)
            if high - low <= tolerance * size:
                break
            stuck, before = (stuck + 1) * (high - low > 0.9 * before), high - low
            factor = 4 if high - low > 2.5 * tolerance * size and 4 * n <= most else 2
            if factor * n > most or stuck > 2:
                check.doubt(
                    f"with {n:,} rows the bracket from {low:.6g} to {high:.6g} is "
                    "still "
                    "wider than the tolerance; atoms or very heavy tails can cause that"
                )
                break
            # Each cell splits, and its parts start in a random order.
            parts = np.arange(factor, dtype=np.int32)
            finer = np.empty((d, n * factor), dtype=np.int32)
            for new, old in zip(finer, ranks, strict=True):
                turns = generator.integers(factor, size=(n, 1), dtype=np.int32)
                new[:] = (factor * old[:, None] + (parts + turns) % factor).ravel()
            ranks, n = finer, n * factor
        return low, high, ranks if self.sign > 0 else n - 1 - ranks


class VarSearch(Search):
    """The worst VaR makes the least row sum of the upper tails as large as it can be.

    The best VaR is the same problem for the gains, on the levels below.
    """

    def __init__(self, margins: list[Distribution], level: float, worst: bool) -> None:
        super().__init__(margins, level)
        self.sign, self.span = (1, (level, 1.0)) if worst else (-1, (0.0, level))

    def bracket(self, ranks: Any, enough: float) -> tuple[float, float]:
        d, n = ranks.shape
        edges = np.linspace(*self.span, n + 1)[:: self.sign]
        tables = [self.sign * law.ppf(edges) for law in self.laws]
        # Some row has every entry below this one, so nothing larger can matter.
        cut = n - (n - 1) // d
        room = sum(tables[j][cut] - tables[j][0] for j in self.which)
        tables = [np.minimum(table, table[0] + 2 * room) for table in tables]

        def least(part: slice, order: Any) -> float:
            columns = [tables[j][part] for j in self.which]
            return float(rearrange(columns, order, lambda s: -s.min(), enough).min())

        reached = least(slice(-1), ranks)
        hoped = max(least(slice(1, None), ranks.copy()), reached)
        return (reached, hoped) if self.sign > 0 else (-hoped, -reached)


class EsSearch(Search):
    """Each cell stands for its mean, which can only lower the ES."""

    def bracket(self, ranks: Any, enough: float) -> tuple[float, float]:
        edges, level = np.linspace(0, 1, ranks.shape[1] + 1), self.level
        means = [cell_means(law, edges) for law in self.laws]
        columns = [means[j] for j in self.which]
        total = rearrange(
            columns, ranks, lambda s: expected_shortfall(s, level), enough
        )
        var, hoped = value_at_risk(total, level), expected_shortfall(total, level)
        # What the table truly reaches: within a row, the excess over the VaR lies under
        # a chord. Each margin's top cell is cut off, and counted in full.
        rows, tops = np.zeros((3, total.size)), 0.0
        for i, (law, mean) in enumerate(zip(self.laws, means, strict=True)):
            x = law.ppf(edges[1:-1])
            left, right = np.r_[x[0], x], np.r_[x, x[-1]]
            cells = np.array([left, mean.clip(left, right), right])
            for rank in ranks[np.equal(self.which, i)]:
                rows += cells[:, rank]
                tops += (mean[-1] - x[-1]) / total.size
        low, middle, high = rows - var
        chord = (middle - low) * high / np.where(high > low, high - low, 1)
        excess = np.where(low >= 0, middle, np.where(high > 0, chord, 0))
        # The table of means is the best estimate, and may itself be a little too high.
        reach = max(var + (excess.mean() + tops) / (1 - level) - hoped, 0)
        return hoped - reach, hoped + reach
