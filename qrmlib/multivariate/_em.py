"""The EM algorithm for the generalised hyperbolic family."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg

from .. import _checks as check
from .._checks import FloatArray
from .._derivatives import inverse_information
from ..distributions._gig import log_normaliser
from ..estimation import Fit
from ._hyperbolic import GeneralisedHyperbolic
from ._matrices import changes, labelled, named
from ._shapes import FAMILIES, Family

_MOST_CYCLES = 400


@dataclass(frozen=True, repr=False, eq=False)
class MixtureFit(Fit[GeneralisedHyperbolic]):
    """A `Fit` by the EM algorithm.

    Attributes
    ----------
    history : ndarray
        The log-likelihood at the start and after each accepted step. It never falls.
    """

    history: FloatArray = field(kw_only=True)


def fit_generalised_hyperbolic(
    x: ArrayLike, family: str = "general", *, symmetric: bool = False
) -> MixtureFit:
    """Fit a generalised hyperbolic distribution by the EM algorithm.

    Given a row, its hidden W is again GIG. Each step takes the means of W, 1/W and log
    W under that law, and maximises the likelihood that the rows would have if W were
    known. After two steps a longer leap is tried, and kept if it does better.

    Parameters
    ----------
    x : array_like or DataFrame
        One row for each observation.
    family : {"general", "nig", "hyperbolic", "variance-gamma", "skewed-t"}
        The cases of `GeneralisedHyperbolic`. "general" leaves the index free.
    symmetric : bool
        Whether to hold gamma at 0. A symmetric "skewed-t" is the ordinary t.

    Returns
    -------
    MixtureFit
        With the parameters ``mu[a]``, ``sigma[a,b]`` and ``gamma[a]``, and the shape:
        `zeta`, `lam`, both, or `nu`. The standard errors come from the outer product of
        the scores. A variance-gamma density with `lam` up to half the dimension is
        infinite at its centre, and the fit warns if it is drawn to a row for that
        reason.

    Examples
    --------
    >>> truth = GeneralisedHyperbolic.nig([0, 0], np.eye(2), zeta=1, gamma=[0.5, 0])
    >>> fit = fit_generalised_hyperbolic(truth.sample(20_000, rng=1), "nig")
    >>> fit.params[["gamma[0]", "zeta"]].round(1).tolist()
    [0.5, 1.0]
    """
    shapes = FAMILIES[check.option(family, tuple(FAMILIES), "family")]
    data, labels = changes(x)
    if len(data) < data.shape[1] + 10:
        raise ValueError(f"x needs at least {data.shape[1] + 10} rows, not {len(data)}")
    centre = np.median(data, axis=0)
    spread = np.array([np.median(gap[gap > 0]) for gap in np.abs(data - centre).T])
    steps = _Steps((data - centre) / spread, shapes, symmetric)
    with np.errstate(all="ignore"):
        state, history, converged = _iterate(steps)
    converged = _doubts(state, shapes, converged)

    mu, sigma, gamma, shape = steps.unpack(state.theta)
    law, units = state.model.mixing, np.outer(spread, spread)
    mu = labelled(centre + spread * mu, labels)
    model = GeneralisedHyperbolic(
        mu, sigma * units, law.lam, law.chi, law.psi, gamma * spread
    )
    params = named("mu", model._mu, model._names) | named(
        "sigma", model._sigma, model._names
    )
    params |= {} if symmetric else named("gamma", model._gamma, model._names)
    params |= dict(zip(shapes.names, shapes.values(shape), strict=True))
    logliks = np.array(history) - len(data) * np.log(spread).sum()
    return MixtureFit(
        model,
        pd.Series(params),
        float(logliks[-1]),
        len(data),
        converged,
        history=logliks,
        _covariance=partial(_covariance, steps, state, spread),
        _title=f"{'Symmetric ' * symmetric}{shapes.title} fitted to {len(data):,} "
        "observations",
    )


@dataclass(frozen=True)
class _State:
    theta: FloatArray
    model: GeneralisedHyperbolic
    distance: FloatArray
    loglik: float


class _Steps:
    """The E and M steps, on parameters laid out in one vector."""

    def __init__(self, x: FloatArray, family: Family, symmetric: bool) -> None:
        self.x, self.family, self.symmetric = x, family, symmetric

    def unpack(self, theta: FloatArray) -> tuple[FloatArray, ...]:
        d = self.x.shape[1]
        mu, sigma, gamma, shape = np.split(theta, np.cumsum([d, d * d, d]))
        return mu, sigma.reshape(d, d), gamma, self.family.clip(shape)

    def start(self) -> _State:
        # Weights that one wild row cannot dominate.
        weights = 1 / (4 * self.x.shape[1] + (self.x**2).sum(axis=1))
        sigma = (weights * self.x.T) @ self.x / weights.sum()
        zero = np.zeros(len(sigma))
        return self.at(np.r_[zero, sigma.ravel(), zero, self.family.start])

    def at(self, theta: FloatArray) -> _State:
        mu, sigma, gamma, shape = self.unpack(theta)
        model = GeneralisedHyperbolic(mu, sigma, *self.family.law(shape), gamma)
        loglik = float(model.logpdf(self.x).sum())
        return _State(theta, model, model.mahalanobis(self.x), loglik)

    def expectations(self, state: _State) -> tuple[FloatArray, FloatArray, float]:
        """E[1/W] and E[W] given each row, and the mean of E[log W] if it is needed."""
        model, law = state.model, state.model.mixing
        skew = model._whiten(model._gamma)
        chi, psi = (
            np.maximum(law.chi + state.distance, 1e-14),
            law.psi + float(skew @ skew),
        )

        def log_moment(power: float) -> FloatArray:
            return log_normaliser(
                law.lam - model.dim / 2 + power, chi, psi, scaled=True
            )

        middle, logs = log_moment(0), 0.0
        if self.family.needs_logs:
            logs = float(np.mean(log_moment(1e-4) - log_moment(-1e-4))) / 2e-4
        return np.exp(log_moment(-1) - middle), np.exp(log_moment(1) - middle), logs

    def advance(self, state: _State) -> _State:
        x, (inverse, direct, logs) = self.x, self.expectations(state)
        delta, eta, mean = inverse.mean(), direct.mean(), x.mean(axis=0)
        weighted, gamma = inverse @ x / len(x), np.zeros(mean.size)
        if not self.symmetric and eta < np.inf:
            gamma = (delta * mean - weighted) / (delta * eta - 1)
        mu = (weighted - gamma) / delta
        sigma = (inverse * (x - mu).T) @ (x - mu) / len(x)
        if gamma.any():
            sigma -= eta * np.outer(gamma, gamma)
        # The scale of W is fitted too, which speeds things up, and then moved to sigma.
        shape, scale = self.family.best(delta, eta, logs)
        return self.at(
            np.r_[mu, scale * (sigma + sigma.T).ravel() / 2, scale * gamma, shape]
        )


def _iterate(steps: _Steps) -> tuple[_State, list[float], bool]:
    """EM with Varadhan and Roland's squared extrapolation."""
    state, longest = steps.start(), 4.0
    history = [state.loglik]
    for _ in range(_MOST_CYCLES):
        try:
            first = steps.advance(state)
            second = steps.advance(first)
        except ValueError:
            raise ValueError(
                "the likelihood is unbounded: too many rows of x are equal, or equal "
                "in "
                "one column"
            ) from None
        move, bend = (
            first.theta - state.theta,
            second.theta - 2 * first.theta + state.theta,
        )
        size = min(float(np.nan_to_num(np.sqrt(move @ move / (bend @ bend)))), longest)
        found, leapt = [first, second], False
        while size > 1.5 and not leapt:
            try:
                leap = steps.advance(
                    steps.at(state.theta + 2 * size * move + size**2 * bend)
                )
                leapt = leap.loglik > second.loglik
            except ValueError:
                pass
            if leapt:
                found.append(leap)
                longest *= 4 if size == longest else 1
            size /= 3
        before = state.loglik
        for candidate in found:
            if np.inf > candidate.loglik >= state.loglik:
                state = candidate
                history.append(state.loglik)
        if _on_a_spike(second):
            return state, history, False
        if state.loglik - before < 1e-7:
            return state, history, True
    return state, history, False


