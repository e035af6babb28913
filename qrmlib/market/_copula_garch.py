"""GARCH models for single assets, whose innovations are joined by a copula."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray, Seed
from .._labels import check_dates, like
from ..copulas import Copula, CopulaFit, Meta, StudentT, pseudo_observations
from ..distributions import Distribution, Transformed, as_distribution
from ..extremes import fit_two_tails
from ..multivariate._matrices import changes
from ..timeseries import Filtered, fit_garch


@dataclass(frozen=True, repr=False, eq=False)
class CopulaGarch:
    """What `fit_copula_garch` returns.

    Attributes
    ----------
    margins : dict
        Each column's GARCH model, run through its data.
    copula : CopulaFit
        The copula of their residuals.
    innovations : Meta
        The joint distribution of one day's innovations.
    """

    margins: dict[Any, Filtered]
    copula: CopulaFit
    innovations: Meta

    def __repr__(self) -> str:
        names = check.some(pd.Index(self.margins))
        return f"<GARCH for {names}, joined by {self.copula.model}>"

    @property
    def converged(self) -> bool:
        """Whether every one of the fits has converged."""
        return self.copula.converged and all(
            getattr(m, "converged", True) for m in self.margins.values()
        )

    @property
    def model(self) -> "CopulaGarch":
        """Itself, so that ``fit.model.filter(x)`` works as it does for other fits."""
        return self

    def filter(self, x: ArrayLike) -> "CopulaGarch":
        """The same parameters, with the volatilities run through other data."""
        table = pd.DataFrame(like(x, check.table(x, "x")))
        if not isinstance(x, pd.DataFrame) and table.shape[1] == len(self.margins):
            table.columns = pd.Index(self.margins)
        check.aligned(table.columns.to_series(), pd.Index(self.margins), "x")
        margins = {
            name: m.model.filter(table[name]) for name, m in self.margins.items()
        }
        return CopulaGarch(margins, self.copula, self.innovations)

    def tomorrow(self) -> Meta:
        """The joint distribution of the next day."""
        laws = {}
        for (name, margin), z in zip(
            self.margins.items(), self.innovations.margins, strict=True
        ):
            mean, std = margin._tomorrow()
            laws[name] = _Shifted(z, mean, std)
        return Meta(self.innovations.copula, laws)

    def simulate(
        self, horizon: int, n_paths: int | None = None, *, rng: Seed = None
    ) -> FloatArray:
        """Simulate the next days, as an array with the axes day, path and column.

        Without `n_paths` there is one path, and no axis for it.
        """
        if n_paths is None:
            return self.simulate(horizon, 1, rng=rng)[:, 0]
        shape = check.paths(horizon, n_paths, len(self.margins))
        z = np.asarray(self.innovations.sample(shape[0] * shape[1], rng))
        pairs = zip(self.margins.values(), z.T, strict=True)
        return np.stack(
            [margin._paths(v.reshape(shape)) for margin, v in pairs], axis=-1
        )


class _Shifted(Transformed):
    """mean + std Z, whose quantiles need no search."""

    def __init__(self, z: Distribution, mean: float, std: float) -> None:
        super().__init__(z, lambda values: mean + std * values)
        self._mean, self._std = mean, std

    def __repr__(self) -> str:
        return f"{self._mean:.3g} + {self._std:.3g} * {self.base}"

    def _quantile(self, level: FloatArray, upper: bool = False) -> FloatArray:
        return self._mean + self._std * self.base._quantile(level, upper)


def fit_copula_garch(
    x: ArrayLike,
    copula: type[Copula] = StudentT,
    *,
    margins: str = "evt",
    ar: int = 0,
    rotation: int = 0,
) -> CopulaGarch:
    """Fit GARCH(1, 1) to each column, and then a copula to the ranks of the residuals.

    Parameters
    ----------
    x : array_like or DataFrame
        Returns or losses in columns, with the oldest row first.
    copula : family
        Such as ``copulas.Gumbel``. It is fitted by maximum likelihood.
    margins : {"evt", "empirical", "t"}
        The law of each innovation: the residuals with a GPD on the outer tenth at each
        end, the residuals alone, or the scaled t. Each GARCH model is fitted by the t
        likelihood.
    ar : int
        The order of each mean's autoregression.
    rotation : int
        As for the copula's `fit`.

    Examples
    --------
    >>> from qrmlib.datasets import bmw_siemens
    >>> fit_copula_garch(bmw_siemens().tail(1000)).simulate(10, 500, rng=1).shape
    (10, 500, 2)
    """
    check.option(margins, ("evt", "empirical", "t"), "margins")
    if not (isinstance(copula, type) and issubclass(copula, Copula)):
        raise ValueError(
            f"copula must be a family, such as copulas.Gumbel, not {copula!r}"
        )
    if (data := changes(x)[0]).shape[1] < 2:
        raise ValueError("x needs at least two columns")
    table = pd.DataFrame(like(x, data))
    check_dates(x, "x")
    fits, laws = {}, {}
    for name, column in table.items():
        with check.collected_doubts() as doubts:
            fits[name] = fit = fit_garch(column, ar=ar, innovations="t")
            if margins == "evt":
                law: Any = fit_two_tails(
                    fit.residuals, n_excesses=max(len(table) // 10, 10)
                ).model
            else:
                law = fit.model.innovations if margins == "t" else fit.residuals
        laws[name] = as_distribution(law)
        for message in doubts:
            check.doubt(f"column {name!r}: {message}")
    residuals = pd.DataFrame({name: fit.residuals for name, fit in fits.items()})
    joined = copula.fit(pseudo_observations(residuals), rotation=rotation)
    return CopulaGarch(dict(fits), joined, Meta(joined.model, laws))
