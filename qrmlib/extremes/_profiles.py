r"""Profile-likelihood intervals for the quantities that a tail model is fitted for."""

import math
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from ..distributions import GEV
from ..estimation import ProfileEstimate
from ..estimation._profile import critical_deviance, likelihood_interval
from ..measures import expected_shortfall, value_at_risk
from . import _constrained
from ._fit import ExtremeFit
from ._maxima import return_level
from ._peaks import fit_pot
from ._spliced import Spliced

_FURTHEST = 25.0  # an end beyond exp(25) times the data's scale counts as infinite


def profile_shape(fit: ExtremeFit, *, confidence: float = 0.95) -> ProfileEstimate:
    r"""Profile-likelihood interval for the shape :math:`\xi` of a GPD or a GEV.

    It holds each value at which twice the drop in the best log-likelihood is below the
    `confidence` quantile of a chi-squared variable with one degree of freedom.

    Parameters
    ----------
    fit : ExtremeFit
        From `fit_gpd`, `fit_pot` or `fit_gev`, by maximum likelihood.
    confidence : float
        The coverage aimed at.

    Returns
    -------
    ProfileEstimate
        An end that the likelihood does not close, between -1 and 10, is infinite.

    Examples
    --------
    >>> import qrmlib as qrm
    >>> fit = fit_pot(qrm.datasets.danish_fire()["total"], 10)
    >>> profile_shape(fit)
    0.497, 95% interval [0.2745, 0.8189]
    """
    x, law = np.asarray(_by_likelihood(fit).data), fit._law
    loglik: Callable[[float], float] = partial(_constrained.gpd_at_shape, x)
    best = fit.loglik
    if isinstance(law, GEV):
        width = np.ptp(x)
        z = (x - x.min()) / width
        scale = (law.sigma + law.xi * (x.min() - law.mu)) / width
        loglik = partial(_constrained.gev_at_shape, z, scale=scale)
        best += x.size * math.log(width)

    def deviance(xi: float) -> float:
        return 2 * (best - loglik(xi)) if xi >= -1 else np.inf

    ends = likelihood_interval(deviance, law.xi, (-1.0, max(10.0, law.xi)), confidence)
    return ProfileEstimate(law.xi, *ends, confidence, _deviance=deviance)


def profile_return_level(
    fit: ExtremeFit[GEV], period: float, *, confidence: float = 0.95
) -> ProfileEstimate:
    """Profile-likelihood interval for a `return_level`; see `profile_shape`.

    Examples
    --------
    >>> from qrmlib.extremes import fit_gev
    >>> fit = fit_gev(GEV(0.2, 0, 1).sample(50, rng=1))
    >>> level = profile_return_level(fit, period=100)
    >>> level.upper - level.value > level.value - level.lower
    True
    """
    x, law = np.asarray(_by_likelihood(fit).data), fit.model
    if not isinstance(law, GEV):
        raise ValueError("fit must come from fit_gev; for excesses use profile_var")
    value = return_level(law, check.number(period, "period"))
    low, width = x.min(), np.ptp(x)
    z, best = (x - low) / width, fit.loglik + x.size * math.log(width)
    v = math.log1p(
        max(law.xi * width / (law.sigma + law.xi * (low - law.mu)), -1 + 1e-12)
    )
    # Near xi = -1 the likelihood has a second peak, on the bound.
    starts = [v, -3.0, 0.0] if law.xi < -0.5 else [v]

    def deviance(level: float) -> float:
        quantile = (level - low) / width
        at_level = partial(_constrained.gev_at_quantile, z, 1 / period, quantile)
        return 2 * (best - max(map(at_level, starts)))

    def level_at(t: float) -> float:
        return value + (law.sigma + max(value - law.mu, 0)) * math.sinh(t)

    ends = likelihood_interval(
        lambda t: deviance(level_at(t)), 0.0, (-_FURTHEST, _FURTHEST), confidence
    )
    lower, upper = (float(level_at(t)) for t in ends)
    return ProfileEstimate(value, lower, upper, confidence, _deviance=deviance)


def profile_var(
    fit: ExtremeFit[Spliced], level: float, *, confidence: float = 0.95
) -> ProfileEstimate:
    """Profile-likelihood interval for the value-at-risk of a `fit_pot` model.

    The chance of passing the threshold is taken as known, so the interval is too
    narrow at a `level` that lies only just inside the tail. See `profile_shape`.

    Examples
    --------
    >>> import qrmlib as qrm
    >>> profile_var(fit_pot(qrm.datasets.danish_fire()["total"], 10), 0.99)
    27.29, 95% interval [23.28, 33.21]
    """
    return _profile_measure(fit, level, confidence, shortfall=False)


