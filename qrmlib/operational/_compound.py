"""The distribution of a random sum, computed on a grid."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from .._numerics import Function
from ..distributions import GPD, Discrete, Distribution
from ..distributions._base import plain
from ..distributions._decay import decay_rate
from ._algorithms import by_fft, by_panjer
from ._parts import (
    Count,
    added_variance,
    as_count,
    as_severity,
    grid_tail,
    lattice_step,
    snapped,
)

Line = tuple[Count, Distribution]

_PILOT = 2**12
# A grid covers all but _WANTED if the usual size allows it, and all but _NEEDED if four
# times that does. Below _NOISE, what it leaves out is hard to tell from rounding.
_WANTED, _NOISE, _NEEDED = 1e-12, 1e-10, 1e-5
_USUAL, _LARGEST = 2**18, 2**23
_USUAL_WORK, _MOST_WORK = 2**30, 2**34


class Compound(Distribution):
    """A sum of a random number of losses, as `compound` returns it.

    Beyond the grid it has a generalised Pareto tail, with the mass that the grid leaves
    out and the size that makes the mean exact. So ES counts the whole tail. A quantile
    out there is an extrapolation, and warns. So does one within a few steps of 0, if
    the losses do not lie on the grid.

    Attributes
    ----------
    step : float
        The distance between points of the grid, which starts at 0.
    values, probabilities : ndarray
        The points, and the chance of each.
    left_out : float
        The chance of a loss beyond the last point.
    """

    def __init__(self, lines: Sequence[Line], step: float, mass: FloatArray) -> None:
        self.step, self.values = step, step * np.arange(mass.size)
        self._mean = math.fsum(n.mean * x.mean() for n, x in lines if n.mean)
        self.left_out = max(1 - float(mass.sum()), 0.0)
        if self.left_out < _NOISE and self._mean < math.inf:
            rest = self._mean - mass @ self.values
            self.left_out *= bool(rest > 1e-9 * self._mean)
        self._beyond, self._lines = self._continued(lines, mass), lines
        self._added = sum(n.mean * added_variance(x, step) for n, x in lines)
        # Rounding makes tiny masses negative, and leaves dust far from the bulk.
        self.probabilities = np.where(mass > -2 * min(mass.min(), 0), mass, 0.0)
        self.probabilities *= (1 - self.left_out) / self.probabilities.sum()
        self.values.flags.writeable = self.probabilities.flags.writeable = False
        self._points = Discrete(
            np.arange(mass.size + 1), np.r_[self.probabilities, self.left_out]
        )

    def _continued(self, lines: Sequence[Line], mass: FloatArray) -> GPD:
        """The excess over the last point."""
        end = self.values[-1] + self.step / 2
        rates = sum(n.mean * x.sf([end, 2 * end]) for n, x in lines) + np.zeros(2)
        xi = (
            math.log(2) / math.log(rates[0] / rates[1])
            if rates[0] > rates[1] > 0
            else 0
        )
        if self._mean == math.inf:
            self.left_out = max(self.left_out, 1e-300)
            return GPD(max(xi, 1), max(xi, 1) * end)
        if not self.left_out:
            return GPD(0, self.step)
        excess = (self._mean - mass @ self.values) / self.left_out - self.values[-1]
        excess = max(excess, self.step)
        xi = min(xi, 0.999) * (rates[0] > self.left_out / 2)
        return GPD(xi, excess * (1 - xi))

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} on {self.values.size:,} points with step "
            f"{self.step:g}>"
        )

    def mean(self) -> float:
        """Expected loss: exact, whatever the grid."""
        return self._mean

    def pmf(self, x: ArrayLike) -> Any:
        """The chance that the grid gives to exactly `x`."""
        k = snapped(check.not_missing(x, "x") / self.step)
        return plain(np.where(k < self.values.size, self._points.pmf(k), 0.0))

    def _position(self, x: Any) -> FloatArray:
        return np.minimum(snapped(x / self.step), self.values.size - 1)

    def _cdf(self, x: FloatArray) -> FloatArray:
        beyond = self.left_out * self._beyond._cdf(x - self.values[-1])
        return np.minimum(self._points._cdf(self._position(x)) + beyond, 1)

    def _sf(self, x: FloatArray) -> FloatArray:
        beyond = self.left_out * self._beyond._sf(x - self.values[-1])
        return np.where(
            x > self.values[-1], beyond, self._points._sf(self._position(x))
        )

    def _support(self) -> tuple[float, float]:
        low, high = self._points._support()
        return low * self.step, math.inf if self.left_out else high * self.step

    def _inverse(self, level: FloatArray, upper: bool = False) -> FloatArray:
        k = self._points._quantile(level, upper)
        if not (out := k >= self.values.size).any():
            return k * self.step
        excess = self._beyond._isf(((1 - level) / self.left_out).clip(max=1))
        return np.where(out, self.values[-1] + excess, k * self.step)

    def _quantile(self, level: FloatArray, upper: bool = False) -> FloatArray:
        x = self._inverse(level, upper)
        # Among the many levels of a simulation, a few are bound to lie anywhere.
        many = level.size >= 100
        if (x > self.values[-1]).sum() > many * (5 + 3 * self.left_out * x.size):
            check.doubt(
                f"the grid leaves out a chance of {self.left_out:.1e}, so this "
                "quantile is extrapolated; give a larger step or size"
            )
        blur = self.step * math.sqrt(max(self._added, 1)) * (self._added > 1e-12)
        low = level[x < 10 * blur]
        if low.size and not many and low.max() > 1 - _chance_of_a_loss(self._lines):
            check.doubt(
                f"the step {self.step:g} is too coarse for so small a quantile; "
                "give a smaller one"
            )
        return x

    def _sample(self, n: int, rng: np.random.Generator) -> FloatArray:
        return self._inverse(rng.random(n))

    def _expect(self, h: Function, lower: float, upper: float) -> float:
        end, bounds = self.values[-1], self._position(np.array([lower, upper]))
        total = self._points._expect(lambda k: h(k * self.step), *bounds)
        if self.left_out and upper > end:
            total += self.left_out * self._beyond._expect(
                lambda y: h(y + end), lower - end, upper - end
            )
        return total

    def _decay_rate(self) -> float:
        """Only whether it is 0 can be told, and from the parts, as the grid ends."""
        if any(n.mean and not decay_rate(x) for n, x in self._lines):
            return 0.0
        raise ValueError("a grid does not show the far tail; use a sample from it")

    def _stop_loss(self, threshold: float) -> float:
        on_grid = np.maximum(self.values - threshold, 0) @ self.probabilities
        beyond = self._beyond._stop_loss(threshold - self.values[-1])
        return float(on_grid + self.left_out * beyond)


def compound(
    frequency: Any,
    severity: Any,
    step: float | None = None,
    method: str = "fft",
    *,
    size: int | None = None,
) -> Compound:
    r"""The distribution of :math:`X_1 + \dots + X_N`, with all terms independent.

    Each loss is shared between its two neighbours on a grid, so that its mean is kept.
    The generating function of the sum is then :math:`g_N(g_X(z))`.

    Parameters
    ----------
    frequency : distribution
        Of N: scipy's `poisson`, `binom` or `nbinom`. The FFT also takes any other
        distribution or sample of counts.
    severity : distribution or array_like
        Of each X, which must not be negative.
    step : float, optional
        The distance between grid points, and so the precision of a VaR. By default it
        is chosen to suit both the single losses and the far tail.
    method : {"fft", "panjer"}
        The fast Fourier transform, or Panjer's recursion, whose time grows as the
        square of the size. For a binomial count the recursion can be unstable, so it is
        checked against the transform, which stands in if they differ.
    size : int, optional
        The number of points, at most 2**23. By default they cover all but 1e-12 of the
        mass if that is cheap, and otherwise all but 1e-5, unless a given step is too
        small.

    Warns
    -----
    DoubtfulResultWarning
        If the step is so coarse that it widens the distribution by over 1%.

    Examples
    --------
    >>> from scipy import stats
    >>> total = compound(stats.poisson(100), stats.lognorm(2), step=1)
    >>> total.ppf(0.999), round(total.mean(), 2)
    (5853.0, 738.91)
    """
    check.option(method, ("fft", "panjer"), "method")
    lines = [(as_count(frequency), as_severity(severity))]
    return Compound(lines, *on_grid(lines, step, size, method))


def compound_lines(
    lines: Mapping[Any, Any] | Sequence[Any],
    step: float | None = None,
    *,
    size: int | None = None,
) -> Compound:
    """The total loss of independent business lines, each a compound sum.

    Parameters
    ----------
    lines : dict or sequence
        A pair of a frequency and a severity for each line.
    step, size
        As for `compound`.

    Examples
    --------
    >>> from scipy import stats
    >>> lines = {"fraud": (stats.poisson(2), [10]), "errors": (stats.poisson(3), [1])}
    >>> round(compound_lines(lines).pmf(0), 6)  # exp(-5)
    0.006738
    """
    if not isinstance(lines, Mapping | list | tuple) or not lines:
        raise ValueError("lines must be a dict or list with at least one line")
    pairs = list(lines.values() if isinstance(lines, Mapping) else lines)
    if any(not isinstance(pair, list | tuple) or len(pair) != 2 for pair in pairs):
        raise ValueError("each of lines must be a pair of a frequency and a severity")
    parts = [(as_count(n), as_severity(x)) for n, x in pairs]
    return Compound(parts, *on_grid(parts, step, size, "fft"))


def on_grid(
    lines: Sequence[Line], step: Any, size: Any, method: str
) -> tuple[float, FloatArray]:
    """The step, and the mass at each point."""
    step = None if step is None else check.positive(step, "step")
    if size is not None and check.count(size, "size", at_least=2) > _LARGEST:
        raise ValueError(f"size must be at most 2**23, not {size:,}")
    lines = [(n, x) for n, x in lines if n.mean and x.sf(0)]
    if not lines:
        return step or 1.0, np.array([1.0, 0.0])
    chances = np.array([1e-3, _NEEDED, _WANTED]) * _chance_of_a_loss(lines)
    far, needed, wanted = _reaches(lines, chances.clip(1e-13).tolist())
    usual, largest = _USUAL, _LARGEST
    if step is None:
        points = size or (2**19 if method == "fft" else 2**16)
        step = _chosen_step(lines, far, needed / points)
    if method == "panjer":
        terms = lines[0][1]._support()[1] / step + 1
        usual, largest = (
            int(min(max(math.sqrt(work), work / terms), cap))
            for work, cap in ((_USUAL_WORK, _USUAL), (_MOST_WORK, 2**21))
        )
        if size is not None and size > largest:
            raise ValueError(f"size must be at most {largest:,} for Panjer's recursion")
    if size is None:
        size = max(
            min(wanted / step, usual), min(needed / step, 4 * usual), 2 * far / step
        )
        size = min(size + 2 * (size % usual > 0), largest)
        size = min(2 ** math.ceil(math.log2(size) - 1e-9), largest)
    size = int(size)

    def check_cover(share: float, qualifier: str) -> None:
        if not share > 0.99:
            raise ValueError(
                f"{size:,} points with step {step:g} cover {qualifier} "
                f"{max(share, 0):.0%} of the mass; give a step of about "
                f"{_rounded_up(needed / size):g}, or none"
            )

    if size > usual:  # a long wait is spared if single losses pass the end
        within = math.prod(n.pgf(-x.sf([size * step]))[0] for n, x in lines)
        check_cover(within, "at most")
    tails = [(n, grid_tail(x, step, size)) for n, x in lines]
    mass = by_fft(tails) if method == "fft" else by_panjer(*tails[0])
    check_cover(mass.sum(), "only")
    _check_step(lines, step, mass)
    return step, mass


def _chance_of_a_loss(lines: Sequence[Line]) -> float:
    return 1 - math.prod(n.pgf(-x.sf([0.0]))[0] for n, x in lines)


def _reaches(lines: Sequence[Line], chances: list[float]) -> list[float]:
    """Losses that are passed with at most these falling chances, from coarse grids."""
    end = max(_typical(x) * max(n.mean, 1) for n, x in lines)
    found: list[float] = []
    while len(found) < len(chances) and end < 1e300:
        step = end / _PILOT
        left = 1 - np.cumsum(
            by_fft([(n, grid_tail(x, step, _PILOT, pilot=True)) for n, x in lines])
        )
        noise = 1e-15 * sum(n.mean for n, _ in lines)
        for chance in chances[len(found) :]:
            if (reached := left < max(chance, noise)).any():
                found.append(step * (reached.argmax() + 2))
        if len(found) == 2 and end > 2.0**18 * found[1]:
            break  # no grid would go so far
        end *= 16
    if len(found) < 2:
        raise ValueError("the severity is too heavy for any grid")
    return [*found, math.inf][:3]


def _typical(severity: Distribution) -> float:
    """The median of the losses that are not zero."""
    return float(severity.ppf(min(1 - severity.sf(0) / 2, 1 - 1e-15))) or 1.0


def _chosen_step(lines: Sequence[Line], far: float, least: float) -> float:
    steps = [lattice_step(x) for _, x in lines]
    if all(steps) and (common := lattice_step(Discrete(steps))) >= max(
        least, far / 2**16
    ):
        return common
    fine = min(far / 2**13, *(_typical(x) / 16 for _, x in lines))
    return _rounded_up(max(fine, least))


def _rounded_up(step: float) -> float:
    power = math.floor(math.log10(step))
    return min(s for k in (1, 2, 5, 10) if (s := float(f"{k}e{power}")) >= step * 0.999)


def _check_step(lines: Sequence[Line], step: float, mass: FloatArray) -> None:
    added = sum(n.mean * added_variance(x, step) for n, x in lines)
    # The spread that matters is that of the upper tail, here in normal deviations.
    total = np.cumsum(mass[1:])
    middle, high = np.searchsorted(total, np.array([0.5, 0.99]) * total[-1])
    if added > 0.02 * ((high - middle) / 2.33) ** 2 and added > 1e-9 * total[-1]:
        check.doubt(
            f"the step {step:g} is so coarse that it widens the distribution "
            "noticeably; give a smaller step, or a larger size"
        )
