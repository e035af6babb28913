"""Reserves for lines that cannot lend to each other."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy import interpolate, optimize, special, stats
from scipy.optimize import elementwise

from .. import _checks as check
from .._checks import FloatArray
from ..copulas import Meta
from ..distributions import Distribution
from ..estimation._results import _digits
from ..measures import value_at_risk
from ..operational import Compound
from ._curves import joint_model

Measure = Callable[[Any, Any], Any]

# The search runs over the log odds of the levels, so out to 1e-8 from 0 and 1.
_REACH = 18.5


@dataclass(frozen=True, repr=False, eq=False)
class Reserves:
    """The best reserve for each line.

    Attributes
    ----------
    levels, amounts : Series
        Each line's chance of being covered, and its reserve, which is its VaR there.
    probability : float
        The chance that every line is covered.
    cost : float
        The sum of the lines' risk measures at their levels; for VaR, of the amounts.
    price_of_risk : float
        The slope of the least cost by the probability.
    benefit : float
        How much more the same probability would cost with equal levels.
    """

    levels: pd.Series
    amounts: pd.Series
    probability: float
    cost: float
    price_of_risk: float
    benefit: float
    _solve: Callable[[FloatArray], FloatArray] = field(kw_only=True)

    def sensitivities(self) -> pd.DataFrame:
        """The elasticity of each row's reserve to the scale of each column's losses.

        The target stays as it is. A line that grows by 1% at the same level needs 1%
        more, and the rest comes from moving the levels.
        """
        moves = 0.02 * np.eye(self.levels.size)
        slopes = [
            (self._solve(np.exp(h)) - self._solve(np.exp(-h))) / 0.04 for h in moves
        ]
        names = self.levels.index
        return pd.DataFrame(np.transpose(slopes), names, names).div(
            self.amounts, axis=0
        )

    def __repr__(self) -> str:
        table = {
            "level": self.levels.map("{:.5f}".format),
            "reserve": self.amounts.map(_digits),
        }
        return (
            f"probability {self.probability:.4f} at the cost {_digits(self.cost)}, "
            "which is "
            f"{_digits(self.benefit, 3)} below equal "
            f"levels\n{pd.DataFrame(table).to_string()}"
        )


def cheapest_reserves(
    joint: Meta, probability: float, *, measure: Measure = value_at_risk
) -> Reserves:
    r"""The least costly levels at which every line is covered with a given probability.

    .. math:: \min_u \sum_j \varrho(L_j, u_j) \quad\text{subject to}\quad C(u) \ge \pi

    The problem need not be convex, so the search starts from the best of many
    directions, and polishes several.

    Parameters
    ----------
    joint : qrmlib.copulas.Meta
        The copula and the margins, which must be continuous at the levels in question.
    probability : float
        :math:`\pi`.
    measure : callable
        Takes a loss and a level, and rises with the level: `value_at_risk`,
        `expected_shortfall`, or one from `distorted_shortfall`.

    Examples
    --------
    >>> from scipy import stats
    >>> from qrmlib.copulas import Independence
    >>> joint = Meta(Independence(), [stats.expon(scale=1), stats.expon(scale=9)])
    >>> cheapest_reserves(joint, 0.95).levels.round(3).tolist()
    [0.995, 0.955]
    """
    target = check.level(probability, "probability")
    if not 1e-6 <= target <= 1 - 1e-6:
        raise ValueError(
            f"probability must be at least 1e-06 from 0 and 1, not {target!r}"
        )
    return _Problem(joint, measure, special.logit(target), None).reserves()


def safest_reserves(
    joint: Meta, budget: float, *, measure: Measure = value_at_risk
) -> Reserves:
    """The levels that make it likeliest that every line is covered, within a budget.

    This is the dual of `cheapest_reserves`, and takes its other arguments.

    Examples
    --------
    >>> from scipy import stats
    >>> from qrmlib.copulas import Independence
    >>> joint = Meta(Independence(), [stats.uniform()] * 2)
    >>> round(safest_reserves(joint, 1).probability, 6)
    0.25
    """
    return _Problem(joint, measure, None, check.number(budget, "budget")).reserves()


def _quantile(law: Distribution, u: Any) -> Any:
    """On a grid, each point's mass is spread over its cell, to give a slope."""
    if not isinstance(law, Compound):
        return law.ppf(u)
    with check.collected_doubts():
        x = law.ppf(u)
    mass = law.pmf(x)
    share = np.divide(
        law.cdf(x) - u, mass, out=np.full(np.shape(x), 0.5), where=mass > 0
    )
    return x + law.step * (0.5 - share.clip(0, 1))


