"""Maximum likelihood and quasi-maximum likelihood for ARMA–GARCH models."""

import math
from dataclasses import dataclass, field, replace
from functools import cache, partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from .._derivatives import inverse_information
from .._labels import doubt_prices, time_series
from ..estimation import Fit
from ._filtered import Filtered, History
from ._likelihood import Likelihood, Problem
from ._model import GARCH
from ._recursions import is_stable
from ._search import NU_RANGE, SMALLEST_OMEGA, bounds, maximise


@dataclass(frozen=True, repr=False, eq=False)
class GarchFit(Fit[GARCH], Filtered):
    """A `Fit` of an ARMA–GARCH model that is also `Filtered` through its data.

    Its standard errors come from the Hessian, and hold if the innovations have the
    assumed distribution. Those of `sandwich` hold more widely. An estimate that lies on
    a bound, or that the data do not determine, has an infinite standard error.
    """

    _sandwich: partial[FloatArray] = field(kw_only=True)

    @property
    def sandwich(self) -> "GarchFit":
        r"""The same fit with the covariance :math:`H^{-1} J H^{-1}`.

        H is the Hessian, and J the sum of the outer products of each day's score. For a
        fit with normal innovations this is quasi-maximum likelihood, which holds for
        any innovations with a finite fourth moment.
        """
        title = self._title.removesuffix(_SANDWICH) + _SANDWICH
        return replace(self, _covariance=self._sandwich, _title=title)


_SANDWICH = ", with sandwich errors"


def fit_garch(
    x: ArrayLike,
    ar: int = 0,
    ma: int = 0,
    p: int = 1,
    q: int = 1,
    innovations: str = "normal",
    *,
    start: GARCH | GarchFit | None = None,
) -> GarchFit:
    r"""Fit an ARMA–GARCH model by maximum likelihood.

    With the density :math:`f` of the innovations, it maximises

    .. math:: \sum_{t=1}^n \log f\big((x_t - \mu_t)/\sigma_t\big) - \log\sigma_t ,

    where the recursions of `GARCH` start as in `GARCH.filter`. Every day counts, so the
    AIC can compare models of different orders. Stationarity is not imposed, and a fit
    that lacks it warns.

    Parameters
    ----------
    x : array_like or Series
        Returns or losses in any unit, with the oldest first. There must be ten for each
        parameter, and a GARCH model is seldom of use with fewer than 500.
    ar, ma : int
        The orders of the ARMA part.
    p, q : int
        The numbers of alphas and of betas. With ``q=0`` it is an ARCH model.
    innovations : {"normal", "t"}
        For "t", `nu` is kept between 2.05 and 500.
    start : GARCH or GarchFit, optional
        A model of the same orders to search from, such as yesterday's. This is
        several times as fast, but finds the nearest maximum if there are several.

    Returns
    -------
    GarchFit
        With the parameters `mu`, `ar1`…, `ma1`…, `omega`, `alpha1`…, `beta1`… and `nu`.

    Examples
    --------
    >>> x = GARCH(0.05, alpha=0.1, beta=0.85).simulate(100_000, rng=1)
    >>> fit_garch(x).params[["alpha1", "beta1"]].round(2).tolist()
    [0.1, 0.85]
    """
    orders = checked_orders(ar, ma, p, q)
    student = check.option(innovations, ("normal", "t"), "innovations") == "t"
    names = _names(orders, student)
    values = time_series(x, "x", at_least=10 * names.size, squared=True)
    if p:
        doubt_prices(values, "x")
    centre = float(values.mean())
    deviations = values - centre
    scale = math.sqrt(deviations @ deviations / values.size)
    problem = Problem(deviations / scale, orders, student)
    guess = None if start is None else _guess(start, problem, centre, scale)
    with np.errstate(all="ignore"):
        point, converged = maximise(problem, guess)
    model = _model(point, centre, scale)
    converged = _doubts(point, model, converged)

    estimates = [[model.mu], model.ar, model.ma, [model.omega], model.alpha, model.beta]
    e, h = scale * point.e, scale**2 * point.h
    before = centre + scale * problem.earlier, scale**2 * problem.start
    return GarchFit(
        model,
        pd.Series(
            np.concatenate([*estimates, [model.nu] * student]), names.view(), copy=False
        ),
        point.loglik - values.size * math.log(scale),
        values.size,
        converged,
        _covariance=partial(_covariance, point, scale, sandwich=False),
        _sandwich=partial(_covariance, point, scale, sandwich=True),
        _title=f"{_title(*orders)}-{innovations} fitted to {values.size:,} values",
        _history=History.of(x, values, e, h, *before),
    )


def fit_arma(
    x: ArrayLike, ar: int = 1, ma: int = 0, innovations: str = "normal"
) -> GarchFit:
    """Fit an ARMA model whose errors have the constant variance `omega`.

    This is `fit_garch` with ``p=0`` and ``q=0``.

    Examples
    --------
    >>> x = GARCH(1, ar=0.6, ma=0.3).simulate(50_000, rng=1)
    >>> fit_arma(x, ar=1, ma=1).params[["ar1", "ma1", "omega"]].round(1).tolist()
    [0.6, 0.3, 1.0]
    """
    return fit_garch(x, ar, ma, 0, 0, innovations)


