"""What all the joint distributions have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import linalg

from .. import _checks as check
from .._checks import FloatArray, Seed
from ..distributions import Distribution, as_distribution
from ..distributions._base import plain
from ._matrices import cholesky


class Labelled:
    """A model of `dim` variables, which may have names."""

    dim: int
    labels: pd.Index | None

    def __repr__(self) -> str:
        names = "" if self.labels is None else f": {check.some(self.labels, 6)}"
        return f"<{type(self).__name__} in {self.dim} dimensions{names}>"

    @property
    def _names(self) -> pd.Index:
        return pd.RangeIndex(self.dim) if self.labels is None else self.labels

    def _vector(self, values: FloatArray) -> Any:
        if self.labels is None:
            return values.copy()
        return pd.Series(values, self.labels, copy=True)

    def _matrix(self, values: FloatArray) -> Any:
        if self.labels is None:
            return values.copy()
        return pd.DataFrame(values, self.labels, self.labels, copy=True)

    def _aligned(self, values: Any, name: str) -> Any:
        if self.labels is None:
            return values
        if isinstance(values, pd.DataFrame):
            check.aligned(values.columns.to_series(), self.labels, name)
            return values[self.labels]
        return check.aligned(values, self.labels, name)

    def _as_vector(
        self, values: Any, name: str, *, broadcast: bool = False
    ) -> FloatArray:
        vector = check.finite(self._aligned(values, name), name)
        if vector.ndim == 0 and broadcast:
            return np.full(self.dim, vector)
        if vector.shape != (self.dim,):
            found = vector.size if vector.ndim == 1 else f"shape {vector.shape}"
            raise ValueError(f"{name} must have {self.dim} entries, not {found}")
        return vector.copy()

    def _as_matrix(self, values: Any, name: str) -> FloatArray:
        if isinstance(values, pd.DataFrame) and self.labels is not None:
            values = self._aligned(self._aligned(values, name).T, name).T
        matrix = np.atleast_2d(check.finite(values, name))
        if matrix.shape != (self.dim, self.dim):
            raise ValueError(
                f"{name} must be {self.dim} by {self.dim}, not of shape {matrix.shape}"
            )
        return matrix.copy()

    def _as_rows(self, x: Any, name: str = "x") -> FloatArray:
        points = np.atleast_1d(check.finite(self._aligned(x, name), name))
        if points.ndim > 2 or points.shape[-1] != self.dim:
            raise ValueError(
                f"{name} must have {self.dim} columns, not shape {points.shape}"
            )
        return points

    def _positions(
        self, names: Any, argument: str = "the variables"
    ) -> NDArray[np.intp]:
        listed = list(names) if pd.api.types.is_list_like(names) else [names]
        for name in listed:
            check.label(name, f"each of {argument}")
        wanted = pd.Index(listed)
        found = self._names.get_indexer(wanted)
        if wanted.empty or (found < 0).any() or not wanted.is_unique:
            raise ValueError(
                f"for {argument}, choose among {check.some(self._names)}, each at "
                f"most once, and not {listed}"
            )
        return found


def labels_of(*parameters: Any) -> pd.Index | None:
    """The labels of the first parameter that has any."""
    for values in parameters:
        if isinstance(values, pd.Series | pd.DataFrame):
            labels = values.axes[-1]
            if not labels.is_unique:
                raise ValueError(
                    f"the label {labels[labels.duplicated()][0]!r} repeats"
                )
            return labels
    return None


class Joint(Labelled, ABC):
    """X = mu + A Y, where A A' = sigma, and Y has the identity as its dispersion."""

    def __init__(self, mu: ArrayLike, sigma: ArrayLike) -> None:
        self.labels = labels_of(mu, sigma)
        self._mu = check.sample(np.atleast_1d(check.finite(mu, "mu")), "mu").copy()
        self.dim = self._mu.size
        if self.labels is not None and len(self.labels) != self.dim:
            raise ValueError(f"sigma must be {self.dim} by {self.dim} to match mu")
        self._sigma = self._as_matrix(sigma, "sigma")
        self._root = cholesky(self._sigma, "sigma")

    @property
    def mu(self) -> Any:
        """The centre."""
        return self._vector(self._mu)

    @property
    def sigma(self) -> Any:
        """The dispersion matrix."""
        return self._matrix(self._sigma)

    def sample(self, n: int, rng: Seed = None) -> Any:
        """Draw `n` rows: a DataFrame if the model has labels, else an array."""
        n, generator = check.size(n, "n", self.dim), check.generator(rng)
        normal = generator.standard_normal((n, self.dim))
        with np.errstate(all="ignore"):
            x = check.draws(self._mu + self._deviations(normal, generator))
        return x if self.labels is None else pd.DataFrame(x, columns=self.labels)

    def mahalanobis(self, x: ArrayLike) -> Any:
        r"""Squared distance :math:`(x-\mu)^\top\Sigma^{-1}(x-\mu)` of each row."""
        return self._by_row(x, lambda y: (y * y).sum(axis=-1))

    def logpdf(self, x: ArrayLike) -> Any:
        """Logarithm of the density at one point, or at each row."""
        return (
            self._by_row(x, self._log_density)
            - np.log(np.diag(self._root)).sum().item()
        )

    def pdf(self, x: ArrayLike) -> Any:
        """Density at one point, or at each row."""
        return np.exp(self.logpdf(x))

    def linear(self, weights: ArrayLike, constant: float = 0.0) -> Distribution:
        """The one-dimensional distribution of ``constant + weights @ X``."""
        w = self._as_vector(weights, "weights")
        centre = check.number(constant, "constant") + float(w @ self._mu)
        scale = math.hypot(*w @ self._root)
        return as_distribution(self._margin(centre, scale, w) if scale else [centre])

    def _whiten(self, deviations: FloatArray) -> FloatArray:
        return linalg.solve_triangular(self._root, deviations.T, lower=True).T

    def _by_row(self, x: ArrayLike, of: Callable[[FloatArray], FloatArray]) -> Any:
        points = self._as_rows(x)
        with np.errstate(all="ignore"):
            values = of(self._whiten(np.atleast_2d(points) - self._mu))
        if isinstance(x, pd.DataFrame):
            return pd.Series(values, x.index)
        return plain(values.reshape(points.shape[:-1]))

    def _part(self, rows: NDArray[np.intp], mu: FloatArray) -> Any:
        """A centre for some of the variables, with their names."""
        return mu if self.labels is None else pd.Series(mu, self.labels[rows])

    @abstractmethod
    def _deviations(self, normal: FloatArray, rng: np.random.Generator) -> FloatArray:
        """Draws of X - mu, made from standard normal rows."""

    @abstractmethod
    def _log_density(self, y: FloatArray) -> FloatArray: ...

    @abstractmethod
    def _margin(self, centre: float, scale: float, weights: FloatArray) -> Any: ...