class _Problem:
    """Points are rows of log odds. Either `odds` or `budget` is the target."""

    def __init__(self, joint: Meta, measure: Measure, odds: Any, budget: Any) -> None:
        self.joint, self.odds, self.budget = joint_model(joint), odds, budget
        if not callable(measure):
            raise ValueError(
                "measure must be a function, such as qrm.expected_shortfall"
            )
        self.low, self.measure = -_REACH if odds is None else odds, measure
        self.costs = [self._cost_of(j) for j in range(joint.dim)]
        self.scales = np.ones(joint.dim)

    def _cost_of(self, j: int) -> Callable[[FloatArray], FloatArray]:
        law = self.joint.margins[j]
        if self.measure is value_at_risk:
            return lambda y: _quantile(law, special.expit(y))
        grid = np.linspace(self.low, _REACH, math.ceil(1.5 * (_REACH - self.low)) + 6)
        with check.collected_doubts():
            values = np.array(
                [self.measure(law, u) for u in special.expit(grid)], dtype=float
            )
        if not np.isfinite(values).all():
            raise ValueError(
                f"the measure of line {self.joint._names[j]!r} is infinite"
            )
        return interpolate.make_interp_spline(grid, values, 5)

    def cost(self, y: FloatArray) -> FloatArray:
        y = y.clip(self.low, _REACH)
        return self.scales @ [f(v) for f, v in zip(self.costs, y.T, strict=True)]

    def cover(self, y: FloatArray) -> FloatArray:
        """The log odds that every line is covered."""
        chance = self.joint.copula.cdf(special.expit(y.clip(-_REACH, _REACH)))
        return special.logit(chance.clip(1e-300, 1 - 1e-16))

    def project(self, offsets: FloatArray, precision: float, odds: Any) -> FloatArray:
        """Shift each row as a whole, until it meets these odds or else the budget."""
        offsets = offsets - offsets.min(axis=1, keepdims=True)

        def gap(shift: FloatArray, rows: Any) -> FloatArray:
            y = offsets[rows] + shift[:, None]
            return self.cost(y) - self.budget if odds is None else self.cover(y) - odds

        low = -_REACH - offsets.max() if odds is None else odds - 1e-6
        shift = elementwise.find_root(
            gap,
            (low, _REACH),
            args=(np.arange(len(offsets)),),
            tolerances={"xatol": precision},
        ).x
        return (offsets + shift[:, None]).clip(self.low, _REACH)

    def polish(self, start: FloatArray) -> FloatArray:
        d, h = start.size, 1e-4
        stencil = h * np.r_[np.eye(d), -np.eye(d)]
        unit = np.ptp(self.cost(start + np.array([[-0.5], [0.5]]))) or 1.0

        def pair(f: Any, origin: float, scale: float) -> dict[str, Any]:
            return {
                "fun": lambda y: (f(y[None])[0] - origin) / scale,
                "jac": lambda y: (
                    np.subtract(*f(y + stencil).reshape(2, d)) / (2 * h * scale)
                ),
            }

        if self.odds is None:
            aim, limit = pair(self.cover, 0, -1), pair(self.cost, self.budget, -unit)
        else:
            aim = pair(self.cost, self.cost(start[None])[0], unit)
            limit = pair(self.cover, self.odds, 1)
        return optimize.minimize(
            x0=start,
            **aim,
            method="SLSQP",
            bounds=[(self.low, _REACH)] * d,
            constraints={"type": "ineq", **limit},
            options={"ftol": 1e-10, "maxiter": 25 + 3 * d},
        ).x

    def ranked(self, y: FloatArray) -> FloatArray:
        """From the best row down; of rows that are as good, the earlier first."""
        y = y[np.isfinite(y).all(axis=1)]
        values = -self.cover(y) if self.odds is None else self.cost(y)
        return y[np.argsort(values, kind="stable")]

    def reserves(self) -> Reserves:
        d, names, margins = self.joint.dim, self.joint._names, self.joint.margins
        if self.odds is None:
            least, most = self.cost(np.full((2, d), [[-_REACH], [_REACH]]))
            if self.budget <= least:
                raise ValueError(
                    "the budget cannot cover the lines at all: it must exceed "
                    f"{least:.6g}"
                )
            if self.budget >= most:
                raise ValueError(
                    f"the budget is more than the {most:.6g} that makes all but certain"
                )
        spread = stats.qmc.Sobol(d, seed=1).random_base2(6 if d == 2 else 4)
        directions = np.r_[np.zeros((1, d)), 6 * spread, 14 * np.eye(d)]
        starts = self.ranked(self.project(directions, 1e-3, self.odds))
        chosen = [starts[0]]
        for start in starts[1:]:
            if len(chosen) < 3 and min(np.ptp(start - other) for other in chosen) > 2:
                chosen.append(start)
        found = np.array([0 * starts[0], starts[0], *map(self.polish, chosen)])
        y = self.ranked(self.project(found, 1e-12, self.odds))[0]
        u, odds = special.expit(y), self.cover(y[None])[0]
        if odds < -_REACH:
            raise ValueError(
                "with this budget, the lines are hardly ever all covered at once"
            )
        amounts = np.array(
            [_quantile(law, v) for law, v in zip(margins, u, strict=True)]
        )
        for name, law, x, v in zip(names, margins, amounts, u, strict=True):
            below = (
                x - law.step if isinstance(law, Compound) else np.nextafter(x, -np.inf)
            )
            if law.cdf(x) - law.cdf(below) > 0.03 * (1 - v) + 1e-7:
                raise ValueError(
                    f"line {name!r} has an atom at its reserve of {x:g}, and the "
                    "search "
                    "needs continuous margins; fit a tail, or use a finer grid"
                )
        # At the optimum the least cost has the same slope along any path.
        around = y + np.array([[1e-3], [-1e-3]])
        if self.odds is not None:
            around[1] = np.maximum(around[1], self.low)
        price = np.diff(self.cost(around)) / np.diff(special.expit(self.cover(around)))
        equal = self.project(np.zeros((1, d)), 1e-12, odds)
        cost, naive = self.cost(np.r_[[y], equal])

        def solve(scales: FloatArray) -> FloatArray:
            other = copy.copy(self)
            other.scales = scales
            v = special.expit(other.polish(y))
            return scales * [
                _quantile(law, level) for law, level in zip(margins, v, strict=True)
            ]

        return Reserves(
            pd.Series(u, names),
            pd.Series(amounts, names),
            float(special.expit(odds)),
            float(cost),
            float(price[0]),
            float(naive - cost) if naive - cost > 1e-9 * abs(cost) else 0.0,
            _solve=solve,
        )
