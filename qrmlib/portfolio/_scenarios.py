"""Read risk-factor changes in any of the forms that a loss operator accepts."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks as check
from .._checks import FloatArray

_SINGLE = object()
PRICES_HINT = "pass their changes, such as np.log(prices).diff().dropna()"


def scenarios(
    changes: Any, names: pd.Index, kinds: Mapping[Hashable, str]
) -> tuple[FloatArray, Any]:
    """One row a scenario and one column a factor, and a tag for `labelled`."""
    rows: Any = None
    if isinstance(changes, pd.Series):
        named = changes.index.inferred_type == "string" or changes.index.equals(names)
        if len(names) == 1 and not named:
            changes = changes.to_frame(names[0])
        else:
            changes = changes.to_dict()
    if isinstance(changes, Mapping | pd.DataFrame):
        if missing := [name for name in names if name not in changes]:
            raise ValueError(
                f"changes lacks the risk factors {missing}; it has {list(changes)}"
            )
        if isinstance(changes, Mapping):
            changes = {name: changes[name] for name in names}
            if any(np.ndim(value) for value in changes.values()):
                dated = any(isinstance(v, pd.Series) for v in changes.values())
                changes = pd.DataFrame(changes)
                rows = changes.index if dated else None
            else:
                changes, rows = pd.DataFrame([changes]), _SINGLE
        else:
            changes, rows = changes[names], changes.index
    x = check.finite(changes, "changes")
    if x.ndim == 1 and len(names) == 1:
        x = x[:, None]
    elif x.ndim < 2:
        x, rows = x.reshape(1, -1), _SINGLE
    if x.ndim != 2 or x.shape[1] != len(names):
        raise ValueError(
            f"changes must have one column for each of {names.tolist()}, not shape "
            f"{x.shape}"
        )
    if len(x) == 0:
        raise ValueError("changes is empty")
    for name, column in zip(names, x.T, strict=True):
        series = isinstance(rows, pd.Index) and len(rows) > 1
        if series and kinds.get(name) == "log price" and column.min() > 1:
            raise ValueError(f"the changes in {name!r} look like prices; {PRICES_HINT}")
    return x, rows


def labelled(losses: FloatArray, rows: Any) -> Any:
    """Losses in the form in which their scenarios came."""
    if rows is _SINGLE:
        return float(losses[0])
    return losses if rows is None else pd.Series(losses, rows, name="loss")
