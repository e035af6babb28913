"""Factor models, with factors that are observed or that must be inferred."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg, optimize

from .. import _checks as check
from .._checks import FloatArray
from .._derivatives import inverse_information
from .._labels import same_rows
from ..estimation import Fit
from ._base import labels_of
from ._matrices import changes, correlation_of, labelled, named
from ._normal import Normal

_LEAST_SPECIFIC = 0.002


class FactorModel(Normal):
    r"""A `Normal` vector whose dependence all comes from a few common factors.

    .. math::

        X = \mu + B (F - E[F]) + \varepsilon, \qquad \Sigma = B \Omega B^\top + \Psi

    Parameters
    ----------
    mu : array_like or Series
        The mean of X.
    loadings : array_like or DataFrame
        B, with a row for each variable and a column for each factor. It is kept as a
        DataFrame.
    specific : float, array_like or Series
        The variances of the uncorrelated errors, which make the diagonal of Ψ.
    factor_cov : array_like, optional
        Ω, by default the identity.

    Examples
    --------
    >>> FactorModel([0, 0], [[1], [2]], specific=1).cov()
    array([[2., 2.],
           [2., 5.]])
    """

    def __init__(
        self,
        mu: ArrayLike,
        loadings: ArrayLike,
        specific: ArrayLike,
        factor_cov: ArrayLike | None = None,
    ) -> None:
        check.moderate(check.table(loadings, "loadings"), "loadings")
        table = pd.DataFrame(loadings)  # type: ignore[arg-type]
        has_names = isinstance(loadings, pd.Series | pd.DataFrame)
        self.labels = labels_of(mu, table.T if has_names else None, specific)
        self.dim = check.finite(mu, "mu").size
        b = self._as_rows(table.T if has_names else table.T.to_numpy(), "loadings.T").T
        self.loadings = pd.DataFrame(b, self._names, table.columns, copy=True)
        own = self._as_vector(specific, "specific", broadcast=True)
        self.specific = self._vector(check.greater_than(own, 0, "specific"))
        omega: Any = np.eye(b.shape[1]) if factor_cov is None else factor_cov
        with check.renamed(sigma="factor_cov"):
            self._factors = Normal(pd.Series(0.0, table.columns), omega)
        common = b @ self._factors._root
        centre = self._vector(self._as_vector(mu, "mu"))
        super().__init__(centre, common @ common.T + np.diag(own))

    @property
    def factor_cov(self) -> pd.DataFrame:
        """The covariance matrix of the factors."""
        return self._factors.sigma

    @property
    def explained(self) -> Any:
        """The share of each variable's variance that comes from the factors."""
        return 1 - self.specific / np.diag(self._sigma)

    def scores(self, x: ArrayLike) -> pd.DataFrame:
        r"""For each row, the best guess at its factors, less their mean.

        .. math:: E[F - E[F] \mid X = x] = \Omega B^\top \Sigma^{-1} (x - \mu)
        """
        slopes = linalg.cho_solve(
            (self._root, True), self.loadings @ self._factors._sigma
        )
        values = (np.atleast_2d(self._as_rows(x)) - self._mu) @ slopes
        rows = x.index if isinstance(x, pd.DataFrame) else None
        return pd.DataFrame(values, rows, self.loadings.columns)


def fit_observed_factors(x: ArrayLike, factors: ArrayLike) -> Fit[FactorModel]:
    """Regress each column of x on the factors, by least squares.

    Parameters
    ----------
    x : array_like or DataFrame
        One row for each observation. It may have more columns than rows.
    factors : array_like, Series or DataFrame
        The same rows of the factors.

    Returns
    -------
    Fit
        With the parameters ``intercept[a]``, ``loading[a,f]`` and ``specific[a]``.
        Variances have the divisor n. The likelihood is that of x given the factors.

    Examples
    --------
    >>> fit = fit_observed_factors([[1, 0], [2, 1], [2, 4], [5, 3]], [0, 1, 2, 3])
    >>> fit.model.loadings.round(9).to_numpy()
    array([[1.2],
           [1.2]])
    """
    data, labels = changes(x, full_rank=False)
    f, names = changes(factors, "factors")
    same_rows(x, factors, "x", "factors")
    n, design = len(data), f - f.mean(axis=0)
    b = np.linalg.lstsq(design / design.std(axis=0), data)[0].T / design.std(axis=0)
    specific = (data - design @ b.T).var(axis=0)
    if (exact := specific < 1e-14 * data.var(axis=0)).any():
        column = exact.argmax() if labels is None else labels[exact.argmax()]
        raise ValueError(f"column {column} of x is collinear with the factors; drop it")
    loadings = pd.DataFrame(b, labels, names) if labels is not None else b
    model = FactorModel(
        labelled(data.mean(axis=0), labels), loadings, specific, design.T @ design / n
    )
    if names is not None:
        model.loadings.columns = model._factors.labels = names
    params = named("intercept", model._mu - b @ f.mean(axis=0), model._names)
    params |= named("loading", b, model._names, model.loadings.columns)
    params |= named("specific", specific, model._names)
    return Fit(
        model,
        pd.Series(params),
        float(-n / 2 * (np.log(2 * np.pi * specific) + 1).sum()),
        n,
        True,
        _covariance=partial(_regression_covariance, f, specific),
    )


