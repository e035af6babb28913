"""Choosing among fitted copulas, and testing the one chosen."""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from .. import _checks as check
from .. import _chunks
from .._checks import FloatArray, Seed
from ..estimation import HypothesisTest
from ._base import Copula
from ._elliptical import EllipticalCopula, Gaussian, StudentT
from ._empirical import share_below
from ._families import Clayton, Frank, Gumbel
from ._fit import CopulaFit, title

_USUAL = (Gaussian, StudentT, Clayton, (Clayton, 180), Gumbel, (Gumbel, 180), Frank)


def compare(u: ArrayLike, families: Sequence[Any] = _USUAL) -> pd.DataFrame:
    """Fit several families by maximum likelihood, and list them from the best AIC down.

    Parameters
    ----------
    u : array_like or DataFrame
        As for `Copula.fit`.
    families : sequence
        Each is a family, or a pair of a family and a rotation. The default is Gaussian,
        t, Frank, and Clayton and Gumbel with their survival copulas.

    Returns
    -------
    DataFrame
        The estimates as text, the log-likelihood, AIC and BIC. An estimate that the fit
        had a doubt about, such as one on its bound, is marked with a star.

    Examples
    --------
    >>> compare(Gumbel(2).sample(1000, rng=1)).index[0]
    'Gumbel'
    """
    check.collection(families, "families")
    rows: dict[str, dict[str, Any]] = {}
    for entry in families:
        family, rotation = entry if isinstance(entry, tuple) else (entry, 0)
        if not (isinstance(family, type) and issubclass(family, Copula)):
            raise ValueError(
                f"each of families must be a class, such as Gumbel, not {family!r}"
            )
        with check.collected_doubts() as doubts:
            fit = family.fit(u, rotation=rotation)
        for message in doubts:
            if "uniform" in message and not rows:
                check.doubt(message)
        shown = [f"{k} {v:.3g}" for k, v in fit.params.items() if "[" not in str(k)]
        rows[title(family, rotation)] = {
            "estimates": ", ".join(shown) + "*" * bool(doubts),
            "loglik": fit.loglik,
            "AIC": fit.aic,
            "BIC": fit.bic,
        }
    if not rows:
        raise ValueError("families is empty")
    return pd.DataFrame.from_dict(rows, orient="index").sort_values("AIC")


def goodness_of_fit(
    fit: CopulaFit,
    n_resamples: int = 200,
    *,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> HypothesisTest:
    r"""Cramér–von Mises test of a fitted family, by the parametric bootstrap.

    The statistic is :math:`\sum_i (C_n(u_i) - C_{\hat\theta}(u_i))^2`, for the
    empirical copula :math:`C_n`. Each bootstrap sample is drawn from the fit, given the
    data's own margins and ties, and fitted again. The rows must be independent. For an
    elliptical copula of more than two variables, the cdf is itself simulated.

    Parameters
    ----------
    fit : CopulaFit
    n_resamples : int
        The p-value is at least 1 / (n_resamples + 1).
    rng, executor, progress
        See "Larger jobs" in the library reference.

    Examples
    --------
    >>> from qrmlib.copulas import pseudo_observations
    >>> u = pseudo_observations(Clayton(3).sample(200, rng=1))
    >>> goodness_of_fit(Gumbel.fit(u), 49, rng=1).pvalue
    0.02
    """
    if not isinstance(fit, CopulaFit):
        raise ValueError(
            f"fit must come from a copula's fit, not be a {type(fit).__name__}"
        )
    total, generator = check.size(n_resamples, "n_resamples"), check.generator(rng)
    n = len(fit._data)
    ranks = stats.rankdata(fit._data, axis=0) / (n + 1)
    margins = np.sort(ranks, axis=0)

    def draw() -> FloatArray:
        order = (
            np.asarray(fit.model.sample(n, generator)).argsort(axis=0).argsort(axis=0)
        )
        return np.take_along_axis(margins, order, axis=0)

    def seed() -> int | None:
        simulated = isinstance(fit.model, EllipticalCopula) and fit.model.dim > 2
        return int(generator.integers(2**63)) if simulated else None

    job = partial(_distance, fit._refit)
    statistic, draws = job(ranks, seed()), ((draw(), seed()) for _ in range(total))
    others = _chunks.run(job, draws, [1] * total, executor, progress)
    as_large = 1 + sum(other >= statistic for other in others)
    return HypothesisTest("Cramér–von Mises", statistic, as_large / (total + 1))


def _distance(refit: Any, u: FloatArray, seed: int | None) -> float:
    """With a seed, the fitted cdf is simulated."""
    with check.collected_doubts():
        model = refit(u).model
    # The empirical copula counts a whole group of ties, so compare at its top.
    u = stats.rankdata(u, "max", axis=0) / (len(u) + 1)
    if seed is None:
        fitted = model.cdf(u)
    else:
        fitted = share_below(np.asarray(model.sample(5 * len(u), seed)), u)
    return float(((share_below(u, u) - fitted) ** 2).sum())
