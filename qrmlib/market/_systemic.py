"""CoVaR: the value-at-risk of a system, given the state of one firm."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize

from .. import _checks as check
from .._checks import FloatArray
from ..copulas import Copula, Meta, Mixture
from ..copulas._t import ppf
from ..distributions import Discrete
from ..measures import value_at_risk
from ..multivariate import FilteredCovariance, Normal, StudentT
from ..multivariate._base import Labelled
from ..multivariate._matrices import changes
from ._copula_garch import CopulaGarch


@dataclass(frozen=True, eq=False)
class CoVaR:
    """The system's VaR in two states of a firm. A dynamic model gives a value a day.

    Attributes
    ----------
    distress : float, Series or ndarray
        When the firm's loss equals its own VaR.
    median : float, Series or ndarray
        When it equals its median.
    """

    distress: Any
    median: Any

    @property
    def delta(self) -> Any:
        """ΔCoVaR, the difference of the two."""
        return self.distress - self.median


def covar(source: Any, level: float, *, firm: Any = 0, system: Any = 1) -> CoVaR:
    """CoVaR and ΔCoVaR, by the route that `source` implies.

    Parameters
    ----------
    source : data or model of *losses*
        A table of data uses linear quantile regression. A `Normal` or `StudentT` vector
        uses its conditional distribution, and a fit of DCC or its relatives does so for
        every day. A `Meta` uses its copula's conditional quantiles, and a `CopulaGarch`
        does so for every day.
    level : float
        The confidence level of both the firm's VaR and the system's.
    firm, system : label or int
        Which variables they are, by label or else by position.

    Examples
    --------
    >>> pair = Normal([0, 0], [[1, 0.5], [0.5, 1]])
    >>> round(covar(pair, 0.99).delta, 4)
    1.1632
    """
    check.label(firm, "firm")
    check.label(system, "system")
    level = check.level(level)
    if isinstance(source, Normal | StudentT):
        i, j = _positions(source, firm, system)
        nu = getattr(source, "nu", math.inf)
        return _elliptical(
            source._mu[[i, j]], source._sigma[np.ix_([i, j], [i, j])], nu, level
        )
    if isinstance(source, FilteredCovariance):
        rows, nu = _positions(source._columns, firm, system), source.model.nu
        sigma = source.covariances[:, rows][:, :, rows] * (1 - 2 / nu)
        found = _elliptical(
            np.asarray(source.conditional_mean)[:, rows].T, sigma.T, nu, level
        )
        return CoVaR(source._series(found.distress), source._series(found.median))
    if isinstance(source, CopulaGarch):
        j = _positions(source.innovations, firm, system)[1]
        z, margin = (
            covar(source.innovations, level, firm=firm, system=system),
            list(source.margins.values())[j],
        )
        mean, std = margin.conditional_mean, margin.volatility
        return CoVaR(mean + std * z.distress, mean + std * z.median)
    if isinstance(source, Meta):
        i, j = _positions(source, firm, system)
        law = source.margins[i]
        if isinstance(law, Discrete) and law.probabilities.max() > 0.1:
            raise ValueError(
                "the firm's loss has large atoms, so its value does not fix its rank"
            )
        points = np.array([[level, level], [0.5, level]])[:, :: 1 if i < j else -1]
        u = _pair(source.copula, i, j).conditional_ppf(points, of=int(i < j))
        return CoVaR(*source.margins[j].ppf(u).tolist())
    if isinstance(source, Copula):
        raise ValueError("a copula needs margins: pass copulas.Meta(copula, margins)")
    data, labels = changes(source, "source", full_rank=False)
    columns = Labelled()
    columns.dim, columns.labels = data.shape[1], labels
    x, y = data[:, _positions(columns, firm, system)].T
    if len(x) * (1 - level) < 5:
        check.doubt(
            f"only {len(x) * (1 - level):.1f} rows are expected beyond the line"
        )
    intercept, slope = _quantile_line(x, y, level)
    return CoVaR(*(intercept + slope * value_at_risk(x, [level, 0.5])).tolist())


def _positions(model: Labelled, *names: Any) -> Any:
    by_place = [
        n not in model._names and isinstance(n, int) and 0 <= n < model.dim
        for n in names
    ]
    return model._positions(
        [
            model._names[n] if place else n
            for n, place in zip(names, by_place, strict=True)
        ],
        "firm and system",
    )


def _pair(copula: Any, i: int, j: int) -> Copula:
    if isinstance(copula, Mixture):
        return Mixture([_pair(part, i, j) for part in copula.copulas], copula.weights)
    return (
        copula._with(copula._corr[i, j]) if hasattr(copula, "_corr") else copula._pair
    )


def _elliptical(mu: FloatArray, sigma: FloatArray, nu: float, level: float) -> CoVaR:
    """Any further axes of the centre and the dispersion are days."""
    slope = sigma[0, 1] / np.sqrt(sigma[0, 0])
    spread = np.sqrt(sigma[1, 1] - slope**2) * ppf(nu + 1, np.array(level))

    def given(z: float) -> Any:
        widening = 1 if nu == math.inf else math.sqrt((nu + z * z) / (nu + 1))
        value = mu[1] + slope * z + widening * spread
        return float(value) if np.ndim(value) == 0 else value

    return CoVaR(given(float(ppf(nu, np.array(level)))), given(0.0))


def _quantile_line(x: FloatArray, y: FloatArray, level: float) -> tuple[float, float]:
    """The line with the least quantile score, by the dual of its linear programme."""
    design = np.array([np.ones(x.size), (x - x.mean()) / x.std()])
    dual = optimize.linprog(
        -y / y.std(),
        A_eq=design,
        b_eq=[0, 0],
        bounds=(level - 1, level),
        options={"presolve": False},  # which only costs time here
    )
    height, slope = -dual.eqlin.marginals * y.std()
    return height - slope * x.mean() / x.std(), slope / x.std()