def _on_a_spike(state: _State) -> bool:
    law = state.model.mixing
    return law.lam <= state.model.dim / 2 and law.chi + state.distance.min() < 1e-9


def _skew_ratio(model: GeneralisedHyperbolic) -> float:
    """How far the spread of W outweighs the normal noise, in the direction of gamma."""
    low, middle, high = model.mixing.ppf([0.16, 0.5, 0.84])
    size = model._gamma @ linalg.cho_solve((model._root, True), model._gamma)
    return float(size * ((high - low) / 2) ** 2 / middle)


def _doubts(state: _State, family: Family, converged: bool) -> bool:
    shape = family.clip(state.theta[-len(family.names) :])
    if not converged and state.model.mixing.chi + state.distance.min() < 1e-3:
        check.doubt(
            "the likelihood is unbounded, as the density grows a spike on a row of x; "
            "the "
            "fit has not converged. Try the 'nig' or 'skewed-t' family, and remove "
            "days "
            "on which nothing moved"
        )
    elif state.model._gamma.any() and _skew_ratio(state.model) > 300:
        check.doubt(
            "sigma is collapsing, as one direction of x is fitted by W alone; use more "
            "rows, or symmetric=True"
        )
    elif not converged:
        check.doubt("the EM algorithm has not converged; is x close to normal?")
    elif family.is_near_normal(shape):
        check.doubt("W is almost constant: the data's tails are no heavier than normal")
    return converged


