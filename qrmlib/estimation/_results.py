"""What estimators return."""

import html
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from .. import _checks as check
from .._checks import FloatArray
from ..distributions._base import plain

Model = TypeVar("Model")


def normal_multiplier(confidence: float) -> float:
    """How many standard errors a two-sided normal interval reaches each way."""
    z = float(special.ndtri((1 + check.level(confidence, "confidence")) / 2))
    if z == 0:
        raise ValueError(f"confidence is too close to 0: {confidence:g}")
    return z


@dataclass(frozen=True, repr=False)
class Estimate:
    """A number with a confidence interval.

    Attributes
    ----------
    value : float
        The point estimate.
    lower : float
        The lower end of the interval, or ``-inf`` if the data cannot supply one.
    upper : float
        The upper end, or ``inf``.
    confidence : float
        The probability that such an interval covers the true value.
    std_error : float or None
        The standard error, where the method gives one.

    Examples
    --------
    >>> Estimate(27.3, lower=23.3, upper=33.2, confidence=0.95)
    27.3, 95% interval [23.3, 33.2]
    """

    value: float
    lower: float
    upper: float
    confidence: float
    std_error: float | None = None

    def __repr__(self) -> str:
        value, lower, upper = map(_digits, (self.value, self.lower, self.upper))
        text = f"{value}, {100 * self.confidence:.4g}% interval [{lower}, {upper}]"
        if self.std_error is not None:
            text += f", standard error {_digits(self.std_error, 2)}"
        return text


@dataclass(frozen=True, repr=False)
class BootstrapEstimate(Estimate):
    """An `Estimate` that keeps the statistic of every resample.

    Attributes
    ----------
    replicates : ndarray
        The statistic of each resample.
    """

    replicates: FloatArray = field(kw_only=True, compare=False)


@dataclass(frozen=True, repr=False)
class ProfileEstimate(Estimate):
    """An `Estimate` whose interval comes from a profile likelihood."""

    _deviance: Callable[[float], float] = field(kw_only=True, compare=False)

    def deviance(self, values: ArrayLike) -> Any:
        """Twice the log-likelihood lost by holding the quantity at each value."""
        at = check.finite(values, "values")
        lost = np.array([self._deviance(float(x)) for x in at.flat]).reshape(at.shape)
        return plain(np.where(lost > 1e99, np.inf, lost.clip(0)))


@dataclass(frozen=True, repr=False)
class HypothesisTest:
    """The outcome of a test. Every test in the library returns one.

    Attributes
    ----------
    name : str
        What was tested.
    statistic : float
        The test statistic.
    pvalue : float
        The chance of a statistic at least as extreme, if the hypothesis is true.

    Examples
    --------
    >>> HypothesisTest("Kupiec", 5.025, 0.025)
    Kupiec: statistic 5.025, p-value 0.025
    """

    name: str
    statistic: float
    pvalue: float

    def __repr__(self) -> str:
        chance = f"{self.pvalue:.2g}" if self.pvalue >= 1e-10 else "below 1e-10"
        return f"{self.name}: statistic {_digits(self.statistic)}, p-value {chance}"


def chi_squared_test(name: str, statistic: float, degrees: float) -> HypothesisTest:
    statistic = max(float(statistic), 0.0)  # a likelihood ratio can round below zero
    return HypothesisTest(name, statistic, float(special.chdtrc(degrees, statistic)))


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Generic[Model]):
    """A model fitted to data. Every estimator in the library returns one.

    Attributes
    ----------
    model : object
        The fitted model, ready for use.
    params : Series
        The estimates, by name.
    loglik : float
        The log-likelihood at the estimates.
    n_obs : int
        The number of observations used.
    converged : bool
        False if the search for the estimates ended early; a warning then says why.

    Examples
    --------
    >>> from qrmlib.multivariate import fit_normal
    >>> fit_normal(pd.DataFrame({"x": [1.0, 2.0, 3.0, 6.0]}))
    Normal fitted to 4 observations
    log-likelihood -8.18, AIC 20.36, BIC 19.14
               estimate std. error
    mu[x]             3      0.935
    sigma[x,x]      3.5       2.47
    """

    model: Model
    params: pd.Series
    loglik: float
    n_obs: int
    converged: bool
    _covariance: Callable[[], FloatArray] = field(kw_only=True)
    _title: str = field(kw_only=True, default="")
    _n_constraints: int = field(kw_only=True, default=0)

    @cached_property
    def cov(self) -> pd.DataFrame:
        """Estimated covariance matrix of the estimates, computed on first use."""
        names = self.params.index
        return pd.DataFrame(self._covariance(), index=names, columns=names)

    @property
    def std_errors(self) -> pd.Series:
        """Standard errors of the estimates."""
        return pd.Series(np.sqrt(np.diag(self.cov)), index=self.params.index)

    @property
    def _n_free(self) -> int:
        return len(self.params) - self._n_constraints

    @property
    def aic(self) -> float:
        r"""Akaike's criterion, :math:`2k - 2\ell` for k parameters. Lower is better."""
        return 2 * self._n_free - 2 * self.loglik

    @property
    def bic(self) -> float:
        r"""The Bayesian criterion, :math:`k \log n - 2\ell`. Lower is better."""
        return float(self._n_free * np.log(self.n_obs) - 2 * self.loglik)

    def conf_int(self, confidence: float = 0.95) -> pd.DataFrame:
        """Each estimate plus and minus a normal quantile times its standard error."""
        reach = normal_multiplier(confidence) * self.std_errors
        return pd.DataFrame(
            {"lower": self.params - reach, "upper": self.params + reach}
        )

    def _summary(self) -> tuple[list[str], pd.DataFrame]:
        lines = [
            (
                self._title
                or f"{type(self.model).__name__} fitted to {self.n_obs:,} observations"
            )
            + ("" if self.converged else " (NOT CONVERGED)"),
            f"log-likelihood {self.loglik:.2f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}",
        ]
        table = {
            "estimate": self.params.map(_digits),
            "std. error": self.std_errors.map(lambda error: _digits(error, 3)),
        }
        return lines, pd.DataFrame(table)

    def __repr__(self) -> str:
        lines, table = self._summary()
        return "\n".join([*lines, table.to_string(max_rows=40)])

    def _repr_html_(self) -> str:
        lines, table = self._summary()
        heading = "<br>".join(map(html.escape, lines))
        body = f"<p>{heading}</p>{table.to_html(max_rows=40, border=0)}"
        if "$" not in body and "\\" not in body:
            return body
        # MathJax would set the dollar signs and backslashes of a name as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def _digits(value: Any, digits: int = 4) -> str:
    """A number to a few significant digits, with sums of money written out."""
    if 10**digits - 0.5 <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{value:.{digits}g}"
