"""Joint distributions from a copula and any margins."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray, Seed
from ..distributions._base import plain
from ..distributions._convert import named_distribution
from ..multivariate._base import Labelled
from . import _unit
from ._base import Copula, checked


class Meta(Labelled):
    r"""The joint distribution :math:`C(F_1(x_1), \dots, F_d(x_d))`.

    :func:`qrmlib.portfolio.monte_carlo` takes one as its model.

    Parameters
    ----------
    copula : Copula
    margins : sequence, dict or DataFrame
        A distribution or a sample for each variable. A dict or a DataFrame names them,
        and is matched by name to a copula that has labels.

    Examples
    --------
    >>> from scipy import stats
    >>> from qrmlib.copulas import Gumbel
    >>> joint = Meta(Gumbel(2), {"fire": stats.pareto(3), "storm": stats.expon()})
    >>> joint.sample(1000, rng=1).columns.tolist()
    ['fire', 'storm']
    """

    def __init__(
        self, copula: Copula, margins: Sequence[Any] | Mapping[Any, Any] | pd.DataFrame
    ) -> None:
        self.copula, self.dim, self.labels = checked(copula), copula.dim, copula.labels
        if isinstance(margins, pd.Series):
            margins = margins.to_dict()
        if isinstance(margins, Mapping | pd.DataFrame):
            names = pd.Index(list(margins))
            if self.labels is None:
                self.labels = names
            check.aligned(names.to_series(), self.labels, "margins")
            margins = [margins[name] for name in self.labels]
        if not hasattr(margins, "__len__") or len(margins) != self.dim:
            raise ValueError(
                f"margins must be a list or dict of {self.dim} distributions"
            )
        self.margins = tuple(
            named_distribution(margin, "each of margins") for margin in margins
        )

    def __repr__(self) -> str:
        return f"Meta({self.copula}, {list(self.margins)})"

    def sample(self, n: int, rng: Seed = None) -> Any:
        """Draw `n` rows: a DataFrame if there are labels, else an array."""
        u = np.asarray(self.copula.sample(n, rng))
        x = np.column_stack(
            [law.ppf(v) for law, v in zip(self.margins, u.T, strict=True)]
        )
        return x if self.labels is None else pd.DataFrame(x, columns=self.labels)

    def cdf(self, x: ArrayLike) -> Any:
        """The chance that every variable is at most its entry of `x`."""
        return self._shaped(x, self.copula.cdf(self._each("cdf", x)))

    def sf(self, x: ArrayLike) -> Any:
        """The chance that every variable is above its entry of `x`."""
        return self._shaped(x, self.copula.survival().cdf(self._each("sf", x)))

    def logpdf(self, x: ArrayLike) -> Any:
        """Logarithm of the copula's density times those of the margins."""
        if not all(hasattr(law, "logpdf") for law in self.margins):
            raise ValueError("there is no joint density, since a margin has none")
        own = self._each("logpdf", x).sum(axis=1)
        joined = self.copula.logpdf(_unit.inside(self._each("cdf", x)))
        return self._shaped(x, np.where(own > -np.inf, joined + own.clip(-1e300), own))

    def pdf(self, x: ArrayLike) -> Any:
        """Density at one point, or at each row."""
        return np.exp(self.logpdf(x))

    def _each(self, method: str, x: ArrayLike) -> FloatArray:
        columns = np.atleast_2d(self._as_rows(x)).T
        pairs = zip(self.margins, columns, strict=True)
        return np.column_stack([getattr(law, method)(values) for law, values in pairs])

    def _shaped(self, x: Any, values: FloatArray) -> Any:
        if isinstance(x, pd.DataFrame):
            return pd.Series(values, x.index)
        return plain(np.reshape(values, self._as_rows(x).shape[:-1]))
