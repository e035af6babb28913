"""Data matrices and dispersion matrices: checking, scaling and naming them."""

from typing import Any

import numpy as np
import pandas as pd

from .. import _checks as check
from .._checks import FloatArray
from .._labels import doubt_prices


def observations(
    x: Any, name: str = "x", *, full_rank: bool = True, squared: bool = False
) -> tuple[FloatArray, pd.Index | None]:
    """Rows of data with no constant column, and the columns' labels if any."""
    if isinstance(x, pd.Series):
        x = x.to_frame()
    data = check.finite(x, name)
    data = data[:, None] if data.ndim == 1 else data
    if data.ndim != 2 or data.size == 0:
        raise ValueError(
            f"{name} must be a table of observations, not of shape {data.shape}"
        )
    n, d = data.shape
    if full_rank and n <= d:
        raise ValueError(f"{name} needs more rows than columns, but has {n} and {d}")
    labels = x.columns if isinstance(x, pd.DataFrame) else None
    names = pd.RangeIndex(d) if labels is None else labels
    if not names.is_unique:
        raise ValueError(f"{name} repeats the column {names[names.duplicated()][0]!r}")
    spread = np.ptp(np.asfortranarray(data), axis=0)  # far faster by columns
    if not spread.all():
        raise ValueError(
            f"column {names.tolist()[spread.argmin()]!r} of {name} is constant"
        )
    if squared:
        for j in spread.argmin(), spread.argmax():
            check.spread(spread[j], f"column {names[j]} of {name}")
    if not full_rank:
        return data, labels
    correlation = np.atleast_2d(np.corrcoef(data / spread, rowvar=False))
    values, vectors = np.linalg.eigh(correlation)
    if values[0] < 1e-12 * d:
        involved = names[np.abs(vectors[:, 0]) > 1e-4].tolist()
        raise ValueError(
            f"columns {involved} of {name} are collinear; drop one of them"
        )
    return data, labels


def changes(
    x: Any, name: str = "x", *, full_rank: bool = True
) -> tuple[FloatArray, pd.Index | None]:
    """`observations` that should be returns or other changes, and not levels."""
    data, labels = observations(x, name, full_rank=full_rank, squared=True)
    doubt_prices(data, name)
    return data, labels


def labelled(values: FloatArray, labels: pd.Index | None) -> Any:
    return values if labels is None else pd.Series(values, labels)


def named(
    name: str, values: FloatArray, labels: Any, columns: Any = None, offset: int = 0
) -> dict[str, float]:
    """Entries under keys such as sigma[a,b].

    A matrix without `columns` is symmetric, and gives its triangle from `offset` up.
    """
    if values.ndim == 1:
        return {f"{name}[{a}]": v for a, v in zip(labels, values, strict=True)}
    pairs: Any = np.ndindex(values.shape)
    if columns is None:
        columns, pairs = labels, zip(*np.triu_indices(len(values), offset), strict=True)
    return {f"{name}[{labels[i]},{columns[j]}]": values[i, j] for i, j in pairs}


def correlation_of(cov: FloatArray) -> FloatArray:
    """One covariance matrix, or a stack of them, scaled to a unit diagonal."""
    scale = np.sqrt(np.diagonal(cov, axis1=-2, axis2=-1))
    return cov / (scale[..., :, None] * scale[..., None, :])


def cholesky(matrix: FloatArray, name: str) -> FloatArray:
    """Lower triangular A with A A' equal to a symmetric positive definite matrix."""
    scale = np.sqrt(np.abs(np.diag(matrix)))
    if (np.abs(matrix - matrix.T) > 1e-8 * np.outer(scale, scale)).any():
        raise ValueError(f"{name} is not symmetric")
    # Rounding decides whether a singular matrix factorises, so that is no test.
    if not scale.all() or np.linalg.eigvalsh(matrix / np.outer(scale, scale))[
        0
    ] < 1e-14 * len(scale):
        raise ValueError(
            f"{name} is not positive definite: its smallest eigenvalue is "
            f"{np.linalg.eigvalsh(matrix)[0]:.3g}"
        )
    return np.linalg.cholesky(matrix).astype(float)


def correlation_matrix(
    corr: Any, size: int, name: str, labels: pd.Index | None = None
) -> tuple[FloatArray, FloatArray]:
    """A valid matrix and its Cholesky factor. One number stands for every pair."""
    if isinstance(corr, pd.DataFrame) and labels is not None:
        for axis in corr.axes:
            check.aligned(axis.to_series(), labels, name)
        corr = corr.loc[labels, labels]
    matrix = check.finite(corr, name).copy()
    if matrix.ndim == 0:
        matrix = np.where(np.eye(size), 1, matrix)
    if matrix.shape != (size, size):
        raise ValueError(
            f"{name} must be {size} by {size}, not of shape {matrix.shape}"
        )
    if np.abs(np.diag(matrix) - 1).max() > 1e-8:
        raise ValueError(f"{name} must have ones on its diagonal")
    return matrix, cholesky(matrix, name)
