"""Checks on data matrices and dispersion matrices."""

from typing import Any

import numpy as np
import pandas as pd

from .. import _checks as check
from .._checks import FloatArray


def observations(x: Any, name: str = "x") -> tuple[FloatArray, pd.Index | None]:
    """Rows of data that span all their columns, and the columns' labels if any."""
    if isinstance(x, pd.Series):
        x = x.to_frame()
    data = check.finite(x, name)
    data = data[:, None] if data.ndim == 1 else data
    if data.ndim != 2 or data.size == 0:
        raise ValueError(
            f"{name} must be a table of observations, not of shape {data.shape}"
        )
    n, d = data.shape
    if n <= d:
        raise ValueError(f"{name} needs more rows than columns, but has {n} and {d}")
    labels = x.columns if isinstance(x, pd.DataFrame) else None
    names = pd.RangeIndex(d) if labels is None else labels
    if not names.is_unique:
        raise ValueError(f"{name} repeats the column {names[names.duplicated()][0]!r}")
    spread = np.ptp(data, axis=0)
    if not spread.all():
        raise ValueError(
            f"column {names.tolist()[spread.argmin()]!r} of {name} is constant"
        )
    correlation = np.atleast_2d(np.corrcoef(data / spread, rowvar=False))
    values, vectors = np.linalg.eigh(correlation)
    if values[0] < 1e-12 * d:
        involved = names[np.abs(vectors[:, 0]) > 1e-4].tolist()
        raise ValueError(
            f"columns {involved} of {name} are collinear; drop one of them"
        )
    return data, labels


def cholesky(matrix: FloatArray, name: str) -> FloatArray:
    """Lower triangular A with A A' equal to a symmetric positive definite matrix."""
    scale = np.sqrt(np.abs(np.diag(matrix)))
    if (np.abs(matrix - matrix.T) > 1e-8 * np.outer(scale, scale)).any():
        raise ValueError(f"{name} is not symmetric")
    try:
        return np.linalg.cholesky(matrix).astype(float)
    except np.linalg.LinAlgError:
        raise ValueError(
            f"{name} is not positive definite: its smallest eigenvalue is "
            f"{np.linalg.eigvalsh(matrix)[0]:.3g}"
        ) from None
