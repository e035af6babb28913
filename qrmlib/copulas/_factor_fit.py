"""Fitting a factor copula: by likelihood, by rank correlations, or by cell counts."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, stats

from .. import _checks as check
from .._checks import FloatArray, Seed
from .._derivatives import inverse_information
from ..distributions import GPD
from ._base import flips_of
from ._cells import cuts_of, observed_shares, shares
from ._dependence import rho_matrix, tau_matrix
from ._errors import likelihood_covariance
from ._factor import Factor
from ._fit import CopulaFit, title, unit_data

_HOW = {
    "ml": "likelihood",
    "tau": "Kendall's tau",
    "rho": "Spearman's rho",
    "cells": "cell counts",
}


class _Model:
    """The parameters, on scales where a step of 0.1 is a modest change."""

    def __init__(self, factor: Any, loadings: Any, dim: int, labels: Any) -> None:
        self._family = (
            check.option(factor, ("gpd", "t"), "factor")
            if isinstance(factor, str)
            else ""
        )
        first = self._law(0.2) if self._family else factor
        if isinstance(loadings, pd.DataFrame | pd.Series) and labels is not None:
            check.aligned(loadings.index.to_series(), labels, "loadings")
            loadings = loadings.loc[labels]
        given = (
            None if loadings is None else check.floats(np.array(loadings), "loadings")
        )
        base = Factor(
            first,
            1.0,
            None if given is None else np.where(np.isnan(given), 0.5, given),
            dim,
        )
        self._base, z = base, base._loadings
        self._free = (
            np.zeros(z.shape, bool)
            if given is None
            else np.isnan(given).reshape(z.shape)
        )
        names = list(range(dim)) if labels is None else list(labels)
        self._noises = 1 if dim == 2 else dim
        self.names = ["noise"] if dim == 2 else [f"noise[{name}]" for name in names]
        self.names += [f"loading[{names[j]},{k}]" for j, k in np.argwhere(self._free)]
        unit = math.log(np.mean([factor.scale for factor in base._drivers]))
        spans = [(unit, unit - 5, unit + 5)] * self._noises + [
            (0.5, -20, 20)
        ] * self._free.sum()
        if self._family:
            self.names.append("xi" if self._family == "gpd" else "nu")
            spans.append(
                (0.2, -0.5, 1.5) if self._family == "gpd" else (0.2, 0.005, 1.0)
            )
        self.start, self.low, self.high = np.transpose(spans)

    def _law(self, shape: float) -> Any:
        return GPD(shape, 1.0) if self._family == "gpd" else stats.t(1 / shape)

    def __call__(self, y: FloatArray) -> Factor:
        z = self._base._loadings.copy()
        z[self._free] = y[self._noises :][: self._free.sum()]
        noise = np.exp(y[: self._noises]) + np.zeros(len(z))
        return Factor(
            self._law(y[-1]) if self._family else self._base.factors, noise, z
        )

    def natural(self, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The parameters as they are reported, and their slopes."""
        values, slopes = y.copy(), np.ones(y.size)
        values[: self._noises] = slopes[: self._noises] = np.exp(y[: self._noises])
        if self._family == "t":
            values[-1], slopes[-1] = 1 / y[-1], -1 / y[-1] ** 2
        return values, slopes


