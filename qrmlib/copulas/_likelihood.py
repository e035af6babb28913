"""Maximising a copula's likelihood."""

import math
from typing import Any

import numpy as np
from scipy import optimize, special

from .._checks import FloatArray
from ..multivariate._matrices import correlation_of
from . import _t
from ._dependence import rho_matrix
from ._elliptical import log_constant
from ._families import Clayton
from ._quick import LogLikelihood, quick_maximum

NU_RANGE = (0.5, 200.0)


def search_box(family: Any, u: FloatArray) -> FloatArray:
    box = np.array(
        [family._narrowed(span, u.shape[1]) for span in family._SEARCH.values()]
    )
    if family is Clayton and u.shape[1] == 2:
        first, second = 1 + np.log(u.T)
        if first @ second > 1e-3:  # the likelihood rises from independence
            return box.clip(0)

        # A negative theta empties a corner, and below -1/2 the density is unbounded.
        def room(theta: float) -> float:
            return float((u**-theta).sum(axis=1).min() - 1)

        box[0, 0] = (
            -0.5 if room(-0.5) > 0 else optimize.brentq(room, -0.5, 0) * (1 - 1e-9)
        )
    return box


def maximise(
    family: Any, loglik: LogLikelihood, u: FloatArray, box: FloatArray
) -> tuple[FloatArray, bool]:
    """For a family with a few parameters, each within its row of the box."""
    if (quick := quick_maximum(family, loglik, u)) is not None:
        return np.array([quick]), True
    low, high = family._spread(box.T)

    def values(position: Any) -> FloatArray:
        return np.minimum(np.maximum(family._gathered(position), box[:, 0]), box[:, 1])

    def cost(position: Any) -> float:
        total = -loglik(values(position))
        return total if total < 1e12 else 1e12 * (2 + float(np.abs(position).sum()))

    if len(box) == 1:
        search = optimize.minimize_scalar(
            cost, bounds=(low[0], high[0]), options={"xatol": 1e-5}
        )
        ends = [end for end in (0, 1) if abs(search.x - (low, high)[end][0]) < 1e-3]
        if ends and cost((low, high)[ends[0]]) <= search.fun + 1e-9:
            return box[:, ends[0]], True
        return values(search.x), bool(search.success and search.fun < 1e12)
    starts = [low + (high - low) * share for share in (0.1, 0.3, 0.5)]
    if "rho" in family._SEARCH:
        starts = [np.clip(family._spread(np.r_[rho_matrix(u)[0, 1], 6, 0]), low, high)]
    options = {"ftol": 1e-12, "gtol": 1e-7, "eps": 1e-6}
    bounds = list(zip(low, high, strict=True))
    search = optimize.minimize(
        lambda x: cost(x) / len(u),
        min(starts, key=cost),
        bounds=bounds,
        options=options,
    )
    position = search.x
    found = np.where(
        position <= low,
        box[:, 0],
        np.where(position >= high, box[:, 1], values(position)),
    )
    return found, bool(
        np.abs(search.jac[(position > low) & (position < high)]).max(initial=0) < 1e-3
    )


class EllipticalLikelihood:
    """Ranks repeat from column to column, so each distinct tail is inverted once."""

    def __init__(self, u: FloatArray) -> None:
        (self.n, self.dim), columns = u.shape, u.T.copy()
        tails = np.minimum(columns, 1 - columns)
        _, first, self._where, self._counts = np.unique(
            np.log(tails).round(12),
            return_index=True,
            return_inverse=True,
            return_counts=True,
        )
        self._tails, self._signs = tails.ravel()[first], np.sign(columns - 0.5)
        self.corr = np.corrcoef(special.ndtri(columns))
        self.converged = True

    def at(self, nu: float, fit_corr: bool) -> float:
        """The log-likelihood at this nu, with `corr` as it is or at its best."""
        sizes = -_t.ppf(nu, self._tails)
        x = self._signs * sizes[self._where].reshape(self._signs.shape)
        if fit_corr:
            self._improve(x, nu)
        distances = (np.linalg.inv(self.corr) @ x * x).sum(axis=0)
        total = self.n * (
            log_constant(nu, self.dim) - np.linalg.slogdet(self.corr)[1] / 2
        )
        if nu == math.inf:
            return float(total + (self._counts @ sizes**2 - distances.sum()) / 2)
        total -= (nu + self.dim) / 2 * np.log1p(distances / nu).sum()
        return float(total + (nu + 1) / 2 * self._counts @ np.log1p(sizes**2 / nu))

    def _improve(self, x: FloatArray, nu: float) -> None:
        """At the maximum, P = S + P L P with S a weighted covariance, L diagonal."""
        corr, share = self.corr, 1.0
        for round_ in range(500):
            weights: Any = 1.0
            if nu < math.inf:
                weights = (nu + self.dim) / (
                    nu + (np.linalg.inv(corr) @ x * x).sum(axis=0)
                )
            cov = (weights * x) @ x.T / self.n
            step = (
                cov
                + (corr * np.linalg.solve(corr * corr, 1 - np.diag(cov))) @ corr
                - corr
            )
            share *= 0.5 if round_ % 60 == 59 else 1  # a slow end is usually a cycle
            while np.linalg.eigvalsh(corr + share * step)[0] < 1e-9 and share > 1e-9:
                step /= 2
            corr = correlation_of(corr + share * (step + step.T) / 2)
            if np.abs(step).max() < 1e-7:
                break
        self.corr, self.converged = corr, round_ < 499

    def best_nu(self, fit_corr: bool) -> float:
        low, high = 1 / NU_RANGE[1], 1 / NU_RANGE[0]
        search = optimize.minimize_scalar(
            lambda root: -self.at(root**-2, fit_corr),
            bounds=(math.sqrt(low), math.sqrt(high)),
            options={"xatol": 2e-5},
        )
        nu = next(
            (end for end in NU_RANGE if abs(search.x**-2 / end - 1) < 2e-3),
            search.x**-2,
        )
        self.at(nu, fit_corr)
        return float(nu)
