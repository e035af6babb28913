"""Choosing among fitted copulas, and testing the one chosen."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from .. import _checks as check
from .._checks import FloatArray, Seed
from .._progress import with_progress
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
    rows: dict[str, dict[str, Any]] = {}
    for entry in families:
        family, rotation = entry if isinstance(entry, tuple) else (entry, 0)
        if not (isinstance(family, type) and issubclass(family, Copula)):
            raise ValueError(
                f"each family must be a class, such as Gumbel, not {family!r}"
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
    fit: CopulaFit, n_samples: int = 200, *, progress: bool = False, rng: Seed = None
) -> HypothesisTest:
    r"""Cramér–von Mises test of a fitted family, by the parametric bootstrap.

    The statistic is :math:`\sum_i (C_n(u_i) - C_{\hat\theta}(u_i))^2`, for the
    empirical copula :math:`C_n`. Each bootstrap sample is drawn from the fit, given the
    data's own margins and ties, and fitted again. The rows must be independent. For an
    elliptical copula of more than two variables, the cdf is itself simulated.

    Parameters
    ----------
    fit : CopulaFit
    n_samples : int
        The p-value is at least 1 / (n_samples + 1).
    progress : bool
        Whether to show a progress bar.
    rng : int or Generator, optional
        The source of randomness.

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
    total, generator = check.count(n_samples, "n_samples"), np.random.default_rng(rng)
    n = len(fit._data)
    ranks = stats.rankdata(fit._data, axis=0) / (n + 1)
    margins = np.sort(ranks, axis=0)

    def distance(u: FloatArray) -> float:
        with check.collected_doubts():
            model = fit._refit(u).model
        # The empirical copula counts a whole group of ties, so compare at its top.
        u = stats.rankdata(u, "max", axis=0) / (n + 1)
        if isinstance(model, EllipticalCopula) and model.dim > 2:
            fitted = share_below(np.asarray(model.sample(5 * n, generator)), u)
        else:
            fitted = model.cdf(u)
        return float(((share_below(u, u) - fitted) ** 2).sum())

    statistic, as_large = distance(ranks), 1
    for _ in with_progress([range(i, i + 1) for i in range(total)], progress):
        order = (
            np.asarray(fit.model.sample(n, generator)).argsort(axis=0).argsort(axis=0)
        )
        as_large += distance(np.take_along_axis(margins, order, axis=0)) >= statistic
    return HypothesisTest("Cramér–von Mises", statistic, as_large / (total + 1))
