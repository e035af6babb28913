"""The range of a sum's risk when the margins are known and the dependence is not."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks as check
from ..copulas import Comonotone, Copula, Countermonotone, Shuffle
from ..distributions import Distribution
from ..distributions._convert import named_distribution
from ..estimation._results import _digits
from ..measures import expected_shortfall
from . import _exact
from ._quantiles import distinct, jumps
from ._rearrange import EsSearch, Search, VarSearch


@dataclass(frozen=True, repr=False)
class Bound:
    """One end of a range.

    Attributes
    ----------
    value : float
        The bound, or the middle of its bracket.
    lower, upper : float
        The bracket; for a formula both are the value. After rearrangement, `copula`
        reaches the inner end. The outer end is an estimate, which proves nothing.
    method : str
        "comonotone", "countermonotone", "two risks", "equal risks" or "rearrangement".
    """

    value: float
    lower: float
    upper: float
    method: str
    _dependence: Callable[[], Copula] = field(kw_only=True, compare=False)

    @cached_property
    def copula(self) -> Copula:
        """A dependence that attains the bound, to within the tolerance.

        For the worst VaR, the sum is that large with a chance of exactly 1 - level. Its
        VaR then reaches the bound at any level that is higher, however slightly.
        """
        return self._dependence()

    def __repr__(self) -> str:
        bracket = f" in [{_digits(self.lower, 5)}, {_digits(self.upper, 5)}]"
        bracket *= self.lower < self.upper
        return f"{_digits(self.value, 5)}{bracket} ({self.method})"


@dataclass(frozen=True, repr=False)
class Bounds:
    """The least and the greatest risk of a sum, over all copulas.

    Attributes
    ----------
    best_case, worst_case : Bound
        Each bound with its bracket, method and dependence.
    comonotone : float
        The sum of the margins' own risks.
    """

    best_case: Bound
    worst_case: Bound
    comonotone: float

    @property
    def best(self) -> float:
        """The least risk."""
        return self.best_case.value

    @property
    def worst(self) -> float:
        """The greatest risk."""
        return self.worst_case.value

    def __repr__(self) -> str:
        return (
            f"best       {self.best_case}\ncomonotone {_digits(self.comonotone, 5)}\n"
            f"worst      {self.worst_case}"
        )


def var_bounds(
    margins: Any, level: float, *, method: str = "auto", tolerance: float = 0.002
) -> Bounds:
    """The best and the worst VaR of a sum with these margins.

    Two risks have Makarov's formulas. Equal risks have those of Wang, Peng and Yang, if
    the density falls above the level for the worst VaR, or below it for the best; that
    is checked numerically. Anything else is rearranged.

    Parameters
    ----------
    margins : sequence, dict or DataFrame
        A distribution or a sample for each of two or more risks.
    level : float
    method : {"auto", "rearrangement"}
        Whether to use a formula where there is one.
    tolerance : float
        The widest bracket to accept, as a share of the bound, or of a margin's spread
        if that is larger. It covers the error of the table, and not that of a local
        optimum, which for the best ES of margins with a few atoms can be 1%.

    Warns
    -----
    DoubtfulResultWarning
        If the bracket stays wider, with up to 2**20 rows and 2 GB.

    Examples
    --------
    >>> from scipy import stats
    >>> var_bounds([stats.lomax(2)] * 8, 0.999)
    best       30.623 (equal risks)
    comonotone 244.98
    worst      465.29 (equal risks)
    """
    problem = _Problem(margins, level, method, tolerance)
    laws, level = problem.laws, problem.level
    cases = []
    for worst, formula in (
        (False, _exact.equal_best_var),
        (True, _exact.equal_worst_var),
    ):
        value = None
        if problem.method == "two risks":
            with check.collected_doubts():
                value = _exact.makarov(laws[0], laws[1], level, worst)
        elif problem.method == "equal risks":
            with check.collected_doubts():
                value = formula(laws[0], len(laws), level)
        cases.append(problem.extreme(value, VarSearch(laws, level, worst)))
    return Bounds(cases[0], cases[1], math.fsum(law.ppf(level) for law in laws))


def es_bounds(
    margins: Any, level: float, *, method: str = "auto", tolerance: float = 0.002
) -> Bounds:
    """The best and the worst ES of a sum. The arguments are those of `var_bounds`.

    The worst is the sum of the margins' own. The best is countermonotone for two risks,
    and has the formula of Bernard, Jiang and Wang for equal risks with a falling
    density.

    Examples
    --------
    >>> from scipy import stats
    >>> es_bounds([stats.lomax(2)] * 8, 0.999)
    best       177.89 (equal risks)
    comonotone 497.96
    worst      497.96 (comonotone)
    """
    problem = _Problem(margins, level, method, tolerance)
    laws, level, d = problem.laws, problem.level, len(problem.laws)
    search = EsSearch(laws, level)
    if any(law.mean() == -math.inf for law in search.laws):
        raise ValueError(
            "a margin's gains have an infinite mean, so no best ES is known"
        )
    own = [expected_shortfall(law, level) for law in search.laws]
    worst = problem.known(
        math.fsum(own[j] for j in search.which), "comonotone", Comonotone(d)
    )
    if worst.value == math.inf:
        best = worst
    elif problem.method == "two risks":
        value = _exact.countermonotone_es(laws[0], laws[1], level)
        best = problem.known(value, "countermonotone", Countermonotone())
    else:
        equal = problem.method == "equal risks"
        with check.collected_doubts():
            found = _exact.equal_best_es(laws[0], d, level) if equal else None
        best = problem.extreme(found, search)
        if found is None and all(0 < jumps(law).size < 30 for law in search.laws):
            check.doubt("with so few values, the best ES may lie below its bracket")
    return Bounds(best, worst, worst.value)


class _Problem:
    def __init__(
        self, margins: Any, level: float, method: str, tolerance: float
    ) -> None:
        self.labels = None
        if isinstance(margins, Mapping | pd.DataFrame | pd.Series):
            self.labels = pd.Index(list(margins.keys()))
            margins = [law for _, law in margins.items()]
        if not isinstance(margins, list | tuple) or len(margins) < 2:
            raise ValueError(
                "margins must be a list, dict or DataFrame of two or more risks, each "
                "a "
                "distribution or a sample"
            )
        converted = {id(law): law for law in margins}
        converted = {
            key: named_distribution(law, "each of margins")
            for key, law in converted.items()
        }
        self.laws: list[Distribution] = [converted[id(law)] for law in margins]
        self.level, self.tolerance = (
            check.level(level),
            check.level(tolerance, "tolerance"),
        )
        self.method = check.option(method, ("auto", "rearrangement"), "method")
        if method == "auto" and len(self.laws) == 2:
            self.method = "two risks"
        elif method == "auto" and len(distinct(self.laws)[0]) == 1:
            self.method = "equal risks"

    def known(self, value: float, method: str, copula: Copula) -> Bound:
        copula.labels = self.labels
        return Bound(value, value, value, method, _dependence=lambda: copula)

    def extreme(self, value: float | None, search: Search) -> Bound:
        def shuffle(ranks: Any) -> Shuffle:
            copula = Shuffle(ranks.T, *search.span)
            copula.labels = self.labels
            return copula

        if value is not None:
            return Bound(
                value,
                value,
                value,
                self.method,
                _dependence=lambda: shuffle(search.run(self.tolerance)[2]),
            )
        *ends, ranks = search.run(self.tolerance)
        low, high = np.array(ends).tolist()
        return Bound(
            (low + high) / 2,
            low,
            high,
            "rearrangement",
            _dependence=lambda: shuffle(ranks),
        )
