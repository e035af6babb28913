"""Distributions on finitely many points."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from .._numerics import Function, running_total
from ._base import Distribution, plain, rounded_level


class Discrete(Distribution):
    """A loss that takes finitely many values.

    Parameters
    ----------
    values : array_like
        The possible losses, in any order. Equal values are merged.
    probabilities : array_like, optional
        They must add up to one. By default all are equal, which makes this the
        empirical distribution of a sample.

    Attributes
    ----------
    values : ndarray
        The distinct values with positive probability, ascending.
    probabilities : ndarray
        The probability of each.

    Examples
    --------
    >>> loss = Discrete([0, 10, 50], [0.85, 0.10, 0.05])
    >>> loss.ppf(0.95), loss.mean()
    (10.0, 3.5)
    """

    def __init__(
        self, values: ArrayLike, probabilities: ArrayLike | None = None
    ) -> None:
        x = check.sample(values, "values")
        if probabilities is None:
            x, counts = np.unique(x, return_counts=True)
            p = counts / counts.sum()
        else:
            if isinstance(values, pd.Series):
                probabilities = check.aligned(
                    probabilities, values.index, "probabilities"
                )
            p = check.probabilities(probabilities, x.size, "probabilities")
            order = np.argsort(x, kind="stable")
            x, first = np.unique(x[order], return_index=True)
            p = np.add.reduceat(p[order], first)
        self.values: FloatArray = x[p > 0]
        self.probabilities: FloatArray = p[p > 0]
        self.values.flags.writeable = self.probabilities.flags.writeable = False
        # Entry k is the mass of the k smallest values, or of all the others. Each is
        # summed from its own end so that a small tail keeps its digits.
        self._below = np.r_[0, running_total(self.probabilities)[:-1], 1].clip(0, 1)
        self._above = np.r_[1, running_total(self.probabilities[::-1])[-2::-1], 0].clip(
            0, 1
        )

    def __repr__(self) -> str:
        if self.values.size > 6:
            low, high = self._support()
            return f"Discrete({self.values.size} values from {low:g} to {high:g})"
        x, p = (
            ", ".join(f"{v:g}" for v in a) for a in (self.values, self.probabilities)
        )
        return f"Discrete([{x}], [{p}])"

    def pmf(self, x: ArrayLike) -> Any:
        """Probability of exactly `x`."""
        at = check.not_missing(x, "x")
        nearest = np.searchsorted(self.values, at).clip(max=self.values.size - 1)
        return plain(
            np.where(self.values[nearest] == at, self.probabilities[nearest], 0.0)
        )

    def mean(self) -> float:
        """Expected loss."""
        return float(self.values @ self.probabilities)

    def _cdf(self, x: FloatArray) -> FloatArray:
        return self._below[np.searchsorted(self.values, x, side="right")]

    def _sf(self, x: FloatArray) -> FloatArray:
        return self._above[np.searchsorted(self.values, x, side="right")]

    def _support(self) -> tuple[float, float]:
        return float(self.values[0]), float(self.values[-1])

    def _quantile(self, level: FloatArray, upper: bool = False) -> FloatArray:
        cdf, sf = rounded_level(level, upper)
        from_below = np.searchsorted(self._below[1:-1], cdf)
        from_above = np.searchsorted(-self._above[1:-1], -sf)
        return self.values[np.where(level > 0.5, from_above, from_below)]

    def _expect(self, h: Function, lower: float, upper: float) -> float:
        inside = slice(*np.searchsorted(self.values, [lower, upper], side="right"))
        return float(h(self.values[inside]) @ self.probabilities[inside])
