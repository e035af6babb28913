"""Integrals and shapes of quantile functions."""

import numpy as np
from scipy import special

from .._checks import FloatArray, collected_doubts
from .._numerics import integrate_panels, running_total
from ..distributions import Discrete, Distribution

_PROBES = np.unique(
    np.r_[special.expit(np.linspace(-20, 20, 201)), np.linspace(0, 1, 801)[1:-1]]
)


def jumps(law: Distribution) -> FloatArray:
    """The levels at which a discrete law's quantile jumps."""
    return law.cdf(law.values[:-1]) if isinstance(law, Discrete) else np.empty(0)


def distinct(margins: list[Distribution]) -> tuple[list[Distribution], list[int]]:
    """The different laws among the margins, and which of them each one is."""
    laws: list[Distribution] = []
    by_identity: dict[int, int] = {}
    by_values: dict[bytes, int] = {}
    for law in margins:
        if id(law) not in by_identity:
            with collected_doubts():
                key = (
                    law.ppf(np.r_[_PROBES[::8], jumps(law)]).tobytes()
                    + jumps(law).tobytes()
                )
            if by_values.setdefault(key, len(laws)) == len(laws):
                laws.append(law)
            by_identity[id(law)] = by_values[key]
    return laws, [by_identity[id(law)] for law in margins]


def is_convex(law: Distribution, low: float, high: float) -> bool:
    """Whether the density falls between two levels, as far as 1,000 points can tell."""
    u = np.r_[low, low + (high - low) * _PROBES]
    u = u[np.r_[True, np.diff(u) > 1e-13]]
    if isinstance(law, Discrete):
        return False
    x = law.ppf(u)
    if not np.isfinite(x).all():
        return False
    slopes = np.diff(x) / np.diff(u)
    noise = (1e-13 * np.abs(x[1:]) + 1e-15 * slopes) / np.diff(u) + 1e-9 * slopes
    return bool((np.diff(slopes) >= -noise[1:] - noise[:-1]).all())


def area(law: Distribution, low: float, high: float) -> float:
    """The integral of the quantile function between two levels below 1."""
    edges = 1 - np.geomspace(1 - low, 1 - high, 12)
    edges[[0, -1]] = low, high
    return float(integrate_panels(law.ppf, edges, max(1e-11, 1e-16 / (1 - high))).sum())


def cell_means(law: Distribution, edges: FloatArray) -> FloatArray:
    """The mean of the quantile function between neighbouring levels from 0 to 1."""
    widths = np.diff(edges)
    with collected_doubts():
        ends = law.ppf(edges)
        if isinstance(law, Discrete):
            sums = np.r_[0, running_total(law.values * law.probabilities)]
            means = np.diff(np.interp(edges, np.r_[0, jumps(law), 1], sums)) / widths
            return means.clip(ends[:-1], ends[1:])
        middles = law.ppf(edges[:-1] + widths / 2)
        means = (ends[:-1] + 4 * middles + ends[1:]) / 6
        # Simpson's rule fails where the quantile bends or jumps, as at the ends.
        with np.errstate(invalid="ignore"):
            bent = np.abs(means - middles) > 0.003 * np.diff(ends) + 1e-12 * np.abs(
                middles
            )
        if (
            0
            < (rough := np.flatnonzero(bent[1:-1] & (widths[1:-1] > 1e-11)) + 1).size
            < 2000
        ):
            cuts = np.unique(np.r_[rough, rough + 1])
            areas = integrate_panels(law.ppf, edges[cuts], rtol=1e-9)
            means[rough] = areas[np.searchsorted(cuts, rough)] / widths[rough]
    means[0] = (
        ends[1] - law._expect(lambda x: ends[1] - x, -np.inf, ends[1]) / widths[0]
    )
    means[-1] = ends[-2] + law.stop_loss(ends[-2]) / widths[-1]
    return means