class _Distance:
    """Statistics of the data, to be matched by those of the model."""

    def __init__(
        self, model: _Model, method: str, cells: Any, n_draws: int, rng: Seed
    ) -> None:
        self._model, self._method, self._cuts = model, method, cuts_of(cells)
        dim, k = model._base._loadings.shape
        self._pairs, self.draws = np.triu_indices(dim, 1), math.inf
        if method == "cells":
            self.draws = check.size(n_draws, "n_draws", dim + k, at_least=1000)
            normal = check.generator(rng).standard_normal((k + dim, self.draws))
            self._w, self._e = normal[:k], normal[k:]

    def observed(self, u: FloatArray) -> FloatArray:
        if self._method == "cells":
            return observed_shares(u, self._cuts)
        return (tau_matrix if self._method == "tau" else rho_matrix)(u)[self._pairs]

    def expected(self, y: FloatArray) -> FloatArray:
        copula = self._model(y)
        if self._method != "cells":
            value = (
                copula.kendall_tau() if self._method == "tau" else copula.spearman_rho()
            )
            return np.broadcast_to(value, (copula.dim,) * 2)[self._pairs]
        x = copula._signal(self._w) + copula._noise[:, None] * self._e
        limits = np.sort(x)[:, (self._cuts * x.shape[1]).astype(int)]
        bands = (x[:, None] >= limits[..., None]).sum(axis=1)
        return shares(bands, self._cuts.size + 1) + 0.5 / self.draws

    def scale(self, expected: FloatArray) -> FloatArray:
        return np.sqrt(expected) if self._method == "cells" else np.ones(expected.size)

    def slopes(
        self, f: Callable[[FloatArray], FloatArray], y: FloatArray
    ) -> FloatArray:
        """Counts move in jumps, so their differences need wide steps."""
        h = 0.04 if self._method == "cells" else 1e-3
        ends = [
            np.clip([y + move, y - move], self._model.low, self._model.high)
            for move in h * np.eye(y.size)
        ]
        return np.transpose(
            [(f(up) - f(down)) / (up - down).sum() for up, down in ends]
        )

    def minimise(self, u: FloatArray) -> optimize.OptimizeResult:
        seen, model = self.observed(u), self._model
        if seen.size < model.start.size or (model._family and self._method != "cells"):
            raise ValueError(
                f"{seen.size} rank correlation{'s' * (seen.size > 1)} cannot fix "
                f"{', '.join(model.names)}; give a distribution as the factor and "
                "fewer "
                "free loadings, or use method='cells'"
            )

        def gaps(y: FloatArray) -> FloatArray:
            return (seen - (e := self.expected(y))) / self.scale(e)

        # The search is shifted, since its first step is as long as its start.
        found = optimize.least_squares(
            lambda x: gaps(x - 1 + model.start),
            np.ones(model.start.size),
            lambda x: self.slopes(gaps, x - 1 + model.start),
            (model.low + 1 - model.start, model.high + 1 - model.start),
            method="dogbox",
            xtol=1e-3 if self._method == "cells" else 1e-7,
            gtol=1e-13,
        )
        found.x = found.x - 1 + model.start
        return found

    def covariance(self, u: FloatArray, y: FloatArray, free: Any) -> FloatArray:
        """The delta method, with the statistics' covariance from resampled ranks."""
        scale, generator = self.scale(self.expected(y)), np.random.default_rng(0)
        slopes = self.slopes(self.expected, y)[:, free] / scale[:, None]
        if not np.isfinite(inverse := inverse_information(slopes.T @ slopes)).all():
            return inverse
        moves = []
        for _ in range(200):
            rows = u[generator.integers(len(u), size=len(u))]
            ranks = stats.rankdata(rows, axis=0) / (len(u) + 1)
            moves.append(inverse @ slopes.T @ (self.observed(ranks) / scale))
        return np.atleast_2d(np.cov(np.transpose(moves))) * (1 + len(u) / self.draws)


def fit(
    u: Any,
    method: str,
    factor: Any,
    loadings: Any,
    cells: Any,
    n_draws: int,
    rotation: int,
    margins: str,
    rng: Seed,
) -> CopulaFit:
    check.option(method, tuple(_HOW), "method")
    given, labels, ranks = unit_data(u, method, margins)
    data = np.where(flips_of(rotation, given.shape[1]), 1 - given, given)
    model = _Model(factor, loadings, data.shape[1], labels)
    distance = _Distance(model, method, cells, n_draws, rng)
    if method != "ml":
        found = distance.minimise(data)
    elif len(model._base.factors) > 1:
        raise ValueError("with several factors, use method='cells', 'rho' or 'tau'")
    else:
        found = optimize.minimize(
            lambda y: -model(y).logpdf(data).mean(),
            model.start,
            method="SLSQP",
            bounds=np.c_[model.low, model.high],
            options={"eps": 1e-4, "ftol": 1e-3 / len(data)},
        )
    y = found.x
    free, (values, slopes) = (
        (y > model.low + 1e-3) & (y < model.high - 1e-3),
        model.natural(y),
    )
    for name, value in zip(np.array(model.names)[~free], values[~free], strict=True):
        check.doubt(f"{name} stopped at its bound of {value:.4g}; try another factor")
    if not found.success:
        check.doubt("the search for the estimates has not converged")

    def covariance() -> FloatArray:
        def build(part: FloatArray) -> Factor:
            return model(np.where(free, np.eye(y.size)[:, free] @ part, y))

        cov = np.diag(np.full(y.size, np.inf))
        if free.any():
            with np.errstate(all="ignore"):
                cov[np.ix_(free, free)] = np.outer(slopes[free], slopes[free]) * (
                    likelihood_covariance(
                        build, y[free], np.full(free.sum(), 2e-3), data, ranks
                    )
                    if method == "ml"
                    else distance.covariance(data, y, free)
                )
        return cov

    copula = model(y)
    copula.labels = labels
    return CopulaFit(
        copula.rotated(rotation),
        pd.Series(values, model.names),
        float(copula.logpdf(data).sum()),
        len(data),
        bool(found.success),
        method=method,
        allows_for_ranks=ranks,
        _covariance=covariance,
        _title=f"{title(Factor, rotation)} copula fitted to {len(data):,} rows "
        f"by {_HOW[method]}",
        _data=given.copy(),
        _refit=partial(
            fit,
            method=method,
            factor=factor,
            loadings=None
            if loadings is None
            else np.where(model._free, np.nan, model._base._loadings),
            cells=cells,
            n_draws=n_draws,
            rotation=rotation,
            margins=margins,
            rng=rng,
        ),
    )
