"""Importance sampling."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from .. import _checks as check
from .. import _chunks
from .._checks import FloatArray, Seed
from .._numerics import running_total
from ..distributions import Discrete
from ..multivariate import Normal

_NUMBERS_AT_ONCE = 2**21


class ImportanceSample(Discrete):
    r"""Losses drawn from a changed distribution, weighted back to the true one.

    It is a loss distribution, with the unbiased tail

    .. math:: \hat P(L > x) = \frac1n \sum_{i=1}^n W_i \, 1\{L_i > x\}.

    The ratios are not rescaled to add up to :math:`n`: their sum is ruled by a few
    draws far from the tail, and dividing by it would ruin the estimate. The smallest
    losses take up the difference, so only the upper tail is to be trusted.

    Parameters
    ----------
    losses : array_like
        The simulated losses :math:`L_i`.
    ratios : array_like
        The likelihood ratios :math:`W_i`: true density over sampling density.

    Examples
    --------
    >>> round(ImportanceSample([1, 5, 9, 12], [2.0, 1.0, 0.1, 0.02]).sf(8), 6)
    0.03
    """

    def __init__(self, losses: ArrayLike, ratios: ArrayLike) -> None:
        if isinstance(losses, pd.Series):
            ratios = check.aligned(ratios, losses.index, "ratios")
        self.losses = check.sample(losses, "losses").copy()
        self.ratios = check.weights(ratios, self.losses.size, "ratios").copy()
        order = np.argsort(-self.losses)
        mass = self.ratios[order] / order.size
        mass = np.minimum(mass, (1 - np.r_[0, running_total(mass)[:-1]]).clip(0))
        mass[-1] += max(1 - mass.sum(), 0)
        super().__init__(self.losses[order], mass)

    def __repr__(self) -> str:
        return f"<ImportanceSample of {self.losses.size:,} losses>"


def importance_sample(
    loss: Callable[[Any], ArrayLike],
    model: Normal,
    shift: ArrayLike,
    n: int,
    *,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> ImportanceSample:
    r"""Simulate losses with the mean of normal risk-factor changes shifted.

    Moving the mean by :math:`m` is the exponential tilt with
    :math:`\theta = \Sigma^{-1} m`. A draw :math:`x` has the likelihood ratio

    .. math:: W = \exp\big(-\theta^\top (x - \mu) + \tfrac12 \theta^\top m\big).

    Parameters
    ----------
    loss : callable
        Takes rows of changes and returns their losses, as `Portfolio.loss` does.
    model : qrmlib.multivariate.Normal
        The true distribution of the changes.
    shift : array_like or Series
        What to add to the mean; see `choose_shift`.
    n : int
        How many losses to simulate.
    rng, executor, progress
        See "Larger jobs" in the library reference.

    Examples
    --------
    A normal variable exceeds 6 with probability 9.9e-10:

    >>> sample = importance_sample(lambda x: x[:, 0], Normal(0, 1), [6], 100_000, rng=1)
    >>> f"{sample.sf(6):.0e}"
    '1e-09'
    """
    of_standard = _in_standard_units(loss, model)
    m = np.atleast_1d(check.finite(model._aligned(shift, "shift"), "shift"))
    if m.shape != (model.dim,):
        raise ValueError(f"shift must have {model.dim} entries, not shape {m.shape}")
    centre = np.linalg.solve(model._root, m)
    if (distance := math.hypot(*centre)) > 30:
        raise ValueError(
            f"the shift is {distance:.3g} standard deviations long, so every "
            "likelihood "
            "ratio would vanish; give it in the units of the risk-factor changes"
        )
    generator = check.generator(rng)
    sizes = _chunks.pieces(check.size(n, "n", 8), _NUMBERS_AT_ONCE // model.dim)
    # Drawing is quick beside most losses, so only they go to the workers.
    draws = ((centre + generator.standard_normal((k, model.dim)),) for k in sizes)
    job = partial(_losses_and_ratios, of_standard, centre)
    parts = _chunks.run(job, draws, sizes, executor, progress)
    return ImportanceSample(*np.concatenate(list(parts), axis=1))


def _losses_and_ratios(
    loss: Callable[[FloatArray], FloatArray], centre: Any, z: FloatArray
) -> FloatArray:
    return np.array([loss(z), np.exp(centre @ centre / 2 - z @ centre)])


def choose_shift(
    loss: Callable[[Any], ArrayLike],
    model: Normal,
    *,
    level: float | None = None,
    threshold: float | None = None,
) -> Any:
    r"""The shift that centres a simulation on the likeliest way to a large loss.

    For a `threshold`, this leads to the likeliest change that loses so much. For a
    `level` :math:`\alpha`, it leads to the worst change within the Mahalanobis
    distance :math:`\Phi^{-1}(\alpha)`, which loses about the value-at-risk.

    Parameters
    ----------
    loss, model
        As for `importance_sample`. The loss must be continuous.
    level, threshold : float
        Give one of the two.

    Returns
    -------
    Series or ndarray
        What to add to the mean; zero if the event is not rare.

    Warns
    -----
    DoubtfulResultWarning
        If the search comes upon a second, separate way to such a loss. No single shift
        serves both. The search is local and can miss one.

    Examples
    --------
    >>> model = Normal([0, 0], [[1, 0], [0, 1]])
    >>> choose_shift(lambda x: x @ [3, 4], model, threshold=25).round(4)
    array([3., 4.])
    """
    f = _in_standard_units(loss, model)
    if level is not None and threshold is None:
        radius = max(float(special.ndtri(check.level(level))), 0.0)
    elif threshold is not None and level is None:
        radius = _distance_to(f, model.dim, check.number(threshold, "threshold"))
    else:
        raise ValueError("give either level or threshold")
    if radius == 0:
        return model._vector(np.zeros(model.dim))
    peaks = _worst_points(f, model.dim, radius)
    values = f(peaks)
    best = peaks[values.argmax()]
    # A rival matters if it reaches the same loss one standard deviation further out.
    apart = np.linalg.norm(peaks - best, axis=1) > radius
    if (apart & (f(peaks * (1 + 1 / radius)) >= values.max())).any():
        check.doubt(
            "large losses also arise in another direction, which this shift will "
            "hardly "
            "ever sample; the estimates may be too low and their errors too small"
        )
    return model._vector(model._root @ best)


def _in_standard_units(
    loss: Callable[[Any], ArrayLike], model: Normal
) -> Callable[[FloatArray], FloatArray]:
    """The loss as a function of independent standard normal variables."""
    if not isinstance(model, Normal):
        raise ValueError(
            "model must be a qrmlib.multivariate.Normal, not a "
            f"{type(model).__name__}; "
            "for another model, draw the losses yourself and use ImportanceSample"
        )
    if not callable(loss):
        raise ValueError(
            "loss must be a function of the changes, such as portfolio.loss"
        )
    return partial(_loss_at, loss, model)


def _loss_at(
    loss: Callable[[Any], ArrayLike], model: Normal, z: FloatArray
) -> FloatArray:
    x = model._mu + z @ model._root.T
    rows = x if model.labels is None else pd.DataFrame(x, columns=model.labels)
    values = check.finite(loss(rows), "the loss")
    if values.shape not in ((len(z),), (len(z), 1)):
        raise ValueError(f"loss must return one value a row, not shape {values.shape}")
    return values.ravel()


def _worst_points(
    f: Callable[[FloatArray], FloatArray], dim: int, radius: float
) -> FloatArray:
    """Local maxima of f on a sphere: from the worst start, and from its opposite."""
    axes = np.r_[np.eye(dim), -np.eye(dim)]
    # Far enough out, even a loss that is flat near the mean shows which way it rises.
    starts = axes
    if np.ptp(f(radius * axes)) == 0 and radius > 0:
        for distance in (10.0, 30.0, 100.0):
            if (slope := np.subtract(*f(distance * axes).reshape(2, dim))).any():
                starts = np.array([slope / np.linalg.norm(slope)])
                break
    values = f(radius * starts)
    unit = np.abs(values - f(np.zeros((1, dim)))).max() or 1.0

    def objective(direction: FloatArray) -> tuple[float, FloatArray]:
        near = np.r_[[direction], direction + 1e-5 * axes]
        gain = -f(radius * near / np.linalg.norm(near, axis=1, keepdims=True)) / unit
        return gain[0], (gain[1 : dim + 1] - gain[dim + 1 :]) / 2e-5

    def climb(start: FloatArray) -> FloatArray:
        found = optimize.minimize(objective, start, jac=True, options={"gtol": 1e-8}).x
        return found / np.linalg.norm(found)

    first = climb(starts[values.argmax()])
    return radius * np.array([first, climb(-first)])


def _distance_to(
    f: Callable[[FloatArray], FloatArray], dim: int, threshold: float
) -> float:
    """The least distance from the mean at which f reaches the threshold."""

    def excess(radius: float) -> float:
        return float(f(_worst_points(f, dim, radius)).max() - threshold)

    if excess(0.0) >= 0:
        return 0.0
    for near, far in [(0, 2), (2, 4), (4, 8), (8, 16), (16, 30)]:
        if excess(far) >= 0:
            return float(optimize.brentq(excess, near, far, xtol=1e-9))
    raise ValueError(
        f"found no change within 30 standard deviations that loses {threshold:g}"
    )
