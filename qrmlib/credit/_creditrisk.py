"""CreditRisk+: Poisson defaults whose intensities share gamma factors."""

import math
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from ..distributions import Discrete
from ..operational._algorithms import invert, transform
from ..operational._compound import Compound, on_grid
from ..operational._parts import Count, grid_tail, lattice_step, snapped
from ._loans import loans


class CreditRiskPlus(Compound):
    r"""The loss of a CreditRisk+ portfolio, from its generating function.

    Given independent gamma factors :math:`Z_j` of mean 1, loan :math:`i` defaults a
    Poisson number of times with the mean :math:`p_i(a_{i0} + \sum_j a_{ij} Z_j)`. Each
    sector's loss is then a compound negative binomial sum. The Fourier transform joins
    them, with absolute errors near 1e-15 however many defaults are expected.

    Parameters
    ----------
    exposure, default_prob, lgd : float or array_like
        An entry for each loan. Series are matched by name.
    weights : float, array_like or DataFrame
        The :math:`a_{ij}`: a row for each loan and a column for each sector, or for one
        sector a number. What a row lacks of 1 is the loan's own risk, :math:`a_{i0}`.
    variances : float, array_like or Series
        The variance of each sector's factor.
    step : float, optional
        The width of an exposure band. Each loss in default is rounded to a multiple of
        it, at least one, and the intensity is scaled to keep the expected loss. By
        default it is the losses' common divisor, or else small enough not to matter.

    Examples
    --------
    >>> book = CreditRiskPlus(np.ones(1000), 0.01, weights=1, variances=1)
    >>> round(book.pmf(0), 6), book.ppf(0.99)  # a geometric law with mean 10
    (0.090909, 48.0)
    """

    def __init__(
        self,
        exposure: ArrayLike,
        default_prob: ArrayLike,
        lgd: ArrayLike = 1.0,
        *,
        weights: Any,
        variances: Any,
        step: float | None = None,
    ) -> None:
        book = loans(exposure, default_prob, lgd, weights, "weights")
        shares = check.greater_than(book.table, 0, "weights", or_equal=True)
        if (totals := shares.sum(axis=1)).max() > 1 + 1e-9:
            raise ValueError(
                f"a loan's weights must add up to at most 1, but those in row "
                f"{totals.argmax()} give {totals.max():g}"
            )
        if book.table_columns is not None:
            variances = check.aligned(variances, book.table_columns, "variances")
        spreads = check.greater_than(variances, 0, "variances", or_equal=True)
        if spreads.shape not in ((), shares.shape[1:]):
            raise ValueError(
                f"variances must have an entry for each of {shares.shape[1]} sectors, "
                f"not shape {spreads.shape}"
            )
        self._spreads = np.r_[0, np.broadcast_to(spreads, shares.shape[1:])]
        at_risk = (book.loss > 0) & (book.default_prob > 0)
        if not at_risk.any():
            raise ValueError("no loan has both an exposure and a chance of default")
        if step is None:
            step = _band(book.loss[at_risk], book.default_prob[at_risk], spreads.max())
        step = check.positive(step, "step")
        bands = np.maximum(np.round(book.loss / step), 1)
        intensity = book.default_prob * book.loss / (bands * step)
        self._rates = intensity[:, None] * np.c_[(1 - totals).round(12).clip(0), shares]
        self._bands, self._labels = bands, book.labels
        self._sectors = {
            j: (
                Count(rates.sum(), self._spreads[j]),
                Discrete(bands * step, rates / rates.sum()),
            )
            for j, rates in enumerate(self._rates.T)
            if rates.any()
        }
        lines = list(self._sectors.values())
        super().__init__(lines, *on_grid(lines, step, None, "fft"))
        rounding = np.abs(bands - snapped(book.loss / step))
        self._added = float(book.default_prob @ (book.loss / step * rounding))

    def es_contributions(self, level: float) -> pd.Series:
        """Each loan's mean loss in the worst outcomes. They add up to the ES.

        Given that a loan defaults through a sector, the other losses are distributed as
        the whole loss would be if that sector's gamma shape were larger by 1.
        """
        var = round(self.ppf(check.level(level)) / self.step)
        if var >= self.values.size:
            raise ValueError("level lies beyond the grid")
        beyond = self.sf(var * self.step)
        share_of_atom = (1 - level - beyond) / self.probabilities[var]
        moves = {
            j: transform(grid_tail(law, self.step, self.values.size))
            for j, (_, law) in self._sectors.items()
        }
        whole = math.prod(n.pgf(moves[j]) for j, (n, _) in self._sectors.items())
        room, total = (
            (var - self._bands).clip(-1).astype(int),
            np.zeros(self._bands.size),
        )
        for j, (count, _) in self._sectors.items():
            mass = np.r_[invert(whole / (1 - count.spread * count.mean * moves[j])), 0]
            above = np.r_[1 - np.cumsum(mass[:-1]), 1]
            total += self._rates[:, j] * (above[room] + share_of_atom * mass[room])
        return pd.Series(total * self._bands * self.step / (1 - level), self._labels)

    def _log_mgf(self, theta: float) -> float:
        total = 0.0
        for count, law in self._sectors.values():
            rise = law.probabilities @ np.expm1(np.minimum(theta * law.values, 600))
            if count.spread * count.mean * rise >= 1:
                return math.inf
            total += count.log_pgf(rise)
        return total


def _band(loss: FloatArray, p: FloatArray, variance: float) -> float:
    mean = p @ loss
    reach = mean * (1 + 15 * max(variance, math.sqrt(variance))) + 2 * loss.max()
    reach += 8 * math.sqrt(p @ loss**2)
    typical = Discrete(loss, p / p.sum()).ppf(0.5)
    step = max(reach / 2**21, min(reach / 2**14, typical / 20))
    if (common := lattice_step(Discrete(loss))) >= min(step, reach / 2**18):
        return common
    return float(f"{step:.0e}")
