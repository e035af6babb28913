"""Quantiles and shortfalls of a sample by selection, in time linear in its size.

A table holds one sample in each column.
"""

import numpy as np
from numpy.typing import NDArray

from .._checks import FloatArray
from ..distributions._base import rounded_level


def sample_quantile(x: FloatArray, levels: FloatArray, upper: bool) -> FloatArray:
    """Lower or upper quantiles of the empirical distribution."""
    counts = _count_from_top(len(x), levels, upper)
    return _largest(x, counts)[-counts]


def sample_shortfall(x: FloatArray, levels: FloatArray) -> FloatArray:
    """Expected shortfalls of the empirical distribution."""
    counts = _count_from_top(len(x), levels, upper=False)
    top = _largest(x, counts)
    sizes = len(x) * (1 - levels)
    pairs = zip(counts, sizes, strict=True)
    return np.array([top[-k] + (top[-k:] - top[-k]).sum(0) / size for k, size in pairs])


def _count_from_top(n: int, levels: FloatArray, upper: bool) -> NDArray[np.int64]:
    """Each quantile is the k-th largest value; this is k."""
    cdf, sf = rounded_level(levels, upper)
    k = np.where(levels > 0.5, np.floor(n * sf) + 1, n + 1 - np.ceil(n * cdf))
    return k.clip(1, n).astype(np.int64)


def _largest(x: FloatArray, counts: NDArray[np.int64]) -> FloatArray:
    """The largest values, with the k-th largest in place k from the end for each k."""
    most = int(counts.max(initial=1))
    if x.ndim == 1 and x.size > 100_000 and most < x.size // 8:
        # A thinned sample suggests a cut-off that spares copying most of x. Should it
        # keep too few, as it may in periodic data, all of x is used.
        thinned = x[::97]
        kept = 2 * most // 97 + 20
        candidates = x[x >= np.partition(thinned, -kept)[-kept]]
        x = candidates if candidates.size >= most else x
    top = np.partition(x, -most, axis=0)[-most:]
    if counts.size > 8:
        top.sort(axis=0)
    else:
        for k in np.unique(counts)[-2::-1]:
            top[len(top) - most + 1 :].partition(-k, axis=0)
            most = int(k)
    return top