def profile_es(
    fit: ExtremeFit[Spliced], level: float, *, confidence: float = 0.95
) -> ProfileEstimate:
    r"""Profile-likelihood interval for the expected shortfall; see `profile_var`.

    The upper end is infinite whenever the data do not rule out :math:`\xi = 1`.

    Examples
    --------
    >>> import qrmlib as qrm
    >>> profile_es(fit_pot(qrm.datasets.danish_fire()["total"], 20), 0.999).upper
    inf
    """
    return _profile_measure(fit, level, confidence, shortfall=True)


def threshold_stability(
    losses: ArrayLike,
    n_excesses: Iterable[int],
    level: float | None = None,
    *,
    confidence: float = 0.95,
) -> pd.DataFrame:
    """The fitted shape, or with a `level` the value-at-risk, at several thresholds.

    Returns
    -------
    DataFrame
        For each of `n_excesses`: the `threshold`, the `estimate`, and the `lower` and
        `upper` ends of its profile-likelihood interval. Rows are labelled by the
        number of excesses used, which ties can lower.

    Examples
    --------
    >>> import qrmlib as qrm
    >>> table = threshold_stability(qrm.datasets.danish_fire()["total"], [109], 0.99)
    >>> table["estimate"].round().to_dict()
    {109: 27.0}
    """
    x, rows = check.sample(losses, "losses"), {}
    counts = list(n_excesses) if isinstance(n_excesses, Iterable) else [n_excesses]
    for k in check.sample(counts, "n_excesses"):
        fit = fit_pot(x, n_excesses=k)
        e = (
            profile_shape(fit, confidence=confidence)
            if level is None
            else profile_var(fit, level, confidence=confidence)
        )
        rows[fit.n_obs] = [fit.model.upper.threshold, e.value, e.lower, e.upper]
    names = ["threshold", "estimate", "lower", "upper"]
    return pd.DataFrame.from_dict(rows, "index", columns=names).rename_axis(
        "n_excesses"
    )


def _profile_measure(
    fit: ExtremeFit, level: float, confidence: float, shortfall: bool
) -> ProfileEstimate:
    if not isinstance(_by_likelihood(fit).model, Spliced):
        raise ValueError(
            "fit must come from fit_pot, which knows how likely the tail is"
        )
    y, tail = np.asarray(fit.data), fit.model.upper
    beyond = (1 - check.level(level)) / tail.probability
    if beyond >= 1 - 1e-9:
        raise ValueError(
            f"the fitted tail begins at the level {1 - tail.probability:.4g}, so level "
            f"must be above that, not {level:g}"
        )
    value = (expected_shortfall if shortfall else value_at_risk)(fit.model, level)

    def deviance(measure: float) -> float:
        if measure <= tail.threshold:
            return np.inf
        excess = measure - tail.threshold
        return 2 * (
            fit.loglik
            - _constrained.gpd_at_measure(y, beyond, excess, shortfall, tail.excess.xi)
        )

    # With xi above 1 the ES is infinite, and the search starts from a huge finite one.
    unit = value - tail.threshold if value < np.inf else math.exp(_FURTHEST) * y.max()

    def measure_at(t: float) -> float:
        return tail.threshold + unit * math.exp(t)

    lower = upper = np.inf
    if value < np.inf or deviance(measure_at(0)) < critical_deviance(confidence):
        limits = (-4 * _FURTHEST, _FURTHEST if value < np.inf else 0.0)
        ends = likelihood_interval(
            lambda t: deviance(measure_at(t)), 0.0, limits, confidence
        )
        lower, upper = map(measure_at, ends)
    return ProfileEstimate(
        value, float(lower), float(upper), confidence, _deviance=deviance
    )


def _by_likelihood(fit: ExtremeFit) -> ExtremeFit:
    if not isinstance(fit, ExtremeFit) or fit.method != "ml":
        raise ValueError(
            "fit must come from fit_gev, fit_gpd or fit_pot with method='ml'"
        )
    if not fit.converged:
        raise ValueError("the fit has not converged, so it has no likelihood interval")
    return fit
