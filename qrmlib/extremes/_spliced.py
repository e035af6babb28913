"""A sample whose tails have been replaced by a model."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from .._numerics import Function
from ..distributions import GPD, Discrete, Distribution
from ..distributions._base import rounded_level


@dataclass(frozen=True)
class Tail:
    """One tail of a `Spliced` distribution.

    Attributes
    ----------
    threshold : float
        Where the tail begins.
    probability : float
        The chance of a loss beyond the threshold.
    excess : GPD
        The distribution of the distance beyond it.
    """

    threshold: float
    probability: float
    excess: GPD

    def __post_init__(self) -> None:
        check.number(self.threshold, "threshold")
        check.number(self.probability, "probability")
        if not isinstance(self.excess, GPD):
            raise ValueError(f"excess must be a GPD, not {type(self.excess).__name__}")


class Spliced(Distribution):
    r"""An empirical body with a generalised Pareto tail at one end or both.

    Above the upper threshold :math:`u`, which is passed with probability :math:`p`,

    .. math:: P(L > x) = p \, \big(1 + \xi (x - u)/\beta\big)^{-1/\xi}.

    `fit_pot`, `fit_two_tails` and `hill` return these as their `model`.

    Parameters
    ----------
    body : array_like
        The losses between the thresholds, which share the remaining probability.
    upper, lower : Tail
        The lower tail is optional.

    Examples
    --------
    >>> loss = Spliced([1, 2, 3], Tail(4, 0.25, GPD(xi=0.5, beta=1)))
    >>> loss.ppf(0.5), loss.sf(6), loss.mean()
    (2.0, 0.0625, 3.0)
    """

    def __init__(self, body: ArrayLike, upper: Tail, lower: Tail | None = None) -> None:
        check.instance(upper, Tail, "upper", "a Tail")
        check.instance(lower, Tail | None, "lower", "a Tail")
        self._values = np.array(check.finite(body, "body")).ravel()
        self.upper, self.lower = upper, lower
        self._below = lower.probability if lower else 0.0
        self._inside = 1 - self._below - upper.probability
        if upper.probability <= 0 or self._below < 0 or self._inside < -1e-12:
            raise ValueError(
                "the tails' probabilities must be positive and at most 1 in all"
            )
        floor = lower.threshold if lower else -np.inf
        if self._values.size == 0:
            if self._inside > 1e-12:
                raise ValueError(
                    "body is empty, but the tails leave it some probability"
                )
            self._values, self._inside = np.array([upper.threshold]), 0.0
        if not floor <= self._values.min() <= self._values.max() <= upper.threshold:
            raise ValueError("body must lie between the thresholds")

    def __repr__(self) -> str:
        tails = [("above", self.upper), ("below", self.lower)]
        parts = [
            f"GPD(xi={t.excess.xi:.3g}, beta={t.excess.beta:.4g}) {side} "
            f"{t.threshold:g}"
            for side, t in tails
            if t
        ]
        return f"<Spliced: {', '.join(parts)}>"

    @cached_property
    def _body(self) -> Discrete:
        # Sorting the body would cost more than the fit, and is often not needed.
        return Discrete(self._values)

    def _cdf(self, x: FloatArray) -> FloatArray:
        upper, lower = self.upper, self.lower
        p = self._inside * self._body._cdf(x)
        if lower:
            p = p + lower.probability * lower.excess._sf(lower.threshold - x)
        return np.where(x >= upper.threshold, 1 - self._upper_sf(x), p)

    def _upper_sf(self, x: FloatArray) -> FloatArray:
        return self.upper.probability * self.upper.excess._sf(x - self.upper.threshold)

    def _sf(self, x: FloatArray) -> FloatArray:
        return np.where(x >= self.upper.threshold, self._upper_sf(x), 1 - self._cdf(x))

    def _support(self) -> tuple[float, float]:
        upper, lower = self.upper, self.lower
        low = (
            lower.threshold - lower.excess._support()[1]
            if lower
            else self._values.min()
        )
        return float(low), upper.threshold + upper.excess._support()[1]

    def _quantile(self, level: FloatArray, upper: bool = False) -> FloatArray:
        cdf, sf = rounded_level(level, upper)
        top, bottom = self.upper, self.lower
        x = top.threshold + top.excess._isf(
            np.minimum((1 - level) / top.probability, 1)
        )
        if (inside := sf >= top.probability).any():
            ordered = self._body.values
            reached = self._below + self._inside * self._body._cdf(ordered[:-1])
            x = np.where(inside, ordered[np.searchsorted(reached, cdf)], x)
        if bottom:
            beyond = bottom.excess._isf(np.minimum(level / bottom.probability, 1))
            x = np.where(cdf <= bottom.probability, bottom.threshold - beyond, x)
        return x

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        # Inverting only in the tails spares the sort and the search of the body.
        u = rng.uniform(np.finfo(float).tiny, 1.0, n)
        x = self._values[rng.integers(self._values.size, size=n)]
        for tail, side, v in (self.upper, 1, 1 - u), (self.lower, -1, u):
            if tail:
                rows = np.flatnonzero(v <= tail.probability)
                beyond = tail.excess._isf(v[rows] / tail.probability)
                x[rows] = tail.threshold + side * beyond
        return x

    def _stop_loss(self, threshold: float) -> float:
        top = self.upper
        total = top.probability * top.excess._stop_loss(threshold - top.threshold)
        if threshold < top.threshold:
            total += self._expect(lambda x: x - threshold, threshold, top.threshold)
        return total

    def _expect(self, h: Function, lower: float, upper: float) -> float:
        total = self._inside * self._body._expect(h, lower, upper)
        u = self.upper.threshold
        in_tail = self.upper.excess._expect(lambda y: h(u + y), lower - u, upper - u)
        total += self.upper.probability * in_tail
        if self.lower:
            v = self.lower.threshold
            in_tail = self.lower.excess._expect(
                lambda y: h(v - y), v - upper, v - lower
            )
            total += self.lower.probability * in_tail
        return total
