"""The empirical copula."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import FloatArray
from . import _dependence
from ._base import Copula, TailDependence


def share_below(sample: FloatArray, points: FloatArray) -> FloatArray:
    """For each point, the share of the rows that are at or below it in every column."""
    shares, size = np.empty(len(points)), max(1, 2_000_000 // len(sample))
    for start in range(0, len(points), size):
        below = np.ones((len(points[start : start + size]), len(sample)), dtype=bool)
        for column, limits in zip(
            sample.T.copy(), points[start : start + size].T, strict=True
        ):
            below &= column <= limits[:, None]
        shares[start : start + size] = np.count_nonzero(below, axis=1) / len(sample)
    return shares


class Empirical(Copula):
    """The distribution that gives each row of `pseudo_observations` the weight 1/n.

    Its margins are uniform only to within a step of 1/n, or of a group of ties. It has
    no density or conditional distributions, and its samples repeat the rows.

    Parameters
    ----------
    x : array_like or DataFrame
        The data, on any scale.

    Examples
    --------
    >>> Empirical([[1, 10], [2, 30], [3, 20], [4, 40]]).cdf([0.5, 0.5])
    0.25
    """

    has_density = False

    def __init__(self, x: ArrayLike) -> None:
        data, self.labels = _dependence.table_of(x)
        self._u, self.dim = _dependence.pseudo_observations(data), data.shape[1]

    def __repr__(self) -> str:
        return f"<empirical copula of {len(self._u):,} rows>"

    def _of_ranks(self, measure: Any) -> Any:
        found = measure(self._u)
        return found if self.dim == 2 else self._matrix(found)

    def kendall_tau(self) -> Any:
        """That of the data."""
        return self._of_ranks(_dependence.kendall_tau)

    def spearman_rho(self) -> Any:
        """That of the data."""
        return self._of_ranks(_dependence.spearman_rho)

    def blomqvist_beta(self) -> Any:
        """That of the data."""
        return self._of_ranks(_dependence.blomqvist_beta)

    def tail_dependence(self) -> TailDependence:
        """A sample has no limit to offer, so this raises a ValueError."""
        raise ValueError("data have no limit; use copulas.tail_dependence(x, share)")

    def sf(self, u: ArrayLike) -> Any:
        """The share of the rows that are above `u` in every column."""
        return self._at(u, lambda v: share_below(-self._u, -v - 1e-12), True)

    def _reflected(self, flips: tuple[bool, ...]) -> Copula:
        flipped = Empirical(np.where(flips, -self._u, self._u))
        flipped.labels = self.labels
        return flipped

    def _cdf(self, u: FloatArray) -> FloatArray:
        return share_below(self._u, u + 1e-12)  # so that 1 - 0.9 reaches 0.1

    _bounded_cdf = _cdf

    def _conditional(self, u: FloatArray, of: int) -> FloatArray:
        raise ValueError("an empirical copula has no conditional distributions")

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        return rng.choice(self._u, n)
