"""Fitting a mixture to yearly numbers of defaults."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from .. import _checks as check
from .._checks import FloatArray
from .._derivatives import curvature, inverse_information
from ..estimation import Fit
from ._counts import MOST_LOANS, BetaMixture, ProbitMixture, asset_correlation
from ._loans import columns

_MOST_CORR = 0.99


def fit_defaults(
    defaults: ArrayLike, obligors: ArrayLike, family: str = "probit", method: str = "ml"
) -> Fit[Any]:
    r"""Fit a default probability and a correlation to independent years.

    Parameters
    ----------
    defaults : array_like
        The number of defaults :math:`M_t` in each year.
    obligors : int or array_like
        The number of obligors :math:`n_t` at the start of each year.
    family : {"probit", "beta"}
        The parameters are `default_prob`, and `asset_corr` or `default_corr`. The model
        is a `ProbitMixture` or a `BetaMixture` of the last year's size.
    method : {"ml", "moments"}
        Maximum likelihood, or matching the means of :math:`M_t/n_t` and of
        :math:`M_t(M_t - 1)/(n_t(n_t - 1))`, with standard errors from the jackknife.

    Warns
    -----
    DoubtfulResultWarning
        If the correlation ends at 0 or at 0.99. Its standard error is then infinite.

    Examples
    --------
    >>> years = ProbitMixture(500, 0.02, 0.15).sample(400, rng=1)
    >>> fit_defaults(years, 500).params.round(2).to_dict()
    {'default_prob': 0.02, 'asset_corr': 0.15}
    """
    probit = check.option(family, ("probit", "beta"), "family") == "probit"
    check.option(method, ("ml", "moments"), "method")
    (k, n), _ = columns({"defaults": defaults, "obligors": obligors})
    check.counts(k, "defaults", at_least=3)
    check.greater_than(check.counts(n, "obligors"), 2, "obligors", or_equal=True)
    if n.max() > MOST_LOANS:
        raise ValueError("obligors must be at most a million")
    if (k > n).any():
        raise ValueError(
            f"there are more defaults than obligors in row {(k > n).argmax()}"
        )
    if not k.any() or (k == n).all():
        raise ValueError(
            "defaults are all zero, or all complete, so nothing can be fitted"
        )
    model: Any = ProbitMixture if probit else BetaMixture
    (distinct_k, distinct_n), times = np.unique([k, n], axis=1, return_counts=True)

    def loglik(theta: FloatArray) -> float:
        return float(times @ model._log_pmf(distinct_k, distinct_n, *theta))

    def moments(rows: Any) -> FloatArray:
        p, both = (k / n)[rows].mean(), (k * (k - 1) / (n * (n - 1)))[rows].mean()
        if p in (0, 1):
            return np.array([p, 0.0])
        corr = np.clip((both - p**2) / (p * (1 - p)), 0, 1)
        return np.array(
            [p, min(asset_correlation(p, corr) if probit else corr, _MOST_CORR)]
        )

    theta, converged = moments(slice(None)), True
    if method == "ml":
        theta, converged = _maximise(loglik, theta, k.sum() / n.sum())
    name, free = "asset_corr" if probit else "default_corr", 0 < theta[1] < _MOST_CORR
    if not free:
        why = ": the counts vary no more than binomial ones" * bool(theta[1] == 0)
        check.doubt(f"{name} stopped at its bound of {theta[1]:g}{why}")
    if not converged:
        check.doubt("the search for the maximum of the likelihood has not converged")

    def covariance() -> FloatArray:
        if method == "ml" and free:
            steps = np.minimum(theta, 1 - theta) / 100
            return inverse_information(curvature(loglik, theta, steps))
        others = np.array([moments(np.arange(k.size) != t) for t in range(k.size)])
        cov = np.cov(others.T, bias=True) * (k.size - 1)
        return cov if free else np.diag([cov[0, 0], np.inf])

    return Fit(
        model(int(n[-1]), *theta),
        pd.Series(theta, ["default_prob", name]),
        loglik(theta),
        k.size,
        converged,
        _covariance=covariance,
        _title=f"{model.__name__} fitted to {k.size:,} years by "
        + ("likelihood" if method == "ml" else "moments"),
    )


def _maximise(loglik: Any, start: FloatArray, pooled: float) -> tuple[FloatArray, bool]:
    most = special.logit(_MOST_CORR)
    first = special.logit([start[0], np.clip(start[1], 1e-3, 0.9)])
    found = optimize.minimize(
        lambda y: -loglik(special.expit(y)),
        first,
        method="Nelder-Mead",
        bounds=[(-30, 30), (-20, most)],
        options={
            "initial_simplex": first + np.array([[0, 0], [0.3, 0], [0, 0.7]]),
            "xatol": 1e-5,
            "fatol": 1e-8,
        },
    )
    if loglik(independent := np.array([pooled, 0.0])) >= -found.fun - 1e-7:
        return independent, True
    theta = special.expit(found.x)
    theta[1] = _MOST_CORR if found.x[1] > most - 1e-4 else theta[1]
    return theta, bool(found.success)
