"""The generalised Pareto distribution fitted to excesses over a threshold."""

from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg

from .. import _checks as check
from .._checks import FloatArray
from .._labels import like
from ..distributions import GPD
from ..estimation import Fit
from ._fit import FEWEST, ExtremeFit, fit_family, refuse_constant, snap
from ._likelihood import maximise_gpd
from ._spliced import Spliced, Tail

_BOTH = pd.Index(["xi_lower", "beta_lower", "xi_upper", "beta_upper"])


def fit_gpd(excesses: ArrayLike, *, method: str = "ml") -> ExtremeFit[GPD]:
    r"""Fit a generalised Pareto distribution to excesses over a threshold.

    Maximum likelihood maximises, over :math:`\xi \ge -1` and :math:`\beta > 0`,

    .. math:: -n \log\beta - (1 + 1/\xi) \sum_i \log(1 + \xi y_i/\beta).

    Parameters
    ----------
    excesses : array_like
        Ten or more positive amounts.
    method : {"ml", "pwm"}
        Maximum likelihood, with errors from the observed information; or
        probability-weighted moments, with jackknife errors, for :math:`\xi < 1/2`.

    Returns
    -------
    ExtremeFit
        With the parameters `xi` and `beta`.

    Examples
    --------
    >>> fit = fit_gpd(GPD(xi=0.3, beta=2).sample(50_000, rng=1))
    >>> fit.params.round(1).tolist()
    [0.3, 2.0]
    """
    y = check.sample(excesses, "excesses")
    if y.min() <= 0:
        raise ValueError(
            f"excesses must be positive, not {y.min():g}; for losses use fit_pot"
        )
    return fit_family(
        GPD, maximise_gpd, like(excesses, y.copy(), slice(None)), method, "excesses"
    )


def fit_pot(
    losses: ArrayLike,
    threshold: float | None = None,
    *,
    n_excesses: int | None = None,
    method: str = "ml",
) -> ExtremeFit[Spliced]:
    """Peaks over threshold: keep the sample below a threshold, and fit a GPD above.

    Parameters
    ----------
    losses : array_like
        All the losses, and not only the large ones.
    threshold : float, optional
        The loss above which the GPD applies. A loss that is above it only by a
        rounding error counts as equal to it.
    n_excesses : int, optional
        In place of `threshold`: put it at the next loss below so many. Losses that
        tie with it stay in the body, which leaves fewer excesses.
    method : {"ml", "pwm"}
        As for `fit_gpd`.

    Returns
    -------
    ExtremeFit
        With the parameters `xi` and `beta`. Its `model` is the whole loss
        distribution, and `n_obs` counts the excesses.

    Examples
    --------
    >>> import qrmlib as qrm
    >>> fit = fit_pot(qrm.datasets.danish_fire()["total"], threshold=10)
    >>> fit.n_obs, round(qrm.value_at_risk(fit.model, 0.99), 2)
    (109, 27.29)
    """
    x = check.sample(losses, "losses")
    u = _threshold(x, threshold, n_excesses)
    x = snap(x, u)
    above = x > u
    count = np.count_nonzero(above)
    if count < FEWEST:
        refuse_constant(x, "losses")
        raise ValueError(
            f"a fit needs at least {FEWEST} excesses, but {count} losses are above the "
            f"threshold of {u:g}; the largest is {x.max():g}"
        )

    def spliced(law: GPD) -> Spliced:
        return Spliced(x[~above], Tail(u, count / x.size, law))

    excesses = like(losses, x[above] - u, above)
    return fit_family(GPD, maximise_gpd, excesses, method, "excesses", spliced)


def fit_two_tails(
    losses: ArrayLike,
    lower: float | None = None,
    upper: float | None = None,
    *,
    n_excesses: int | None = None,
    method: str = "ml",
) -> Fit[Spliced]:
    """Peaks over threshold at both ends, for a variable with two long tails.

    Parameters
    ----------
    losses, method
        As for `fit_pot`.
    lower, upper : float, optional
        The two thresholds.
    n_excesses : int, optional
        In their place, the number of excesses at each end.

    Returns
    -------
    Fit
        With the parameters `xi_lower`, `beta_lower`, `xi_upper` and `beta_upper`.

    Examples
    --------
    >>> import qrmlib as qrm
    >>> fit = fit_two_tails(qrm.datasets.bmw_siemens()["bmw"], n_excesses=200)
    >>> fit.n_obs, fit.model.ppf([0, 1]).tolist()
    (400, [-inf, inf])
    """
    x = check.sample(losses, "losses")
    if n_excesses is None and (lower is None or upper is None):
        raise ValueError("give either both thresholds, lower and upper, or n_excesses")
    low = -_threshold(
        -x, None if lower is None else -check.number(lower, "lower"), n_excesses
    )
    high = _threshold(
        x, None if upper is None else check.number(upper, "upper"), n_excesses
    )
    if low > high:
        raise ValueError(f"the tails overlap: the thresholds are {low:g} and {high:g}")
    refuse_constant(x, "losses")
    x = -snap(-snap(x, high), -low)
    left = fit_family(GPD, maximise_gpd, low - x[x < low], method, "lower excesses")
    right = fit_family(GPD, maximise_gpd, x[x > high] - high, method, "upper excesses")
    model = Spliced(
        x[(x >= low) & (x <= high)],
        Tail(high, right.n_obs / x.size, right.model),
        Tail(low, left.n_obs / x.size, left.model),
    )
    return Fit(
        model,
        pd.Series(
            np.r_[left.params.values, right.params.values], _BOTH.view(), copy=False
        ),
        left.loglik + right.loglik,
        left.n_obs + right.n_obs,
        left.converged and right.converged,
        _covariance=partial(_independent, left, right),
        _title=f"GPDs fitted to {left.n_obs:,} and {right.n_obs:,} excesses",
    )


def _independent(*fits: Fit) -> FloatArray:
    return linalg.block_diag(*(fit.cov for fit in fits))


def _threshold(x: FloatArray, threshold: float | None, n_excesses: int | None) -> float:
    if (threshold is None) == (n_excesses is None):
        raise ValueError("give either a threshold or n_excesses")
    if n_excesses is None:
        return check.number(threshold, "threshold")
    k = check.count(n_excesses, "n_excesses", at_least=FEWEST)
    if k >= x.size:
        raise ValueError(f"n_excesses must be below the {x.size} losses, not {k}")
    return float(np.partition(x, -k - 1)[-k - 1])
