"""Linear portfolios of mixtures and elliptical vectors, as one-dimensional laws."""

import math
from abc import abstractmethod
from functools import cached_property

import numpy as np
from scipy import special

from .._checks import FloatArray
from .._numerics import Function
from ..distributions import GIG, Distribution
from ..distributions._averages import Averager, nodes, solve_monotone
from ..distributions._continuous import Continuous


def moment(law: Distribution, power: float) -> float:
    if isinstance(law, GIG):
        return law.moment(power)
    with np.errstate(over="ignore"):
        return law._expect(lambda v: v**power, -np.inf, np.inf)


class Projection(Continuous):
    """centre + scale Y, where Y has a simple law given a positive variable V."""

    def __init__(self, average: Averager, centre: float, scale: float) -> None:
        self._average, self._centre, self._scale = average, centre, scale

    def __repr__(self) -> str:
        return (
            f"<Linear portfolio with centre {self._centre:g} and scale {self._scale:g}>"
        )

    @abstractmethod
    def _log_tail_given(self, y: FloatArray, v: FloatArray, side: int) -> FloatArray:
        """log P(side Y > y) given V."""

    @abstractmethod
    def _log_density_given(self, y: FloatArray, v: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _excess_given(self, y: float, v: FloatArray) -> FloatArray:
        """E[max(Y - y, 0)] given V."""

    @abstractmethod
    def _peaks(self, y: FloatArray) -> FloatArray:
        """The V that best explains each y."""

    @property
    @abstractmethod
    def _width(self) -> float:
        """The order of size of Y."""

    def _log_tail(self, y: FloatArray, side: int) -> FloatArray:
        at = y.reshape(-1, 1).clip(-1e150, 1e150)
        logs = self._average(
            lambda v, rows: self._log_tail_given(at[rows], v, side),
            self._peaks(at[:, 0]),
        )
        logs = np.where(np.isinf(y.ravel()), np.where(at[:, 0] > 0, -np.inf, 0), logs)
        return logs.clip(max=0).reshape(y.shape)

    def _cdf(self, x: FloatArray) -> FloatArray:
        return np.exp(self._log_tail(np.asarray((self._centre - x) / self._scale), -1))

    def _sf(self, x: FloatArray) -> FloatArray:
        return np.exp(self._log_tail(np.asarray((x - self._centre) / self._scale), 1))

    def _logpdf(self, x: FloatArray) -> FloatArray:
        y = np.reshape((x - self._centre) / self._scale, (-1, 1))
        return self._standard_logpdf(y).reshape(np.shape(x)) - math.log(self._scale)

    def _standard_logpdf(self, y: FloatArray) -> FloatArray:
        return self._average(
            lambda v, rows: self._log_density_given(y[rows], v), self._peaks(y[:, 0])
        )

    def _inverse(self, p: FloatArray, side: int) -> FloatArray:
        """The point with the probability p beyond it, found from the nearer tail."""
        x = np.empty(np.shape(p))
        for rows, tail, sign in (p <= 0.5, p, side), (p > 0.5, 1 - p, -side):
            if np.any(rows):
                y = solve_monotone(
                    lambda y, sign=sign: self._log_tail(self._width * y, sign),  # type: ignore[misc]
                    np.log(np.asarray(tail)[rows]),
                )
                x[rows] = self._centre + sign * self._scale * self._width * y
        return x

    def _ppf(self, u: FloatArray) -> FloatArray:
        return self._inverse(u, -1)

    def _isf(self, q: FloatArray) -> FloatArray:
        return self._inverse(q, 1)

    def _stop_loss(self, threshold: float) -> float:
        y = (threshold - self._centre) / self._scale
        split = float(self._peaks(np.array(y)))
        with np.errstate(all="ignore"):
            parts = [
                self._average.law._expect(lambda v: self._excess_given(y, v), *span)
                for span in ((-np.inf, split), (split, np.inf))
            ]
        return self._scale * sum(parts)


class MixtureProjection(Projection):
    """Y = skew W + sqrt(W) Z, with a standard normal Z."""

    def __init__(
        self, average: Averager, centre: float, scale: float, skew: float
    ) -> None:
        super().__init__(average, centre, scale)
        self._skew = skew

    def mean(self) -> float:
        if self._skew:
            return self._centre + self._scale * self._skew * moment(
                self._average.law, 1
            )
        if moment(self._average.law, 0.5) == np.inf:
            raise ValueError("the mean does not exist: both tails are too heavy")
        return self._centre

    @cached_property
    def _width(self) -> float:
        median = self._average.law.ppf(0.5)
        return math.sqrt(median) + abs(self._skew) * median

    def _peaks(self, y: FloatArray) -> FloatArray:
        return np.abs(y) * (2 * np.abs(y) / (1 + np.hypot(1, 2 * self._skew * y)))

    def _log_tail_given(self, y: FloatArray, v: FloatArray, side: int) -> FloatArray:
        return special.log_ndtr((side * self._skew * v - y) / np.sqrt(v))

    def _log_density_given(self, y: FloatArray, v: FloatArray) -> FloatArray:
        return -((y - self._skew * v) ** 2 / v + np.log(2 * np.pi * v)) / 2

    def _excess_given(self, y: float, v: FloatArray) -> FloatArray:
        gap = self._skew * v - y
        z = gap / np.sqrt(v)
        excess = np.sqrt(v / (2 * np.pi)) * np.exp(-z * z / 2) + gap * special.ndtr(z)
        return np.where(np.isnan(excess), np.maximum(np.nan_to_num(gap), 0), excess)

    def _support(self) -> tuple[float, float]:
        return -np.inf, np.inf

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        w = self._average.law._sample(n, rng)
        y = self._skew * w + np.sqrt(w) * rng.standard_normal(n)
        return self._centre + self._scale * y


class SphereProjection(Projection):
    """Y = R S, where S is one coordinate of a uniform point on the unit sphere.

    In d dimensions, (1 + S) / 2 has a beta distribution with both shapes (d - 1) / 2.
    """

    def __init__(
        self, average: Averager, centre: float, scale: float, dim: int
    ) -> None:
        super().__init__(average, centre, scale)
        self._shape = (dim - 1) / 2

    def mean(self) -> float:
        if moment(self._average.law, 1) == np.inf:
            raise ValueError("the mean does not exist: both tails are too heavy")
        return self._centre

    @cached_property
    def _width(self) -> float:
        return self._average.law.ppf(0.5) / math.sqrt(1 + 2 * self._shape)

    def _peaks(self, y: FloatArray) -> FloatArray:
        return np.abs(y)

    def _log_tail_given(self, y: FloatArray, v: FloatArray, side: int) -> FloatArray:
        share = np.clip((1 - y / v) / 2, 0, 1)
        return np.log(special.betainc(self._shape, self._shape, share))

    def _log_density_given(self, y: FloatArray, v: FloatArray) -> FloatArray:
        inside = np.log(1 - (y / v) ** 2) * (self._shape - 1) - np.log(v)
        return np.where(
            np.abs(y) < v, inside - special.betaln(0.5, self._shape), -np.inf
        )

    def _excess_given(self, y: float, v: FloatArray) -> FloatArray:
        rim = np.clip(1 - (y / v) ** 2, 0, 1) ** self._shape
        top = v * rim / (2 * self._shape * special.beta(0.5, self._shape))
        excess = top - y * np.exp(self._log_tail_given(np.array(y), v, 1))
        return np.where(v > 0, excess, max(-y, 0))

    def _expect(self, h: Function, lower: float, upper: float) -> float:
        # In two dimensions the density of S is infinite at its ends, so use quantiles.
        shapes = self._shape, self._shape
        ends = (np.array([lower, upper]) - self._centre) / self._scale

        def given(radius: FloatArray) -> FloatArray:
            r = np.reshape(radius, (-1, 1))
            u, log_weights = nodes(np.exp(self._log_tail_given(-ends, r, 1)))
            y = r * (2 * special.betaincinv(*shapes, u) - 1)
            values = h(self._centre + self._scale * y.clip(*ends).ravel()).reshape(
                y.shape
            )
            terms = np.where(log_weights > -np.inf, values * np.exp(log_weights), 0)
            return terms.sum(axis=1).reshape(np.shape(radius))

        with np.errstate(all="ignore"):
            return self._average.law._expect(given, -np.inf, np.inf)

    def _support(self) -> tuple[float, float]:
        reach = self._scale * self._average.law._support()[1]
        return self._centre - reach, self._centre + reach

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        s = 2 * rng.beta(self._shape, self._shape, n) - 1
        return self._centre + self._scale * self._average.law._sample(n, rng) * s
