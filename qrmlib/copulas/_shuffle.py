"""Copulas that pair the quantiles of their variables in a chosen order."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from ._base import Copula
from ._dependence import rho_matrix, tau_matrix


class Shuffle(Copula):
    """Comonotone within cells, which are matched up by a table of ranks.

    The levels from `start` to `stop` are cut into as many equal cells as the table has
    rows. A row says which cell of each variable occur together. Outside that range
    the variables are comonotone.

    Parameters
    ----------
    ranks : array_like or DataFrame
        A column for each variable, which holds each of 0, 1, ..., n - 1 once.
    start, stop : float

    Examples
    --------
    >>> swap = Shuffle([[0, 1], [1, 0]])
    >>> swap.cdf([0.5, 0.5]), swap.spearman_rho()
    (0.0, -0.5)
    """

    has_density = False

    def __init__(self, ranks: ArrayLike, start: float = 0.0, stop: float = 1.0) -> None:
        table = np.asarray(ranks)
        if table.dtype.kind != "i":
            table = check.finite(ranks, "ranks")
        if table.ndim != 2 or table.shape[1] < 2 or not table.size:
            raise ValueError(
                f"ranks must have two or more columns, not shape {table.shape}"
            )
        for j, column in enumerate(table.T):
            if (np.sort(column) != np.arange(len(table))).any():
                raise ValueError(
                    f"column {j} of ranks must hold each of 0 to {len(table) - 1} once"
                )
        self.start, self.stop = (
            check.fraction(start, "start"),
            check.fraction(stop, "stop"),
        )
        if self.start >= self.stop:
            raise ValueError(f"start must be below stop, not {start:g} and {stop:g}")
        self.ranks, self.dim = table.astype(np.int32), table.shape[1]
        self.labels = getattr(ranks, "columns", None)
        self._width = (self.stop - self.start) / len(table)

    def __repr__(self) -> str:
        return (
            f"<Shuffle of {self.dim} variables in {len(self.ranks):,} cells from "
            f"{self.start:g} to {self.stop:g}>"
        )

    def kendall_tau(self) -> Any:
        """From the share of the pairs of rows that are discordant."""
        return self._pairs(tau_matrix, 1 - 1 / len(self.ranks), 2)

    def spearman_rho(self) -> Any:
        """From the squared differences of the ranks."""
        return self._pairs(rho_matrix, 1 - 1 / len(self.ranks) ** 2, 3)

    def _pairs(self, measure: Any, share: float, power: int) -> Any:
        lost = (
            1 - measure(self.ranks.astype(float))
            if share
            else np.zeros((self.dim,) * 2)
        )
        matrix = 1 - lost * share * (self.stop - self.start) ** power
        return float(matrix[0, 1]) if self.dim == 2 else self._matrix(matrix)

    def _cdf(self, u: FloatArray) -> FloatArray:
        least = u.min(axis=1)
        outside = np.minimum(least, self.start) + np.maximum(least - self.stop, 0)
        cells = [
            (point - self.ranks).min(axis=1).clip(0, 1).sum()
            for point in (u - self.start) / self._width
        ]
        return outside + self._width * np.array(cells)

    def _partner(self, given: FloatArray, j: int) -> FloatArray:
        """All the variables, when variable j is given."""
        position = (given - self.start) / self._width
        inside = (position >= 0) & (position < len(self.ranks))
        rows = np.argsort(self.ranks[:, j])[position[inside].astype(int)]
        u = np.repeat(given[:, None], self.dim, axis=1)
        u[inside] = self.start + self._width * (
            self.ranks[rows] + position[inside, None] % 1
        )
        return u

    def _conditional(self, u: FloatArray, of: int) -> FloatArray:
        return (u[:, of] >= self._inverse(u, of)).astype(float)

    def _inverse(self, u: FloatArray, of: int) -> FloatArray:
        j = int(of == 0)  # any one variable fixes the others
        return self._partner(u[:, j], j)[:, of]

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        return self._partner(rng.random(n), 0)
