"""Fitting a family of copulas, by likelihood or by rank correlations."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg

from .. import _checks as check
from .._checks import FloatArray
from ..estimation import Fit
from ..multivariate._matrices import named, observations
from ._base import Copula, flips_of
from ._dependence import rho_matrix, table_of, tau_matrix
from ._elliptical import EllipticalCopula, Gaussian, StudentT, from_ranks
from ._errors import likelihood_covariance, rank_influence
from ._families import Clayton
from ._family import Family
from ._likelihood import NU_RANGE, EllipticalLikelihood, maximise, search_box
from ._quick import log_likelihood
from ._unit import inside

_MATRICES = {"tau": tau_matrix, "rho": rho_matrix}
_MEASURES = {"tau": "kendall_tau", "rho": "spearman_rho"}


@dataclass(frozen=True, repr=False, eq=False)
class CopulaFit(Fit[Copula]):
    """A `Fit` of a copula. Its parameters are `theta`, or `rho` and `nu`.

    In more than two dimensions the correlations are ``rho[a,b]``. The standard errors
    assume independent rows. A copula with no density has a `loglik` of minus infinity.

    Attributes
    ----------
    method : str
        "ml", "tau" or "rho".
    allows_for_ranks : bool
        Whether the standard errors allow for margins that were estimated by ranks. If
        not, they treat the margins as known.
    """

    method: str = field(kw_only=True)
    allows_for_ranks: bool = field(kw_only=True)
    _data: FloatArray = field(kw_only=True)
    _refit: Callable[[FloatArray], "CopulaFit"] = field(kw_only=True)

    def _summary(self) -> tuple[list[str], pd.DataFrame]:
        lines, table = super()._summary()
        how = (
            "allow for margins from ranks"
            if self.allows_for_ranks
            else "treat the margins as known"
        )
        return [*lines, f"the standard errors {how}"], table


def fit(family: Any, u: Any, method: str, rotation: int, margins: str) -> CopulaFit:
    check.option(method, ("ml", "tau", "rho"), "method")
    if not issubclass(family, Family | Gaussian | StudentT):
        raise ValueError(f"{family.__name__} has no parameters to fit")
    given, labels, ranks = unit_data(u, method, margins)
    flips = flips_of(rotation, given.shape[1])
    data = inside(np.where(flips, 1 - given, given) if any(flips) else given)
    with np.errstate(all="ignore"):
        if issubclass(family, EllipticalCopula):
            observations(
                data if labels is None else pd.DataFrame(data, columns=labels), "u"
            )
            estimate = _elliptical(family, data, labels, method, ranks)
        else:
            estimate = _explicit(family, data, method, ranks)
    model, params, loglik, converged, covariance = estimate
    model.labels = labels
    if not converged:
        check.doubt("the search for the maximum of the likelihood has not converged")
    how = {"ml": "likelihood", "tau": "Kendall's tau", "rho": "Spearman's rho"}[method]
    name = title(family, rotation)
    return CopulaFit(
        model.rotated(rotation),
        pd.Series(np.array(list(params.values())), _index(tuple(params)).copy()),
        loglik,
        len(data),
        converged,
        method=method,
        allows_for_ranks=ranks,
        _covariance=partial(_quietly, covariance),
        _title=f"{name} copula fitted to {len(data):,} rows by {how}",
        _data=given.copy(),
        _refit=partial(fit, family, method=method, rotation=rotation, margins=margins),
    )


def unit_data(
    u: Any, method: str, margins: str
) -> tuple[FloatArray, pd.Index | None, bool]:
    """The data, their labels, and whether the errors are to allow for ranks."""
    check.option(margins, ("auto", "ranks", "known"), "margins")
    given, labels = table_of(u, "u")
    if not 0 < given.min() <= given.max() < 1:
        raise ValueError(
            f"u must lie strictly between 0 and 1, but runs from {given.min():g} to "
            f"{given.max():g}; turn data into such values with pseudo_observations"
        )
    if len(given) < 10:
        raise ValueError(f"u needs at least 10 rows, not {len(given)}")
    # Mean ranks add up to the same total whatever the ties. Other values seldom do.
    means = np.array([column.mean() for column in given.T])
    are_ranks = np.ptp(means) < 1e-12
    if np.abs(means - 0.5).max() > 0.1 + 1.5 / math.sqrt(len(given)):
        check.doubt("the columns of u are far from uniform; use pseudo_observations")
    ranks = method != "ml" or margins == "ranks" or (margins == "auto" and are_ranks)
    return given, labels, bool(ranks)


_index = lru_cache(16)(pd.Index)  # making one takes a tenth of a quick fit


def title(family: type, rotation: int) -> str:
    name = family.__name__
    return (
        f"survival {name}"
        if rotation == 180
        else name + f" at {rotation}°" * bool(rotation)
    )


def _quietly(covariance: Callable[[], FloatArray]) -> FloatArray:
    with np.errstate(all="ignore"):
        return covariance()


def _explicit(family: Any, u: FloatArray, method: str, ranks: bool) -> tuple[Any, ...]:
    dim, names = u.shape[1], list(family._SEARCH)
    loglik = log_likelihood(family, u)
    if method == "ml":
        if not family.has_density:
            raise ValueError(
                f"{family.__name__} has no density, and so no likelihood; a family "
                "with one parameter can use method='tau'"
            )
        box = search_box(family, u)
        theta, converged = maximise(family, loglik, u, box)
    else:
        box = np.array(
            [family._narrowed(span, dim) for span in family._SEARCH.values()]
        )
        value = _MATRICES[method](u)[np.triu_indices(dim, 1)].mean()
        model = family._matching(_MEASURES[method], value, dim, strict=False)
        theta, converged = np.array([getattr(model, names[0])]), True
    room = np.minimum(theta - box[:, 0], box[:, 1] - theta)
    for name, value in zip(np.array(names)[room <= 0], theta[room <= 0], strict=True):
        if family is Clayton and method == "ml" and value < 0:
            check.doubt(
                f"theta stopped at its bound of {value:.4g}, since below -1/2 the "
                "density is unbounded; use method='tau' or a rotation"
            )
            continue
        check.doubt(
            f"{name} stopped at its bound of {value:.4g}: {family.__name__} cannot "
            "reach these data; try another family or a rotation"
        )
    covariance = partial(_explicit_covariance, family, theta, room, u, method, ranks)
    return (
        family._build(theta, dim),
        dict(zip(names, theta, strict=True)),
        loglik(theta) if family.has_density else -math.inf,
        converged,
        covariance,
    )


def _explicit_covariance(
    family: Any,
    theta: FloatArray,
    room: FloatArray,
    u: FloatArray,
    method: str,
    ranks: bool,
) -> FloatArray:
    cov, free = np.diag(np.full(theta.size, np.inf)), room > 0
    steps = np.minimum(1e-4 * (1 + np.abs(theta)), room / 100)[free]

    def build(values: FloatArray) -> Copula:
        return family._build(
            np.where(free, np.eye(free.size)[:, free] @ values, theta), u.shape[1]
        )

    if free.any() and method == "ml":
        cov[np.ix_(free, free)] = likelihood_covariance(
            build, theta[free], steps, u, ranks
        )
    elif free.any():
        up, down = (
            getattr(build(theta + h), _MEASURES[method])() for h in (steps, -steps)
        )
        cov[:] = (
            rank_influence(u, method).mean(axis=1).var()
            / len(u)
            * (2 * steps / (up - down)) ** 2
        )
    return cov


def _elliptical(
    family: Any, u: FloatArray, labels: pd.Index | None, method: str, ranks: bool
) -> tuple[Any, ...]:
    student, dim = issubclass(family, StudentT), u.shape[1]
    if student and method == "rho":
        raise ValueError("Spearman's rho of a t copula depends on nu; use method='tau'")
    likelihood = EllipticalLikelihood(u)
    if method != "ml":
        likelihood.corr = from_ranks(_MATRICES[method](u), method)
    nu = likelihood.best_nu(fit_corr=method == "ml") if student else math.inf
    if not student and method == "ml":
        likelihood.at(nu, fit_corr=True)
    if nu in NU_RANGE:
        why = "; a Gaussian copula will do" * (nu > 1)
        check.doubt(f"nu stopped at its bound of {nu:g}{why}")
    corr = likelihood.corr
    matrix = corr if labels is None else pd.DataFrame(corr, labels, labels)
    model = StudentT(matrix, nu) if student else Gaussian(matrix)
    params = (
        {"rho": corr[0, 1]} if dim == 2 else named("rho", corr, model._names, offset=1)
    )
    params |= {"nu": nu} if student else {}
    return (
        model,
        params,
        float(model._logpdf(u).sum()),
        likelihood.converged,
        partial(_elliptical_covariance, model, u, method, ranks),
    )


def _elliptical_covariance(
    model: EllipticalCopula, u: FloatArray, method: str, ranks: bool
) -> FloatArray:
    upper, corr = np.triu_indices(model.dim, 1), model._corr
    rho, free_nu = corr[upper], model.nu < math.inf and model.nu not in NU_RANGE
    step = 1e-4 * np.linalg.eigvalsh(corr)[0]

    def build(values: FloatArray) -> Copula:
        matrix = np.eye(model.dim)
        matrix[upper] = matrix.T[upper] = values[: rho.size]
        return StudentT(matrix, values[-1]) if free_nu else model._with(matrix)

    nu = np.array([model.nu] * free_nu)
    if method == "ml":
        cov = likelihood_covariance(
            build, np.r_[rho, nu], np.r_[0 * rho + step, 1e-4 * nu], u, ranks
        )
    else:
        slopes = (
            np.pi / 2 * np.sqrt(1 - rho**2)
            if method == "tau"
            else np.pi / 3 * np.sqrt(1 - rho**2 / 4)
        )
        cov = np.atleast_2d(np.cov((rank_influence(u, method) * slopes).T)) / len(u)
        if free_nu:  # with the correlations taken as known
            cov = linalg.block_diag(
                cov,
                likelihood_covariance(
                    lambda v: build(np.r_[rho, v]), nu, 1e-4 * nu, u, ranks
                ),
            )
    return linalg.block_diag(cov, np.inf) if model.nu in NU_RANGE else cov
