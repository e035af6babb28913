"""Take any kind of loss to a measure, and put its labels on the result."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import FloatArray
from ..distributions import Discrete, Distribution, as_distribution
from ..distributions._base import plain
from ..distributions._convert import is_distribution


def apply(
    measure: Callable[[Distribution], Any],
    loss: Any,
    weights: ArrayLike | None,
    *,
    on_sample: Callable[[FloatArray], Any] | None = None,
    level: FloatArray | None = None,
) -> Any:
    """Evaluate `measure`, or its fast path `on_sample` where there are no weights.

    With a `level`, both return one value for each level in a flat array. `on_sample`
    takes all the columns of a table at once, and adds a last axis for them.
    """
    shape = () if level is None else level.shape
    if is_distribution(loss):
        if weights is not None:
            raise ValueError("weights belong to a sample, but loss is a distribution")
        return plain(np.reshape(measure(as_distribution(loss)), shape))

    table = check.finite(loss, "loss")
    if table.ndim not in (1, 2):
        raise ValueError(
            "loss must be a sample, a table of samples in columns or a distribution, "
            f"not of shape {table.shape}"
        )
    if table.size == 0:
        raise ValueError("loss is empty")
    mass = None
    if weights is not None:
        if isinstance(loss, pd.Series | pd.DataFrame):
            weights = check.aligned(weights, loss.index, "weights")
        mass = check.weights(weights, len(table), "weights")
        mass = mass / mass.max()
        mass /= mass.sum()

    if on_sample and mass is None:
        values = on_sample(table)
    else:
        columns = table.reshape(len(table), -1).T
        values = np.stack([measure(Discrete(x, mass)) for x in columns], axis=-1)
    values = plain(np.reshape(values, shape + table.shape[1:]))
    if not isinstance(loss, pd.DataFrame) or values.ndim > 2:
        return values
    if level is None or level.ndim == 0:
        return pd.Series(values, index=loss.columns)
    return pd.DataFrame(
        values, index=pd.Index(level, name="level"), columns=loss.columns
    )
