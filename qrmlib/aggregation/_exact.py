"""Bounds with a formula: for two risks, and for equal risks with a falling density.

Each function returns None where its conditions fail.
"""

import math

import numpy as np
from scipy import optimize, special

from ..distributions import Discrete, Distribution
from ..measures import expected_shortfall
from ._quantiles import area, cell_means, is_convex, jumps


def makarov(
    first: Distribution, second: Distribution, level: float, worst: bool
) -> float:
    """The least sum of two quantiles whose levels add up to 1 + level, or the greatest
    whose levels add up to the level.
    """
    low, high, sign = (level, 1.0, 1) if worst else (0.0, level, -1)

    def parts(u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        u = u.clip(low, high)
        return sign * first.ppf(u), sign * second.ppf(
            (high - (u - low)).clip(low, high)
        )

    # A quantile takes its lower value at a jump, so the greatest lies just beyond one.
    atoms = np.r_[jumps(first), low + high - jumps(second)]
    u = np.r_[np.linspace(low, high, 2001), atoms, atoms + 1e-12, atoms - 1e-12]
    u = np.unique(u.clip(low, high))[None]
    best = math.inf
    for _ in range(9):
        a, b = parts(u)
        best = min(best, (a + b).min())
        # Both parts are monotone, so the ends of a cell bound the sum within it.
        floors = (
            np.minimum(a[:, :-1], a[:, 1:]) + np.minimum(b[:, :-1], b[:, 1:])
        ).ravel()
        open_cells = np.argsort(floors)[: min(200, np.count_nonzero(floors < best))]
        if not open_cells.size:
            break
        u = np.linspace(
            u[:, :-1].ravel()[open_cells], u[:, 1:].ravel()[open_cells], 17
        ).T
    return float(sign * best)


def countermonotone_es(
    first: Distribution, second: Distribution, level: float
) -> float:
    edges = np.r_[special.expit(np.linspace(-22, 22, 4001)), np.linspace(0, 1, 8001)]
    edges = np.unique(np.r_[edges, jumps(first), 1 - jumps(second)].round(14))
    sums = cell_means(first, edges) + cell_means(second, 1 - edges[::-1])[::-1]
    return float(expected_shortfall(Discrete(sums, np.diff(edges)), level))


def _mixed_part(law: Distribution, d: int, level: float) -> tuple[float, float]:
    """Wang's c, and the constant sum of the levels from level + (d - 1) c to 1 - c.

    That sum is least at the c of the theorem, which is safer to find than a root.
    """
    most = (1 - level) / d

    def total(log_share: float) -> float:
        c = most * math.exp(log_share)
        return d * area(law, level + (d - 1) * c, 1 - c) / (1 - level - d * c)

    grid = np.linspace(min(math.log(1e-13 / most), -1), -1e-4, 12)
    i = int(np.argmin([total(y) for y in grid]))
    found = optimize.minimize_scalar(
        total, bounds=grid[[max(i - 1, 0), min(i + 1, 11)]], options={"xatol": 1e-5}
    )
    whole = d * (expected_shortfall(law, level) if level else law.mean())
    return (0.0, whole) if whole <= found.fun else (most * math.exp(found.x), found.fun)


def equal_worst_var(law: Distribution, d: int, level: float) -> float | None:
    return float(_mixed_part(law, d, level)[1]) if is_convex(law, level, 1) else None


def equal_best_var(law: Distribution, d: int, level: float) -> float | None:
    if not is_convex(law, 0, level):
        return None
    return max((d - 1) * law.ppf(0) + law.ppf(level), d * area(law, 0, level) / level)


def equal_best_es(law: Distribution, d: int, level: float) -> float | None:
    if not is_convex(law, 0, 1):
        return None
    (c, constant), q = _mixed_part(law, d, 0), (1 - level) / d
    if q >= c:  # the worst outcomes reach into those with the constant sum
        return (d * law.mean() - level * constant) / (1 - level)
    return area(law, 0, (d - 1) * q) / q + expected_shortfall(law, 1 - q)
