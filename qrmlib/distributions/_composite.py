"""Distributions built from others."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from .. import _checks as check
from .._checks import FloatArray
from .._numerics import Function, first_float
from ._base import Distribution
from ._convert import named_distribution
from ._discrete import Discrete


class Mixture(Distribution):
    r"""A loss drawn from one of several distributions, chosen at random.

    .. math:: F(x) = \sum_j p_j F_j(x)

    Parameters
    ----------
    components : sequence
        Distributions, ours or scipy's. A number stands for a sure loss.
    probabilities : array_like
        The chance of each component.

    Examples
    --------
    A policy with no claim in nine years out of ten:

    >>> from scipy import stats
    >>> claims = Mixture([0, stats.expon(scale=100)], [0.9, 0.1])
    >>> claims.ppf(0.9), round(claims.ppf(0.99), 2)
    (0.0, 230.26)
    """

    def __init__(self, components: Sequence[Any], probabilities: ArrayLike) -> None:
        check.collection(components, "components")
        if isinstance(components, pd.Series):
            probabilities = check.aligned(
                probabilities, components.index, "probabilities"
            )
        self.components = tuple(
            named_distribution(
                [part] if np.isscalar(part) else part, "each of components"
            )
            for part in components
        )
        self.probabilities = check.probabilities(
            probabilities, len(self.components), "probabilities"
        )
        pairs = zip(self.probabilities, self.components, strict=True)
        self._parts = [(p, part) for p, part in pairs if p > 0]

    def __repr__(self) -> str:
        chances = ", ".join(f"{p:g}" for p in self.probabilities)
        return f"Mixture({list(self.components)}, [{chances}])"

    def _average(self, of: Callable[[Distribution], Any]) -> Any:
        return sum(p * of(part) for p, part in self._parts)

    def _cdf(self, x: FloatArray) -> FloatArray:
        return np.minimum(self._average(lambda part: part._cdf(x)), 1)

    def _sf(self, x: FloatArray) -> FloatArray:
        return np.minimum(self._average(lambda part: part._sf(x)), 1)

    def _support(self) -> tuple[float, float]:
        lows, highs = zip(*(part._support() for _, part in self._parts), strict=True)
        return min(lows), max(highs)

    def _expect(self, h: Function, lower: float, upper: float) -> float:
        return float(self._average(lambda part: part._expect(h, lower, upper)))

    def _stop_loss(self, threshold: float) -> float:
        return float(self._average(lambda part: part._stop_loss(threshold)))

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        counts = rng.multinomial(n, self.probabilities)
        pairs = zip(counts, self.components, strict=True)
        draws = [part._sample(k, rng) for k, part in pairs if k]
        return rng.permutation(np.concatenate(draws))


class Transformed(Distribution):
    """The distribution of ``function(X)`` for a monotone function.

    The function may rise or fall, and may have flat stretches and jumps, as the
    payoffs of options and insurance contracts do.

    Parameters
    ----------
    base : distribution
        The distribution of X, ours or scipy's.
    function : callable
        Takes an array of values of X and returns the losses. It must be monotone
        wherever X has more than a chance of 1e-12 to be. Further out, it is held
        constant from where it turns back or fails.

    Examples
    --------
    A reinsurer pays the part of a claim between 100 and 300:

    >>> from scipy import stats
    >>> layer = Transformed(stats.expon(scale=100), lambda x: np.clip(x - 100, 0, 200))
    >>> round(layer.cdf(0), 4), layer.ppf(0.99), round(layer.mean(), 2)
    (0.6321, 200.0, 31.81)
    """

    def __init__(self, base: Any, function: Callable[[FloatArray], ArrayLike]) -> None:
        check.function(function, "function")
        self.base = named_distribution(base, "base")
        self.function = function
        if isinstance(self.base, Discrete):
            x = self.base.values
        else:
            x = self.base.ppf(special.expit(np.linspace(-27.6, 27.6, 277)))
        with np.errstate(all="ignore"):
            y = check.not_missing(function(x.copy()), "the function's result")
            if y.shape != x.shape:
                raise ValueError("function must return one loss for each value given")
            self._sign = 1 if y[-1] >= y[0] else -1
            if (self._sign * np.diff(y) < -1e-12 * np.abs(y[1:])).any():
                raise ValueError(
                    "function must be monotone, but it both rises and falls. Apply it "
                    "to a sample from the distribution instead"
                )
            width = x[-1] - x[0]
            self._ends = (
                self._reach(x[0], y[0], -width),
                self._reach(x[-1], y[-1], width),
            )

    def __repr__(self) -> str:
        name = getattr(self.function, "__name__", "function")
        return f"Transformed({self.base}, {name})"

    def _reach(self, x: float, y: float, step: float) -> float:
        """How far beyond x the function keeps its direction.

        The search for a quantile visits absurd values, and must not be misled there.
        """
        end = self.base._support()[int(step > 0)]
        further = x + step * 2.0 ** np.r_[-4:12, 12:1000:8]
        for point in [*further[np.sign(step) * (end - further) > 0], end]:
            try:
                value = np.asarray(self.function(np.array([point]))).item()
            except (ValueError, ArithmeticError):
                break
            if value != y and not self._sign * np.sign(step) * (value - y) > 0:
                break
            x, y = point, value
        return x

    def _apply(self, x: FloatArray) -> FloatArray:
        x = np.clip(x, *self._ends)
        if isinstance(self.base, Discrete):  # the function matters only at the atoms
            x = self.base.values[np.searchsorted(self.base.values, x, "right") - 1]
        with np.errstate(all="ignore"):
            y = np.asarray(self.function(np.ravel(x)), dtype=float)
        return y.reshape(np.shape(x))

    def _split(self, y: FloatArray) -> FloatArray:
        """The largest x before the function crosses y."""
        crossed = first_float(
            lambda x: (self._apply(x) > y) == (self._sign > 0), y.shape
        )
        with np.errstate(over="ignore"):
            before = np.nextafter(crossed, -np.inf)
        return np.where(np.isinf(crossed), crossed, before)

    def _cdf(self, x: FloatArray) -> FloatArray:
        return (self.base._cdf if self._sign > 0 else self.base._sf)(self._split(x))

    def _sf(self, x: FloatArray) -> FloatArray:
        return (self.base._sf if self._sign > 0 else self.base._cdf)(self._split(x))

    def _support(self) -> tuple[float, float]:
        low, high = np.sort(self._apply(np.array(self._ends)))
        return float(low), float(high)

    def _expect(self, h: Function, lower: float, upper: float) -> float:
        bounds = np.array([lower, upper])
        splits = np.where(np.isinf(bounds), self._sign * bounds, self._split(bounds))
        start, stop = splits[:: self._sign]
        return self.base._expect(lambda x: h(self._apply(x)), start, stop)

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        return self._apply(self.base._sample(n, rng))
