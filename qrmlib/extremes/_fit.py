"""What the fits of the GPD and the GEV have in common."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks as check
from .. import _derivatives
from .._checks import FloatArray
from .._labels import like
from ..distributions import GEV, GPD
from ..estimation import Fit
from ..estimation._results import Model
from . import _moments

FEWEST = 10
_NAMES = {GPD: pd.Index(["xi", "beta"]), GEV: pd.Index(["xi", "mu", "sigma"])}


@dataclass(frozen=True, repr=False, eq=False)
class ExtremeFit(Fit[Model]):
    """A `Fit` of a GPD or a GEV that keeps its data, for profiles and diagnostics.

    Attributes
    ----------
    data : Series or ndarray
        The excesses or the maxima, with their dates if they had any.
    method : str
        "ml" for maximum likelihood, or "pwm" for probability-weighted moments.
    """

    data: Any = field(kw_only=True)
    method: str = field(kw_only=True)
    _law: GPD | GEV = field(kw_only=True)

    @property
    def residuals(self) -> Any:
        """Minus the log of each value's tail probability.

        If the model is right they are independent and exponential with mean 1.
        """
        with np.errstate(divide="ignore"):
            values = -np.log(self._law.sf(self.data))
        return like(self.data, values, slice(None))


def refuse_constant(x: FloatArray, name: str) -> None:
    if x.min() == x.max():
        raise ValueError(f"{name} are constant, so they say nothing about a tail")


def snap(x: FloatArray, threshold: float) -> FloatArray:
    """The values, with those above the threshold by mere rounding moved onto it.

    Differences of quoted prices give such values, and the likelihood of a GPD would
    put a spike on their tiny excesses.
    """
    excesses = x[x > threshold] - threshold
    if excesses.size == 0:
        return x
    rank = 9 * excesses.size // 10
    noise = 1e-9 * np.partition(excesses, rank)[rank]
    if excesses.min() > noise:
        return x
    return np.where((x > threshold) & (x - threshold <= noise), threshold, x)


def fit_family(
    family: Any,
    maximise: Callable[[FloatArray], tuple[Any, bool]],
    data: Any,
    method: str,
    what: str,
    model: Callable[[Any], Any] = lambda law: law,
) -> ExtremeFit:
    """Fit `family` to checked data; `model` builds the fit's model from the result."""
    check.option(method, ("ml", "pwm"), "method")
    x = np.asarray(data)
    if x.size < FEWEST:
        raise ValueError(
            f"a fit needs at least {FEWEST} {what}, but there are {x.size}"
        )
    refuse_constant(x, f"the {what}")
    if method == "ml":
        law, converged = maximise(x)
        covariance = partial(_inverse_information, law, x)
    else:
        law, converged = _moments.estimate(family, x), True
        covariance = partial(_moments.jackknife, family, x)
    check.spread(law.beta if family is GPD else law.sigma, f"the sample of {what}")
    with np.errstate(all="ignore"):
        loglik = float(law._logpdf(x).sum())
    _doubts(law.xi, loglik, converged, method, what)
    params = pd.Series(
        np.array(list(vars(law).values())), _NAMES[family].view(), copy=False
    )
    return ExtremeFit(
        model(law),
        params,
        loglik,
        x.size,
        converged,
        _covariance=covariance,
        _title=f"{family.__name__} fitted to {x.size:,} {what}"
        + " by moments" * (method == "pwm"),
        data=data,
        method=method,
        _law=law,
    )


def _doubts(xi: float, loglik: float, converged: bool, method: str, what: str) -> None:
    if not converged:
        check.doubt(
            f"the likelihood keeps rising with xi, as it does when many {what} are "
            "equal or nearly so; the fit has not converged"
        )
    elif method == "pwm":
        if loglik == -np.inf:
            check.doubt(f"some of the {what} are impossible under the fitted model")
        elif xi >= 0.5:
            check.doubt(
                "moment estimates are unreliable for xi of 0.5 or more, and always "
                "below 1; use method='ml'"
            )
    elif xi == -1:
        check.doubt(
            "xi is held at its bound of -1, below which the likelihood is unbounded: "
            f"the {what} end abruptly"
        )
    elif xi <= -0.5:
        check.doubt("xi is below -0.5, where standard errors and intervals do not hold")


def _inverse_information(law: GPD | GEV, x: FloatArray) -> FloatArray:
    """Inverse of the observed information, worked out for scale 1 and location 0."""
    family: Any = type(law)
    location, scale = (law.mu, law.sigma) if isinstance(law, GEV) else (0.0, law.beta)
    z = (x - location) / scale
    centre = np.array([law.xi, 0, 1] if family is GEV else [law.xi, 1])
    units = np.r_[1, np.full(centre.size - 1, scale)]
    # Steps must not carry an end of the support past the data.
    room = min(1, (1 + law.xi * z).min()) / (1 + abs(law.xi))
    if law.xi == -1 or room < 1e-9:
        return np.diag(np.full(centre.size, np.inf))

    def loglik(rows: FloatArray) -> FloatArray:
        return np.array([family(*row).logpdf(z).sum() for row in rows])

    information = -_derivatives.hessian(
        loglik, centre, np.full(centre.size, 1e-3 * room)
    )
    return _derivatives.inverse_information(information) * np.outer(units, units)
