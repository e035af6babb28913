"""The first stage of every multivariate GARCH fit: the mean, and each volatility."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, optimize

from .. import _checks as check
from .._checks import FloatArray
from .._derivatives import inverse_information
from .._labels import check_dates
from ..timeseries import GarchFit, fit_garch
from ..timeseries._search import NU_RANGE
from ._dynamic import Dynamic, DynamicFit
from ._matrices import changes, named
from ._stacks import log_likelihood, whiten


@dataclass(frozen=True)
class FirstStage:
    """A VAR(1) by least squares, and GARCH(1, 1) for each column of its errors."""

    x: Any
    data: FloatArray
    labels: pd.Index | None
    ar: int
    innovations: str
    mu: FloatArray
    phi: FloatArray
    margins: list[GarchFit]
    doubts: list[str]

    @property
    def names(self) -> pd.Index:
        return pd.RangeIndex(self.mu.size) if self.labels is None else self.labels

    @property
    def student(self) -> bool:
        return self.innovations == "t"

    def each(self, name: str) -> FloatArray:
        return np.array([fit.params[name] for fit in self.margins])

    def covariance(self) -> FloatArray:
        """Of mu, phi, omega, alpha and beta, with none between different stages."""
        d = self.mu.size
        fits = [fit if self.student else fit.sandwich for fit in self.margins]
        cov = linalg.block_diag(*(fit.cov.iloc[:4, :4] for fit in fits))
        order = np.arange(4 * d).reshape(d, 4).T.ravel()
        cov = cov[np.ix_(order, order)]
        if not self.ar:
            return cov
        errors = np.transpose([fit._history.errors for fit in self.margins])
        lags = self.data[:-1] - self.data[:-1].mean(axis=0)
        pulls = lags @ inverse_information(lags.T @ lags)
        by_phi = (errors[1:, :, None] * pulls[:, None, :]).reshape(len(lags), -1)
        lift = np.linalg.inv(np.eye(d) - self.phi)
        corr = np.corrcoef(np.transpose([fit.residuals for fit in self.margins]).T)
        by_mu = lift @ (corr * np.outer(*[np.sqrt(np.diag(cov)[:d])] * 2)) @ lift.T
        return linalg.block_diag(by_mu, by_phi.T @ by_phi, cov[d:, d:])

    def result(
        self,
        model: Dynamic,
        params: dict[str, float],
        converged: bool,
        title: str,
        covariance: Any,
    ) -> DynamicFit:
        """`params` are those of the covariances."""
        with check.collected_doubts():
            run = model.filter(self.x)._run
        z, log_det = whiten(run.covariances[:-1], run.errors)
        mean = named("mu", model._mu, self.names)
        mean |= named("phi", model._phi, self.names, self.names) if self.ar else {}
        if not converged:
            check.doubt(
                "the search for the maximum of the likelihood has not converged"
            )
        elif np.abs(np.linalg.eigvals(model._phi)).max() >= 1:
            check.doubt("the VAR is not stationary: x may have a trend, or be prices")
        elif self.student and not NU_RANGE[0] * 1.001 < model.nu < NU_RANGE[1] * 0.9:
            why = (
                "no heavier than normal" if model.nu > 3 else "too heavy for a variance"
            )
            check.doubt(f"nu is at its bound, with {model.nu:.3g}: the tails are {why}")
        return DynamicFit(
            model,
            pd.Series(mean | params | ({"nu": model.nu} if self.student else {})),
            float(
                log_likelihood((z * z).sum(axis=1), log_det, model.dim, model.nu).sum()
            ),
            len(z),
            converged,
            _covariance=covariance,
            _title=f"{'VAR(1)–' * self.ar}{title}-{self.innovations} fitted to "
            f"{len(z):,} rows of {model.dim}",
            _run=run,
        )


def first_stage(x: Any, ar: int, innovations: str) -> FirstStage:
    check.option(innovations, ("normal", "t"), "innovations")
    if check.count(ar, "ar", at_least=0) > 1:
        raise ValueError(f"ar must be 0 or 1, not {ar}")
    data, labels = changes(x)
    check_dates(x, "x")
    n, d = data.shape
    if d < 2:
        raise ValueError(
            "x needs at least two columns; for one, use timeseries.fit_garch"
        )
    if n < (needed := 50 + 2 * d):
        raise ValueError(f"x needs at least {needed} rows, not {n}")
    mean, scale, phi = data.mean(axis=0), data.std(axis=0), np.zeros((d, d))
    errors = data - mean
    if ar:
        z = errors / scale
        phi = np.linalg.lstsq(z[:-1], z[1:])[0].T * scale[:, None] / scale
        errors[1:] -= errors[:-1] @ phi.T
    margins, doubts = [], []
    for name, column in zip(
        range(d) if labels is None else labels, errors.T, strict=True
    ):
        with check.collected_doubts() as found:
            margins.append(fit_garch(column, innovations=innovations))
        # A margin's own nu is not part of the joint model.
        doubts += [
            f"column {name!r}: {text}" for text in found if not text.startswith("nu")
        ]
    shift = np.linalg.solve(np.eye(d) - phi, [fit.model.mu for fit in margins])
    return FirstStage(
        x, data, labels, int(ar), innovations, mean + shift, phi, margins, doubts
    )


def best_nu(distances: FloatArray, dim: int) -> float:
    """The degrees of freedom of the likeliest t with the identity as its covariance."""
    search = optimize.minimize_scalar(
        lambda eta: -log_likelihood(distances, 0, dim, 1 / eta).sum(),
        bounds=(1 / NU_RANGE[1], 1 / NU_RANGE[0]),
        options={"xatol": 1e-9},
    )
    return 1 / search.x