def _regression_covariance(f: FloatArray, specific: FloatArray) -> FloatArray:
    design = np.c_[np.ones(len(f)), f]
    cov = np.kron(np.diag(specific), inverse_information(design.T @ design))
    places = np.arange(len(cov)).reshape(specific.size, -1)
    order = np.r_[places[:, 0], places[:, 1:].ravel()]
    return linalg.block_diag(
        cov[np.ix_(order, order)], np.diag(2 * specific**2 / len(f))
    )


def fit_factor_analysis(x: ArrayLike, n_factors: int) -> Fit[FactorModel]:
    r"""Fit a `FactorModel` with hidden, uncorrelated factors by maximum likelihood.

    Rotating the factors leaves the model unchanged. The rotation returned makes
    :math:`B^\top\Psi^{-1}B` diagonal, with the strongest factor first.

    Parameters
    ----------
    x : array_like or DataFrame
        One row for each observation.
    n_factors : int
        Few enough that the model has no more parameters than a free covariance matrix.

    Returns
    -------
    Fit
        With the parameters ``mu[a]``, ``loading[a,f]`` and ``specific[a]``, for factors
        numbered from 1. AIC and BIC allow for the rotation.

    Examples
    --------
    >>> x = FactorModel([0, 0, 0], [[1], [2], [3]], 1).sample(50_000, rng=1)
    >>> fit_factor_analysis(x, 1).model.loadings[1].round(1).tolist()
    [1.0, 2.0, 3.0]
    """
    data, labels = changes(x)
    (n, d), k = data.shape, check.count(n_factors, "n_factors")
    if k >= d or (d - k) ** 2 < d + k:
        most = max(j for j in range(d) if (d - j) ** 2 >= d + j)
        raise ValueError(f"{d} columns determine at most {most} factors, not {k}")
    scale, corr = data.std(axis=0), correlation_of(np.cov(data.T))

    def profile(log_specific: FloatArray) -> tuple[float, FloatArray, FloatArray]:
        # Given the specific variances, the best loadings are eigenvectors.
        root = np.exp(log_specific / 2)
        values, vectors = np.linalg.eigh(corr / np.outer(root, root))
        kept = np.where(np.arange(d) >= d - k, np.maximum(values, 1), 1)
        ratios = values / kept
        loadings = (root[:, None] * vectors * np.sqrt(kept - 1))[:, : -k - 1 : -1]
        return (ratios - np.log(ratios) - 1).sum(), vectors**2 @ (1 - ratios), loadings

    unexplained = 1 / np.diag(np.linalg.inv(corr))
    searches = [
        optimize.minimize(
            lambda u: profile(u)[:2],
            np.log(np.maximum(share * unexplained, _LEAST_SPECIFIC)),
            jac=True,
            bounds=[(np.log(_LEAST_SPECIFIC), 0)] * d,
            options={"ftol": 1e-15, "gtol": 1e-9, "maxiter": 2000},
        )
        for share in (1 - k / (2 * d), 0.3)
    ]
    best = min(searches, key=lambda search: search.fun)
    b, specific = profile(best.x)[2], np.exp(best.x)
    b *= np.where(b.sum(axis=0) < 0, -1, 1)
    held = specific < 1.0001 * _LEAST_SPECIFIC
    model = FactorModel(
        labelled(data.mean(axis=0), labels), scale[:, None] * b, scale**2 * specific
    )
    model.loadings.columns = model._factors.labels = pd.RangeIndex(
        1, k + 1, name="factor"
    )
    converged = bool(np.abs(best.jac[~held]).max(initial=0) < 1e-4)
    if not converged:
        check.doubt("the search for the maximum of the likelihood has not converged")
    elif held.any():
        check.doubt(
            f"the factors explain all the variance of {model._names[held].tolist()}; "
            "try "
            "fewer factors, or principal components"
        )
    params = named("mu", model._mu, model._names)
    params |= named("loading", scale[:, None] * b, model._names, model.loadings.columns)
    params |= named("specific", scale**2 * specific, model._names)
    return Fit(
        model,
        pd.Series(params),
        float(model.logpdf(data).sum()),
        n,
        converged,
        _covariance=partial(_hidden_covariance, b, specific, scale, n),
        _n_constraints=k * (k - 1) // 2,
    )


def _hidden_covariance(
    b: FloatArray, specific: FloatArray, scale: FloatArray, n: int
) -> FloatArray:
    """The inverse of the expected information, along the directions that are free."""
    (d, k), sigma = b.shape, b @ b.T + np.diag(specific)
    eye, precision = np.eye(d), np.linalg.inv(sigma)
    # Each parameter moves sigma by u v' + v u'.
    u = np.r_[np.repeat(eye, k, axis=0), eye]
    v = np.r_[np.tile(b.T, (d, 1)), eye / 2]
    cross = u @ precision @ v.T
    information = n * ((u @ precision @ u.T) * (v @ precision @ v.T) + cross * cross.T)
    constraints = np.zeros((k * (k - 1) // 2 + 1, len(u)))
    for row, i, j in zip(constraints[1:], *np.triu_indices(k, 1), strict=True):
        row[i : d * k : k], row[j : d * k : k] = b[:, j] / specific, b[:, i] / specific
        row[d * k :] = -b[:, i] * b[:, j] / specific**2
    free = linalg.null_space(constraints)
    inverse = inverse_information(free.T @ information @ free)
    known = np.isfinite(inverse).all()
    cov = free @ inverse @ free.T if known else np.diag(np.full(len(u), np.inf))
    units = np.r_[scale, np.repeat(scale, k), scale**2]
    return linalg.block_diag(sigma / n, cov) * np.outer(units, units)
