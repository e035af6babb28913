"""The two parts of a random sum, in the forms that the calculations need."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from .._checks import FloatArray
from .._numerics import integrate_panels
from ..distributions import Discrete, Distribution
from ..distributions._continuous import Continuous
from ..distributions._convert import named_distribution


@dataclass(frozen=True)
class Count:
    """A number of losses. In Panjer's class the variance is mean (1 + spread mean).

    So `spread` is 0 for a Poisson law, 1/r for a negative binomial, and -1/n for a
    binomial. Any other law comes as a `table`.
    """

    mean: float
    spread: float = 0.0
    table: Discrete | None = None

    def log_pgf(self, z_less_one: Any) -> Any:
        """log E[z^N] in Panjer's class, from z - 1 so that small changes survive."""
        if self.spread == 0:
            return self.mean * z_less_one
        return -special.log1p(-self.spread * self.mean * z_less_one) / self.spread

    def pgf(self, z_less_one: Any) -> Any:
        if self.table is None:
            with np.errstate(all="ignore"):  # a sure count has log(0) in places
                return np.nan_to_num(np.exp(self.log_pgf(z_less_one)))
        kept = self.table.probabilities > 1e-18
        counts, z = self.table.values[kept].astype(int), 1 + z_less_one
        total = np.zeros_like(z)
        steps = zip(
            np.diff(counts, prepend=0), self.table.probabilities[kept], strict=True
        )
        for gap, chance in reversed(list(steps)):
            total = (total + chance) * (z if gap == 1 else z**gap)
        return total

    def sample(self, n: int, rng: np.random.Generator) -> Any:
        if self.table is not None:
            return self.table._sample(n, rng).astype(np.int64)
        if self.spread < 0:
            trials = round(-1 / self.spread)
            return rng.binomial(trials, min(self.mean / trials, 1), n)
        factor = rng.gamma(1 / self.spread, self.spread, n) if self.spread else 1.0
        return rng.poisson(self.mean * factor, n)


def as_count(frequency: Any) -> Count:
    if isinstance(frequency, Count):
        return frequency
    if np.isscalar(frequency):
        raise ValueError(
            "frequency must be a distribution, such as "
            f"scipy.stats.poisson({frequency!r}), and not a number"
        )
    name = getattr(getattr(frequency, "dist", None), "name", "")
    if name in ("poisson", "binom", "nbinom"):
        shapes, shift, _ = frequency.dist._parse_args(*frequency.args, **frequency.kwds)
        if np.ndim(mean := frequency.mean()) == 0 and np.isfinite(mean) and shift == 0:
            sign = {"poisson": 0, "binom": -1, "nbinom": 1}[name]
            return Count(float(mean), sign / float(shapes[0]) if mean else 0.0)
    law = named_distribution(frequency, "frequency")
    if not isinstance(law, Discrete) or law.values[0] < 0 or (law.values % 1).any():
        raise ValueError(
            f"frequency must be a distribution of counts 0, 1, 2, ..., not {law}; it "
            "comes first, and the severity second"
        )
    return Count(law.mean(), table=law)


def as_severity(severity: Any, name: str = "severity") -> Distribution:
    law = named_distribution(severity, name)
    if (low := law._support()[0]) < 0:
        raise ValueError(f"{name} must not be negative, but reaches {low:g}")
    return law


def lattice_step(law: Distribution) -> float:
    """The largest step of which all the values are multiples, or 0."""
    if not isinstance(law, Discrete) or not law.values.any():
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(law.values[-1])) - 8)
    whole = np.round(law.values / unit)
    exact = np.abs(law.values / unit - whole).max() < 1e-5
    return float(f"{np.gcd.reduce(whole.astype(np.int64)) * unit:.12g}") * exact


def snapped(position: FloatArray) -> FloatArray:
    """0.3 / 0.1 is the third point of a grid, though it rounds to less."""
    nearest = np.round(position)
    with np.errstate(invalid="ignore"):
        close = np.abs(position - nearest) <= 1e-13 * np.abs(nearest)
    return np.where(close, nearest, position)


def grid_tail(
    law: Distribution, step: float, size: int, *, pilot: bool = False
) -> FloatArray:
    """P(Y > k step), where Y shares each loss between its two neighbours on the grid.

    The shares keep the mean, which makes this the mean of the tail over each cell. A
    `pilot` need not be exact.
    """
    if isinstance(law, Discrete):
        position = snapped(law.values / step).clip(max=size + 1)
        below, share = position.astype(int), position % 1
        mass = np.bincount(below, law.probabilities * (1 - share), size + 3)
        mass += np.bincount(below + 1, law.probabilities * share, size + 3)
        return np.cumsum(mass[::-1])[::-1][1 : size + 1].clip(max=1)
    with np.errstate(all="ignore"):
        heights = law._sf(np.arange(2 * size + 1, dtype=np.float64) * (step / 2))
    ends, middles = (heights[:-1:2] + heights[2::2]) / 2, heights[1::2]
    tail = (ends + 2 * middles) / 3
    # Simpson's rule will not do where the tail bends or jumps.
    rough = np.flatnonzero(np.abs(ends - middles) > 1e-5 * tail + 1e-15)
    if rough.size:
        edges = np.unique(
            np.r_[rough, rough + 1, 0.5 ** np.arange(40) * (rough[0] == 0)]
        )
        areas = integrate_panels(lambda y: law._sf(y * step), edges, rtol=1e-12)
        tail[rough] = np.bincount(edges[:-1].astype(int), areas, size)[rough]
    if not (pilot or isinstance(law, Continuous)):
        _mend_jumps(law, step, tail)
    return np.minimum.accumulate(tail.clip(0, 1))


def _mend_jumps(law: Distribution, step: float, tail: FloatArray) -> None:
    """Halve any run of cells whose area is wrong, until the faulty cells are found.

    Evenly spread jumps look like a straight line to any rule of integration. The error
    in the mean is small, but `Compound` would put all of it into the far tail.
    """
    tolerance, runs = 1e-9 * tail.sum(), [(0, tail.size)]
    while runs:
        first, stop = runs.pop()
        low, high = first * step, stop * step
        within = law._expect(partial(np.add, -low), low, high)
        area = within / step + (stop - first) * law.sf(high)
        if stop - first == 1:
            tail[first] = area
        elif abs(tail[first:stop].sum() - area) > tolerance:
            middle = (first + stop) // 2
            runs += [(first, middle), (middle, stop)]


def added_variance(law: Distribution, step: float) -> float:
    """About what the sharing adds to the variance of one loss, in squared steps."""
    if isinstance(law, Discrete):
        share = snapped(law.values / step) % 1
        return float(law.probabilities @ (share * (1 - share)))
    return min(law.sf(0) / 6, grid_tail(law, step, 1, pilot=True)[0])
