"""Sharing a firm's capital among its lines."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks as check
from .._checks import FloatArray
from ..estimation._results import _digits
from ..measures import expected_shortfall, value_at_risk
from ..multivariate._matrices import correlation_matrix
from ._reserves import Measure


@dataclass(frozen=True, repr=False, eq=False)
class Allocation:
    """A total capital, and each line's part of it.

    Attributes
    ----------
    total : float
    contributions : Series
        They add up to the total.
    stand_alone : Series
        What each line would need by itself.
    """

    total: float
    contributions: pd.Series
    stand_alone: pd.Series

    @property
    def benefit(self) -> float:
        """The sum of the stand-alone figures less the total."""
        return float(self.stand_alone.sum() - self.total)

    def __repr__(self) -> str:
        table = pd.DataFrame(
            {"stand-alone": self.stand_alone, "contribution": self.contributions}
        )
        return (
            f"total {_digits(self.total)}\n{table.map(_digits).to_string(max_rows=40)}"
        )


def allocate(
    losses: Any,
    level: float,
    rule: str = "euler",
    *,
    measure: Measure = expected_shortfall,
    corr: Any = None,
) -> Allocation:
    r"""Capital for the sum of some lines, and its allocation to them.

    With :math:`r_j` the risk of line :math:`j` alone and :math:`S` the sum:

    ============= ========================= ==========================================
    Rule          Total                     Contribution
    ============= ========================= ==========================================
    "sum"         :math:`\sum r_j`          :math:`r_j`
    "square-root" :math:`\sqrt{r^\top R r}` :math:`r_j (R r)_j` over the total
    "covariance"  the risk of :math:`S`     in proportion to :math:`cov(L_j, S)`
    "euler"       the risk of :math:`S`     the slope of that risk as the line grows
    ============= ========================= ==========================================

    Euler's rule gives a line its mean loss in the outcomes that make up the ES. For VaR
    it gives the mean loss when :math:`S` equals the VaR. That is estimated by a
    straight line through the nearest scenarios, a quarter as many on each side as lie
    beyond the VaR, and is much noisier.

    Parameters
    ----------
    losses : DataFrame or array_like
        A row for each scenario and a column for each line.
    level : float
    rule : {"euler", "covariance", "square-root", "sum"}
    measure : {expected_shortfall, value_at_risk}
    corr : float, array_like or DataFrame, optional
        :math:`R` in the square-root rule. By default it is the identity.

    Examples
    --------
    >>> allocate([[0, 0], [1, 5], [4, 0], [3, 7]], 0.5).contributions.tolist()
    [2.0, 6.0]
    """
    check.option(rule, ("euler", "covariance", "square-root", "sum"), "rule")
    es = measure is expected_shortfall
    if not es and measure is not value_at_risk:
        raise ValueError("measure must be qrm.expected_shortfall or qrm.value_at_risk")
    x, level = check.finite(losses, "losses"), check.level(level)
    if x.ndim != 2 or len(x) < 2 or not x.size:
        raise ValueError(
            "losses must have a column for each line and two or more rows, not shape "
            f"{x.shape}"
        )
    if corr is not None and rule != "square-root":
        raise ValueError("corr belongs to the square-root rule only")
    labels = losses.columns if isinstance(losses, pd.DataFrame) else None
    alone, total = measure(x, level), x.sum(axis=1)
    if rule == "sum":
        shares = alone
    elif rule == "square-root":
        shares = _square_root(alone, 0.0 if corr is None else corr, labels)
    elif rule == "covariance":
        if np.ptp(total) <= 1e-12 * np.abs(x).max():
            raise ValueError("the total loss is constant, so it has no covariances")
        centred = (total - total.mean()) / np.ptp(total)
        shares = measure(total, level) * (
            centred @ (x - x.mean(axis=0)) / (centred @ (total - total.mean()))
        )
    else:
        shares = (_in_the_tail if es else _at_the_var)(x, total, level)
    return Allocation(
        math.fsum(shares), pd.Series(shares, labels), pd.Series(alone, labels)
    )


def _square_root(alone: FloatArray, corr: Any, labels: pd.Index | None) -> FloatArray:
    check.greater_than(alone, 0, "each stand-alone risk", or_equal=True)
    matrix, _ = correlation_matrix(corr, alone.size, "corr", labels)
    if not alone.any():
        return alone
    r = alone / alone.max()
    return alone * (matrix @ r) / math.sqrt(r @ matrix @ r)


def _in_the_tail(x: FloatArray, total: FloatArray, level: float) -> FloatArray:
    var, size = value_at_risk(total, level), len(x) * (1 - level)
    above = total > var
    at_var = x[total == var].mean(axis=0) * max(size - above.sum(), 0)
    return (x[above].sum(axis=0) + at_var) / size


def _at_the_var(x: FloatArray, total: FloatArray, level: float) -> FloatArray:
    var, reach = value_at_risk(total, level), min(level, 1 - level) / 4
    low, high = value_at_risk(total, [level - reach, level + reach])
    near = (total >= low) & (total <= high)
    if low == high or np.count_nonzero(total == var) > max(near.sum() / 4, 1):
        return x[total == var].mean(axis=0)
    gaps = (total[near] - var) / (high - low)
    return np.linalg.lstsq(np.c_[np.ones(gaps.size), gaps], x[near])[0][0]
