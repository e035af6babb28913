"""Fitting the number of losses, and their size above a reporting threshold."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special, stats

from .. import _checks as check
from .._checks import FloatArray
from .._derivatives import curvature, inverse_information
from ..distributions import Distribution, as_distribution
from ..distributions._continuous import Continuous
from ..estimation import Fit
from ..extremes import fit_gpd


def fit_frequency(counts: ArrayLike, family: str = "poisson") -> Fit[Any]:
    """Fit the distribution of the number of losses in a period, by likelihood.

    Parameters
    ----------
    counts : array_like
        One for each period, including the periods with none.
    family : {"poisson", "negative binomial"}
        The parameters are the `mean`, and for the second the `dispersion`: the variance
        of a gamma factor of mean 1 in the intensity. The count then has the variance
        ``mean + dispersion * mean**2``. The model is a scipy distribution.

    Examples
    --------
    >>> fit_frequency([2, 9, 4, 15, 1, 5], "negative binomial").params.round(3).tolist()
    [6.0, 0.466]
    """
    mixed = (
        check.option(family, ("poisson", "negative binomial"), "family") != "poisson"
    )
    k = check.counts(counts, "counts", at_least=1 + mixed)
    if not (mean := k.mean()):
        raise ValueError("counts are all zero")

    def law(dispersion: float) -> Any:
        if dispersion == 0:
            return stats.poisson(mean)
        return stats.nbinom(1 / dispersion, 1 / (1 + dispersion * mean))

    def loglik(dispersion: float) -> float:
        return float(law(dispersion).logpmf(k).sum())

    dispersion, variance = 0.0, np.inf
    if mixed and k.var() <= mean:
        check.doubt("the counts vary no more than Poisson counts, so dispersion is 0")
    elif mixed:
        guess = math.log((k.var() - mean) / mean**2)
        found = optimize.minimize_scalar(
            lambda y: -loglik(math.exp(y)),
            bounds=(guess - 6, guess + 10),
            options={"xatol": 1e-8},
        )
        dispersion = math.exp(found.x)
        bend = curvature(
            lambda y: loglik(math.exp(y[0])), found.x[None], np.array([0.02])
        )
        variance = dispersion**2 * inverse_information(bend).item()
    # The two estimates are uncorrelated.
    variances = [(mean + dispersion * mean**2) / k.size, variance][: 1 + mixed]
    return Fit(
        law(dispersion),
        pd.Series({"mean": mean, "dispersion": dispersion}).iloc[: 1 + mixed],
        loglik(dispersion),
        k.size,
        True,
        _covariance=lambda: np.diag(variances),
        _title=f"{family.capitalize()} fitted to {k.size:,} counts",
    )


@dataclass(frozen=True, repr=False, eq=False)
class SeverityFit(Fit[Distribution]):
    """A `Fit` whose `model` is the distribution of a *reported* loss.

    Attributes
    ----------
    ground_up : distribution or None
        The distribution of all losses, if the family also holds below the threshold.
        A GPD says nothing about those, and has none.
    reported_share : float or None
        The share of all losses that it puts above the threshold.
    """

    ground_up: Distribution | None = field(kw_only=True)
    reported_share: float | None = field(kw_only=True)


class _Reported(Continuous):
    """`shift` plus a loss that is known to be above `threshold`."""

    def __init__(self, law: Any, threshold: float, shift: float = 0.0) -> None:
        self._law, self._threshold, self._shift = as_distribution(law), threshold, shift
        self._share = self._law.sf(threshold)

    def __repr__(self) -> str:
        if self._shift:
            return f"{self._shift:g} + {self._law}"
        return f"{self._law} above {self._threshold:g}"

    def _sf(self, x: FloatArray) -> FloatArray:
        return self._law._sf(np.maximum(x - self._shift, self._threshold)) / self._share

    def _cdf(self, x: FloatArray) -> FloatArray:
        return 1 - self._sf(x)

    def _logpdf(self, x: FloatArray) -> FloatArray:
        inside = self._law._logpdf(x - self._shift) - math.log(self._share)  # type: ignore[attr-defined]
        return np.where(x - self._shift >= self._threshold, inside, -np.inf)

    def _isf(self, q: FloatArray) -> FloatArray:
        x = self._law._isf(q * self._share)  # type: ignore[attr-defined]
        return self._shift + np.maximum(x, self._threshold)

    def _ppf(self, u: FloatArray) -> FloatArray:
        return self._isf(1 - u)

    def _support(self) -> tuple[float, float]:
        return self._shift + self._threshold, self._shift + self._law._support()[1]

    def _stop_loss(self, threshold: float) -> float:
        t = max(threshold - self._shift, self._threshold)
        return self._law._stop_loss(t) / self._share + t + self._shift - threshold


def fit_severity(
    losses: ArrayLike, threshold: float = 0.0, family: str = "lognormal"
) -> SeverityFit:
    r"""Fit the size of losses that are recorded only from a threshold up.

    The likelihood of each is :math:`f(x)/P(X > u)`.

    Parameters
    ----------
    losses : array_like
    threshold : float
        The reporting threshold :math:`u`.
    family : {"lognormal", "weibull", "gpd"}
        Their parameters are `mu` and `sigma` of the logarithm; `shape` and `log_scale`;
        and `xi` and `beta` of the excess over the threshold.

    Warns
    -----
    DoubtfulResultWarning
        If the likelihood keeps rising towards a Pareto law, with ever more losses
        hidden below the threshold.

    Examples
    --------
    >>> losses = np.random.default_rng(1).lognormal(0, 2, 100_000)
    >>> fit = fit_severity(losses[losses > 1], threshold=1)
    >>> round(float(fit.params["sigma"]), 1), round(fit.reported_share, 1)
    (2.0, 0.5)
    """
    check.option(family, ("lognormal", "weibull", "gpd"), "family")
    x = check.greater_than(check.sample(losses, "losses", at_least=5), 0, "losses")
    u = check.number(threshold, "threshold")
    if not 0 <= u <= x.min():
        raise ValueError(
            f"threshold must lie between 0 and the least loss, {x.min():g}, not {u:g}"
        )
    if np.ptp(x) <= 1e-9 * x.max():
        raise ValueError(f"losses are constant: every value is {x[0]:g}")
    title = f"{family.capitalize()} fitted to {x.size:,} losses from {u:g} up"
    if family == "gpd":
        # A loss can be recorded at exactly the threshold.
        tail = fit_gpd(np.maximum(x - u, 1e-6 * np.median(x[x > u] - u)))
        return SeverityFit(
            _Reported(tail.model, 0.0, u),
            tail.params,
            tail.loglik,
            x.size,
            tail.converged,
            _covariance=tail._covariance,
            _title="GPD" + title[3:],
            ground_up=None,
            reported_share=None,
        )
    log_u = math.log(u) if u else -math.inf
    estimate = _lognormal if family == "lognormal" else _weibull
    params, law, information, inside = estimate(np.log(x), log_u)
    model = _Reported(law, u)
    if not inside:
        check.doubt(
            f"the {family} likelihood keeps rising as more losses are put below the "
            "threshold: these losses look like Pareto's, so try family='gpd'"
        )
    return SeverityFit(
        model,
        pd.Series(params),
        float(model.logpdf(x).sum()),
        x.size,
        inside,
        _covariance=lambda: inverse_information(information() * inside),
        _title=title,
        ground_up=model._law,
        reported_share=model._share,
    )


_Estimate = tuple[dict[str, float], Any, Callable[[], FloatArray], bool]


def _lognormal(y: FloatArray, cut: float) -> _Estimate:
    """An exponential family: the fit matches the mean and variance of the logs."""
    mu, sigma, inside = y.mean(), y.std(), True
    if (mu - cut) / sigma < 30:

        def moments(t: Any) -> tuple[Any, Any]:
            """Of a standard normal variable's excess over t."""
            hazard = math.sqrt(2 / math.pi) / special.erfcx(t / math.sqrt(2))
            return hazard - t, 1 - hazard * (hazard - t)

        def gap(t: float) -> float:
            mean, variance = moments(t)
            return float(math.sqrt(variance) / mean - y.std() / (y.mean() - cut))

        inside = gap(12) > 0
        t = optimize.brentq(gap, -35, 12, xtol=1e-13) if inside else 12
        sigma = (y.mean() - cut) / moments(t)[0]
        mu = cut - t * sigma

    def loglik(theta: FloatArray) -> float:
        return float(
            stats.norm.logpdf(y, *theta).sum() - y.size * stats.norm.logsf(cut, *theta)
        )

    return (
        {"mu": mu, "sigma": sigma},
        stats.lognorm(sigma, scale=math.exp(mu)),
        lambda: curvature(loglik, np.array([mu, sigma]), np.full(2, sigma / 200)),
        inside,
    )


def _weibull(y: FloatArray, cut: float) -> _Estimate:
    """For a given shape, the best scale has a formula."""
    top = y.max()

    def log_scale(shape: float) -> float:
        hazard = np.exp(shape * (y - top)) * -np.expm1(shape * (cut - y))
        return float(top + np.log(hazard.mean()) / shape)

    def loglik(theta: Any) -> float:
        z, start = theta[0] * (y - theta[1]), theta[0] * (cut - theta[1])
        return float((np.log(theta[0]) + z - np.exp(z) + np.exp(start)).sum())

    low = math.log(0.03 / max(y.std(), 1))
    found = optimize.minimize_scalar(
        lambda s: -loglik((math.exp(s), log_scale(math.exp(s)))),
        bounds=(low, math.log(50 / y.std())),
        options={"xatol": 1e-9},
    )
    theta = np.array([shape := math.exp(found.x), log_scale(shape)])
    return (
        {"shape": theta[0], "log_scale": theta[1]},
        stats.weibull_min(shape, scale=math.exp(theta[1])),
        lambda: curvature(loglik, theta, np.array([shape, 1 / shape]) / 500),
        bool(found.x > low + 1e-4),
    )
