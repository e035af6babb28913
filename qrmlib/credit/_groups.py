"""A threshold portfolio in groups of equal loans, whose defaults are binomial."""

import math

import numpy as np
from scipy import special, stats

from .. import _chunks
from .._checks import FloatArray

_NUMBERS_AT_ONCE = 2**19


class Groups:
    """A *state* is a row of the factors, and for the t model then log(1 / W)."""

    def __init__(
        self,
        loss: FloatArray,
        default_prob: FloatArray,
        loadings: FloatArray,
        nu: float,
    ) -> None:
        rows, member, self.size = np.unique(
            np.c_[loss, default_prob, loadings],
            axis=0,
            return_inverse=True,
            return_counts=True,
        )
        self.member, self.nu = member.ravel(), nu
        self.loss, self.default_prob = rows[:, 0].copy(), rows[:, 1].copy()
        self.loadings = rows[:, 2:]
        own = np.sqrt(np.maximum(1 - (self.loadings**2).sum(axis=1), 1e-24))
        law = stats.norm() if nu == math.inf else stats.t(nu)
        limits = np.where(
            self.default_prob % 1 == 0,
            np.where(self.default_prob, 1e150, -1e150),
            law.ppf(self.default_prob),
        )
        self._limits, self._slopes = limits / own, (self.loadings / own[:, None]).T
        self.n_factors = self.loadings.shape[1]

    def pieces(self, n: int) -> list[int]:
        return _chunks.pieces(n, _NUMBERS_AT_ONCE // max(self.size.size, 8))

    def states(self, n: int, rng: np.random.Generator) -> FloatArray:
        z = rng.standard_normal((n, self.n_factors))
        if self.nu == math.inf:
            return z
        return np.c_[z, np.log(rng.chisquare(self.nu, n) / self.nu)]

    def scores(self, states: FloatArray) -> FloatArray:
        """The normal quantile of each group's default probability, in each state."""
        scores = states[:, : self.n_factors] @ -self._slopes
        if self.nu == math.inf:
            return np.add(scores, self._limits, out=scores)
        return scores + self._limits * np.exp(states[:, -1:] / 2)

    def defaults(self, chances: FloatArray, rng: np.random.Generator) -> FloatArray:
        """Most groups of a real book have one loan, and a coin is then quicker."""
        found = (rng.random(chances.shape) < chances).astype(float)
        several = self.size > 1
        found[:, several] = rng.binomial(self.size[several], chances[:, several])
        return found

    def losses(self, n: int, rng: np.random.Generator) -> FloatArray:
        scores = self.scores(self.states(n, rng))
        found = (rng.standard_normal(scores.shape) < scores).astype(float)
        several = self.size > 1
        found[:, several] = rng.binomial(
            self.size[several], special.ndtr(scores[:, several])
        )
        return self.total(found)

    def total(self, defaults: FloatArray) -> FloatArray:
        # Unlike a matrix product, this sum does not depend on the number of threads.
        return np.einsum("ij,j->i", defaults, self.loss)
