"""The columns that describe a book of loans, checked and lined up."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks as check
from .._checks import FloatArray


def columns(
    given: dict[str, Any], labels: pd.Index | None = None
) -> tuple[list[FloatArray], pd.Index | None]:
    """Numbers, arrays and Series as arrays of one shape, Series matched by name."""
    given = {k: pd.Series(v) if isinstance(v, dict) else v for k, v in given.items()}
    labels = next((v.index for v in given.values() if isinstance(v, pd.Series)), labels)
    arrays = {
        name: check.finite(
            v if labels is None else check.aligned(v, labels, name), name
        )
        for name, v in given.items()
    }
    shapes = {name: array.shape for name, array in arrays.items() if array.ndim}
    if len(set(shapes.values())) > 1:
        found = " and ".join(
            f"{name} has shape {shape}" for name, shape in shapes.items()
        )
        raise ValueError(f"each loan needs one entry, but {found}")
    return [array.copy() for array in np.broadcast_arrays(*arrays.values())], labels


@dataclass(frozen=True)
class Loans:
    """What each loan loses in default, its chance, and its row of a table."""

    loss: FloatArray
    default_prob: FloatArray
    table: FloatArray
    labels: pd.Index | None
    table_columns: pd.Index | None


def loans(exposure: Any, default_prob: Any, lgd: Any, table: Any, name: str) -> Loans:
    """`table` is a number for all, a number for each loan, or a row for each."""
    table = pd.Series(table) if isinstance(table, dict) else table
    names = table.columns if isinstance(table, pd.DataFrame) else None
    labelled = isinstance(table, pd.Series | pd.DataFrame)
    given = {"exposure": exposure, "default_prob": default_prob, "lgd": lgd}
    (size, p, share), labels = columns(given, table.index if labelled else None)
    if labelled and labels is not None and not table.index.equals(labels):
        check.aligned(table.index.to_series(), labels, name)
        table = table.loc[labels]
    rows = check.finite(table, name)
    if size.ndim == 0:
        n = len(rows) if rows.ndim else 1
        size, p, share = (np.full(n, x) for x in (size, p, share))
    check.greater_than(check.sample(size, "exposure"), 0, "exposure", or_equal=True)
    if rows.ndim > 2 or (rows.ndim and len(rows) != size.size) or not rows.size:
        raise ValueError(
            f"{name} must be one number, or have an entry or a row for each of the "
            f"{size.size} loans, but has shape {rows.shape}"
        )
    rows = np.full(size.size, rows) if rows.ndim == 0 else rows
    return Loans(
        size * check.levels(share, "lgd", closed=True),
        check.levels(p, "default_prob", closed=True),
        rows.reshape(size.size, -1).copy(),
        labels,
        names,
    )
