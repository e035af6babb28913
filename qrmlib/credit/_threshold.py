"""Portfolios in which a firm defaults when its latent asset return is low enough."""

import math
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from .. import _checks as check
from .. import _chunks
from .._checks import FloatArray, Seed
from ..distributions import Distribution, Transformed
from ..multivariate._matrices import correlation_matrix
from ..simulation import ImportanceSample
from ..simulation._errors import _check_effective_size
from ._asymptotic import stressed_default_prob
from ._groups import Groups
from ._loans import loans
from ._tilting import Tilted


class ThresholdPortfolio:
    r"""Loans to firms whose asset returns share normal factors.

    Firm :math:`i` defaults if

    .. math:: \sqrt{W}\,\big(a_i^\top Z + b_i \varepsilon_i\big)

    falls below its own quantile at the default probability. :math:`b_i` makes the
    variance of the bracket 1. :math:`W` is 1, or for the t model
    :math:`\nu/\chi^2_\nu`.

    The methods that simulate keep one chunk of scenarios in memory at a time. For their
    `rng`, `executor` and `progress`, see "Larger jobs" in the library reference.

    Parameters
    ----------
    exposure, default_prob, lgd : float or array_like
        An entry for each loan. Series are matched by name.
    loadings : float, array_like or DataFrame
        The :math:`a_i`: a row for each loan and a column for each factor. With one
        factor, a loading is the *square root* of the asset correlation.
    factor_corr : array_like or DataFrame, optional
        The correlation matrix of the factors. By default they are independent.
    nu : float
        Degrees of freedom, at least 1. The default is the Gaussian model.

    Attributes
    ----------
    expected_loss : float

    Examples
    --------
    >>> book = ThresholdPortfolio(np.ones(1000), 0.01, loadings=0.2**0.5)
    >>> sample = book.importance_sample(20_000, level=0.999, rng=1)
    >>> round(book.expected_loss, 9), round(sample.ppf(0.999), -1)
    (10.0, 150.0)
    """

    def __init__(
        self,
        exposure: ArrayLike,
        default_prob: ArrayLike,
        lgd: ArrayLike = 1.0,
        *,
        loadings: Any,
        factor_corr: Any = None,
        nu: float = math.inf,
    ) -> None:
        book = loans(exposure, default_prob, lgd, loadings, "loadings")
        a = check.moderate(book.table, "loadings")
        if factor_corr is not None:
            a = (
                a
                @ correlation_matrix(
                    factor_corr, a.shape[1], "factor_corr", book.table_columns
                )[1]
            )
        if (explained := (a**2).sum(axis=1)).max() > 1 + 1e-12:
            i = explained.argmax()
            raise ValueError(
                f"the loadings of loan {i if book.labels is None else book.labels[i]} "
                "are "
                f"too large: they explain {explained[i]:.4g} of a variance of 1"
            )
        self.nu = (
            math.inf if np.isscalar(nu) and nu == math.inf else check.number(nu, "nu")
        )
        if self.nu < 1:
            raise ValueError(f"nu must be at least 1, not {self.nu:g}")
        self.expected_loss = float(book.loss @ book.default_prob)
        self._labels = book.labels
        self._groups = Groups(book.loss, book.default_prob, a, self.nu)

    def __repr__(self) -> str:
        kind = "Gaussian" if self.nu == math.inf else f"t({self.nu:g})"
        k = self._groups.loadings.shape[1]
        return (
            f"<{kind} ThresholdPortfolio of {self._groups.member.size:,} loans and {k} "
            f"factor{'s' * (k > 1)}>"
        )

    def sample(
        self,
        n: int,
        rng: Seed = None,
        *,
        executor: Executor | None = None,
        progress: bool = False,
    ) -> FloatArray:
        """Simulate `n` losses of the whole portfolio."""
        sizes = self._groups.pieces(check.size(n, "n"))
        seeds = _chunks.seeded(sizes, rng)
        parts = _chunks.run(self._groups.losses, seeds, sizes, executor, progress)
        return np.concatenate(list(parts))

    def importance_sample(
        self,
        n: int,
        *,
        level: float | None = None,
        threshold: float | None = None,
        rng: Seed = None,
        executor: Executor | None = None,
        progress: bool = False,
    ) -> ImportanceSample:
        """Simulate `n` losses, most of them near a `threshold` or the VaR at a `level`.

        The factors are moved towards each of the likeliest ways to that loss, and the
        defaults are then tilted to make up what is missing. Pass the result to
        `qrmlib.simulation.tail_probability` and its relatives for standard errors.
        """
        generator, n = check.generator(rng), check.size(n, "n", 8)
        plan = self._plan(level, threshold, generator)
        return plan.sample(n, generator, executor, progress)

    def es_contributions(
        self,
        level: float,
        n: int,
        *,
        rng: Seed = None,
        executor: Executor | None = None,
        progress: bool = False,
    ) -> pd.DataFrame:
        """Each loan's mean loss in the worst outcomes, by importance sampling.

        The column `contribution` adds up to the ES of the same `n` scenarios. Its
        `std_error` is approximate: it takes a loan's share of the loss at the VaR to be
        its share of the ES.
        """
        generator, n = check.generator(rng), check.size(n, "n", 8, at_least=2)
        plan, seed = self._plan(level, None, generator), int(generator.integers(2**63))
        sample = plan.sample(n, seed, executor, progress)
        var = sample.ppf(level)
        above, at = (
            sample.ratios @ mask / n
            for mask in (sample.losses > var, sample.losses == var)
        )
        share_of_atom = (1 - level - above) / at
        _check_effective_size(sample.ratios * (sample.losses >= var))
        # The same seed brings the same scenarios back, so that none has to be kept.
        sizes, job = self._groups.pieces(n), partial(plan.tail_sums, var, share_of_atom)
        parts = _chunks.run(job, _chunks.seeded(sizes, seed), sizes, executor, progress)
        mean, square, cross, weight = sum(parts, np.zeros((4, 1))) / n
        centre = mean * var / (mean.sum() or 1)
        variance = square - 2 * centre * cross + centre**2 * weight
        variance -= (mean - centre * (1 - level)) ** 2
        table = np.c_[mean, np.sqrt(variance.clip(0) / n)] / (1 - level)
        each = (table / self._groups.size[:, None])[self._groups.member]
        return pd.DataFrame(each, self._labels, ["contribution", "std_error"])

    def large_portfolio(self) -> Distribution:
        """The loss if each loan were split among very many firms like its own.

        It needs one Gaussian factor, with loadings of one sign.
        """
        groups = self._groups
        a = groups.loadings[:, 0]
        if self.nu < math.inf or groups.loadings.shape[1] > 1 or a.min() < 0 < a.max():
            raise ValueError(
                "the large-portfolio limit needs one Gaussian factor, with loadings of "
                "one sign"
            )
        return Transformed(stats.norm(), partial(_expected_given_factor, groups))

    def _plan(self, level: Any, threshold: Any, rng: np.random.Generator) -> Tilted:
        if (level is None) == (threshold is None):
            raise ValueError("give either level or threshold")
        if threshold is not None:
            return Tilted(self._groups, check.number(threshold, "threshold"))
        # Pilot runs climb to the VaR, each at most a hundred times as far out.
        tail = 1 - check.level(level)
        chance, pilot = max(tail, 0.01), self.sample(2000, rng)
        plan = Tilted(self._groups, float(np.quantile(pilot, 1 - chance)))
        while chance > tail:
            chance = max(tail, chance / 100)
            plan = Tilted(self._groups, plan.sample(2000, rng).ppf(1 - chance))
        return plan


def _expected_given_factor(groups: Groups, z: FloatArray) -> FloatArray:
    corr = np.minimum(groups.loadings[:, 0] ** 2, 1 - 1e-16)
    parts = np.array_split(z.clip(-50, 50), z.size * corr.size // 2**20 + 1)
    return np.concatenate(
        [
            stressed_default_prob(groups.default_prob, corr, part[:, None])
            @ (groups.size * groups.loss)
            for part in parts
        ]
    )