def checked_orders(ar: int, ma: int, p: int, q: int) -> tuple[int, ...]:
    given = {"ar": ar, "ma": ma, "p": p, "q": q}
    orders = tuple(check.dimension(n, name, at_least=0) for name, n in given.items())
    if q and not p:
        raise ValueError("with p=0 the variance ignores the data, so q must be 0 too")
    return orders


@cache
def _names(orders: tuple[int, ...], student: bool) -> pd.Index:
    ar, ma, alpha, beta = (
        [f"{name}{i + 1}" for i in range(n)]
        for name, n in zip(("ar", "ma", "alpha", "beta"), orders, strict=True)
    )
    return pd.Index(["mu", *ar, *ma, "omega", *alpha, *beta] + ["nu"] * student)


def _title(ar: int, ma: int, p: int, q: int) -> str:
    mean = f"ARMA({ar},{ma})" if ar and ma else f"MA({ma})" if ma else f"AR({ar})"
    variance = f"GARCH({p},{q})" if q else f"ARCH({p})"
    return f"{mean}–{variance}" if p and ar + ma else variance if p else mean


def _guess(
    start: GARCH | GarchFit, problem: Problem, centre: float, scale: float
) -> FloatArray:
    model = start.model if isinstance(start, Filtered) else start
    if not isinstance(model, GARCH):
        raise ValueError(f"start must be a GARCH or a fit, not {type(start).__name__}")
    orders = tuple(c.size for c in (model.ar, model.ma, model.alpha, model.beta))
    if orders != problem.orders:
        raise ValueError(f"start is {_title(*orders)}, not {_title(*problem.orders)}")
    intercept = (model.mu - centre) / scale * (1 - model.ar.sum())
    mean, omega = [[intercept], model.ar, model.ma], [model.omega / scale**2]
    shape = [1 / model.nu] * problem.student
    return np.concatenate([*mean, omega, model.alpha, model.beta, shape])


def _model(point: Likelihood, centre: float, scale: float) -> GARCH:
    theta, problem = point.theta, point.problem
    ar = theta[problem.linear][1:]
    if point.e @ point.e < 1e-9 * point.e.size or ar.sum() == 1:
        raise ValueError("x follows its own past exactly, so there is no noise to fit")
    return GARCH(
        scale**2 * theta[problem.omega],
        theta[problem.alpha],
        theta[problem.beta],
        mu=centre + scale * theta[0] / (1 - ar.sum()),
        ar=ar,
        ma=theta[problem.ma],
        nu=1 / theta[-1] if problem.student else math.inf,
    )


def _doubts(point: Likelihood, model: GARCH, converged: bool) -> bool:
    """Warn of the first thing that is wrong, and say whether this is a maximum."""
    if point.h.min() < 1e-7 and (np.diff(point.problem.x) == 0).sum() > 1:
        check.doubt(
            "the likelihood is unbounded, as the volatility falls to zero on a run of "
            "equal values; the fit has not converged"
        )
        return False
    if not converged:
        check.doubt("the search for the maximum of the likelihood has not converged")
    elif not is_stable(model.ar):
        check.doubt("the AR part is not stationary: x may have a trend, or be prices")
    elif not is_stable(-model.ma * 1.0001):
        check.doubt("the MA part is on its bound; try lower orders")
    elif model.alpha.size and not model.alpha.any():
        check.doubt("alpha is 0: x shows no volatility clustering, so try p=0 and q=0")
    elif model.persistence >= 1:
        check.doubt(
            f"the alphas and betas add up to {model.persistence:.4f}, so the model has "
            "no finite long-run variance; trust only short forecasts"
        )
    elif point.theta[point.problem.omega] < 2 * SMALLEST_OMEGA:
        check.doubt(
            "omega is 0, so the model's variance dies away in the long run; trust only "
            "short forecasts"
        )
    elif point.problem.student and not NU_RANGE[0] * 1.001 < model.nu < NU_RANGE[1] - 1:
        why = "no heavier than normal" if model.nu > 3 else "too heavy for a variance"
        check.doubt(f"nu stopped at its bound of {model.nu:g}: the tails are {why}")
    return converged


def _covariance(point: Likelihood, scale: float, sandwich: bool) -> FloatArray:
    theta, problem = point.theta, point.problem
    lower, upper = bounds(problem)
    free = (theta > lower + 1e-13) & (theta < upper - 1e-13)
    free[problem.beta] &= theta[problem.alpha].any()
    with np.errstate(all="ignore"):
        scores, hessian = point.derivatives()
    cov = inverse_information(-hessian[np.ix_(free, free)])
    if np.isinf(cov).any():
        return np.diag(np.full(theta.size, np.inf))
    if sandwich:
        cov = cov @ scores[free] @ scores[free].T @ cov
    # The delta method leads from the search's parameters to the reported ones.
    slopes, gap = np.eye(theta.size), 1 - theta[problem.linear][1:].sum()
    slopes[0, problem.linear], slopes[0, 0] = scale * theta[0] / gap**2, scale / gap
    slopes[problem.omega, problem.omega] = scale**2
    if problem.student:
        slopes[-1, -1] = -1 / theta[-1] ** 2
    cov = slopes[:, free] @ cov @ slopes[:, free].T
    cov[~free, ~free] = np.inf
    return cov