def _covariance(steps: _Steps, state: _State, spread: FloatArray) -> FloatArray:
    """A row's score is the mean, given that row, of its score when W is known."""
    model, x, family = state.model, steps.x, steps.family
    inverse, direct, _ = steps.expectations(state)
    precision = linalg.cho_solve((model._root, True), np.eye(model.dim))
    u, g = (x - model._mu) @ precision, precision @ model._gamma
    direct = direct if g.any() else np.zeros(len(x))
    i, j = np.triu_indices(model.dim)
    by_sigma = inverse[:, None] * u[:, i] * u[:, j] - u[:, i] * g[j] - u[:, j] * g[i]
    by_sigma += np.outer(direct, g[i] * g[j]) - precision[i, j]
    scores = [inverse[:, None] * u - g, by_sigma * np.where(i == j, 0.5, 1)]
    units = [spread, spread[i] * spread[j]]
    if not steps.symmetric:
        scores, units = [*scores, u - np.outer(direct, g)], [*units, spread]

    def logpdf(shape: FloatArray) -> Any:
        law = family.law(shape)
        return GeneralisedHyperbolic(
            model._mu, model._sigma, *law, model._gamma
        ).logpdf(x)

    shape = steps.unpack(state.theta)[3]
    free = family.is_inside(shape)
    for step in 1e-4 * np.eye(shape.size)[free]:
        slope = (family.values(shape + step) - family.values(shape - step)).sum()
        scores.append((logpdf(shape + step) - logpdf(shape - step))[:, None] / slope)
    table = np.hstack(scores) / np.concatenate([*units, np.ones(free.sum())])
    kept = np.r_[np.ones(table.shape[1] - free.sum(), dtype=bool), free]
    cov = np.diag(np.full(kept.size, np.inf))
    cov[np.ix_(kept, kept)] = inverse_information(table.T @ table)
    return cov
