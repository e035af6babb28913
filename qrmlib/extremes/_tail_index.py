"""The shape of a tail from its k largest losses."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check
from ..distributions import GPD
from ..estimation import Estimate, Fit
from ._curves import descending, shape_estimates
from ._spliced import Spliced, Tail


def hill(losses: ArrayLike, k: int) -> Fit[Spliced]:
    r"""Hill's estimate of the tail index :math:`1/\xi` of a power tail.

    With :math:`u` the k-th largest loss, and the sum running over the k largest,

    .. math:: \hat\xi = \frac1k \sum_{i=1}^k \log(L_i/u).

    Parameters
    ----------
    losses : array_like
        All the losses. The k largest must be positive, and their zero must be a true
        zero: the estimate changes if a constant is added.
    k : int
        How many of the largest to use.

    Returns
    -------
    Fit
        With the tail index as the parameter `alpha`. Its `model` is the sample with
        its k largest replaced by the tail :math:`(k/n)(x/u)^{-1/\hat\xi}`.

    Examples
    --------
    >>> import qrmlib as qrm
    >>> round(float(hill(qrm.datasets.danish_fire()["total"], 300).params["alpha"]), 4)
    1.4357
    """
    top, k = descending(losses), check.count(k, "k", at_least=2)
    if k > top.size:
        raise ValueError(f"k must be at most the {top.size} losses, not {k}")
    u = float(top[k - 1])
    if u <= 0:
        raise ValueError(
            f"Hill's estimator takes logarithms, so the {k} largest losses must be "
            f"positive, but only {np.count_nonzero(top > 0)} are"
        )
    if top[0] == u:
        raise ValueError(f"the {k} largest losses are equal; choose a larger k")
    xi = float(np.log(top[:k] / u).mean())
    return Fit(
        Spliced(top[k:], Tail(u, k / top.size, GPD(xi, xi * u))),
        pd.Series({"alpha": 1 / xi}),
        loglik=float(-k * (np.log(xi * u) + xi + 1)),
        n_obs=k,
        converged=True,
        _title=f"Power tail fitted to the {k:,} largest losses",
        _covariance=partial(np.array, [[1 / (k * xi**2)]]),
    )


def pickands(losses: ArrayLike, k: int, *, confidence: float = 0.95) -> Estimate:
    r"""Pickands' estimate of the shape :math:`\xi`, which may have either sign.

    With :math:`L_j` for the j-th largest loss,

    .. math:: \hat\xi = \log_2 \frac{L_k - L_{2k}}{L_{2k} - L_{4k}}.

    Examples
    --------
    >>> pickands([10, 4, 2, 1], k=1).value
    1.0
    """
    return _at(
        shape_estimates(losses, "pickands", confidence=confidence), k, confidence
    )


def moment_estimator(
    losses: ArrayLike, k: int, *, confidence: float = 0.95
) -> Estimate:
    r"""The moment estimate of the shape :math:`\xi`, which may have either sign.

    With :math:`M_j` the mean of :math:`\log^j(L_i/u)` over the k largest losses, and
    :math:`u` the next largest, which must be positive,

    .. math:: \hat\xi = M_1 + 1 - \tfrac12 \big(1 - M_1^2/M_2\big)^{-1}.

    Examples
    --------
    >>> round(moment_estimator(np.exp([3, 1, 0]), k=2).value, 3)
    0.5
    """
    return _at(shape_estimates(losses, "moment", confidence=confidence), k, confidence)


def _at(curve: pd.DataFrame, k: int, confidence: float) -> Estimate:
    if check.count(k, "k") not in curve.index:
        raise ValueError(
            f"the estimator is undefined at k = {k}: these losses allow k from "
            f"{curve.index[0]} to {curve.index[-1]}, except where they are tied"
        )
    row = curve[curve.index == k].to_dict("records")[0]
    return Estimate(row["xi"], row["lower"], row["upper"], confidence, row["std_error"])
