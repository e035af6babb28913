"""The limit of very many small loans, and the capital rule that rests on it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from .. import _checks as check
from .._checks import FloatArray
from .._numerics import Function, integrate_panels
from ..distributions._base import plain
from ..distributions._continuous import Continuous
from ._loans import columns


def stressed_default_prob(default_prob: Any, asset_corr: Any, z: Any) -> Any:
    """The chance of default when the common factor is z deviations the bad way."""
    shifted = special.ndtri(default_prob) + np.sqrt(asset_corr) * z
    return special.ndtr(shifted / np.sqrt(1 - asset_corr))


@dataclass(frozen=True)
class LargePortfolio(Continuous):
    r"""The share of defaults among very many equal loans, with one Gaussian factor.

    .. math::

        \operatorname{VaR}_\alpha
        = \Phi\Big(\frac{\Phi^{-1}(p) +
        \sqrt\rho\,\Phi^{-1}(\alpha)}{\sqrt{1-\rho}}\Big)

    Parameters
    ----------
    default_prob, asset_corr : float
        Each strictly between 0 and 1.

    Examples
    --------
    >>> round(LargePortfolio(0.01, 0.2).ppf(0.999), 4)
    0.1455
    """

    default_prob: float
    asset_corr: float

    def __post_init__(self) -> None:
        for name in "default_prob", "asset_corr":
            object.__setattr__(self, name, check.level(getattr(self, name), name))

    def mean(self) -> float:
        """Expected share of defaults, which is the default probability."""
        return self.default_prob

    def _factor(self, x: FloatArray) -> FloatArray:
        score = math.sqrt(1 - self.asset_corr) * special.ndtri(np.clip(x, 0, 1))
        return (score - special.ndtri(self.default_prob)) / math.sqrt(self.asset_corr)

    def _share(self, z: FloatArray) -> FloatArray:
        return stressed_default_prob(self.default_prob, self.asset_corr, z)

    def _cdf(self, x: FloatArray) -> FloatArray:
        return special.ndtr(self._factor(x))

    def _sf(self, x: FloatArray) -> FloatArray:
        return special.ndtr(-self._factor(x))

    def _logpdf(self, x: FloatArray) -> FloatArray:
        twice = special.ndtri(x) ** 2 - self._factor(x) ** 2
        twice += math.log(1 / self.asset_corr - 1)
        return np.where((x > 0) & (x < 1), twice / 2, -np.inf)

    def _ppf(self, u: FloatArray) -> FloatArray:
        return self._share(special.ndtri(u))

    def _isf(self, q: FloatArray) -> FloatArray:
        return self._share(-special.ndtri(q))

    def _support(self) -> tuple[float, float]:
        return 0.0, 1.0

    def _expect(self, h: Function, lower: float, upper: float) -> float:
        # Over the factor, since the density of the share can be infinite at both ends.
        low, high = self._factor(np.array([lower, upper])).clip(-38, 38)
        return float(
            integrate_panels(
                lambda z: h(self._share(z)) * np.exp(-(z**2) / 2),
                np.linspace(low, max(low, high), 40),
            ).sum()
            / math.sqrt(2 * math.pi)
        )


def irb_risk_weight(
    default_prob: ArrayLike, lgd: ArrayLike, maturity: ArrayLike
) -> Any:
    r"""Basel's risk weight for a corporate loan, as a fraction of the exposure.

    Capital is 8% of the weighted exposure. It is the 99.9% loss of a `LargePortfolio`
    less the expected loss, times :math:`(1 + (M - 2.5) b)/(1 - 1.5 b)`, where
    :math:`b = (0.11852 - 0.05478 \log p)^2`. The asset correlation falls from 0.24 to
    0.12 as :math:`p` rises. No regulatory floor or cap is applied to the inputs, nor
    Basel II's scaling factor of 1.06.

    Parameters
    ----------
    default_prob : float or array_like
        Over one year, and at least 0.00001.
    lgd : float or array_like
    maturity : float or array_like
        The effective maturity :math:`M`, in years.

    Examples
    --------
    >>> round(irb_risk_weight(0.01, 0.45, 2.5), 4)
    0.9232
    """
    given = {"default_prob": default_prob, "lgd": lgd, "maturity": maturity}
    (p, loss, years), labels = columns(given)
    check.levels(p, "default_prob", closed=True)
    check.levels(loss, "lgd", closed=True)
    if (p < 1e-5).any():
        raise ValueError(
            f"default_prob is {p.min():g}, where the maturity adjustment breaks down; "
            "Basel II raises it to at least 0.0003"
        )
    share = np.expm1(-50 * p) / math.expm1(-50)
    unexpected = stressed_default_prob(p, 0.24 - 0.12 * share, special.ndtri(0.999)) - p
    b = (0.11852 - 0.05478 * np.log(p)) ** 2
    adjustment = (1 + (check.greater_than(years, 0, "maturity") - 2.5) * b) / (
        1 - 1.5 * b
    )
    weight = 12.5 * loss * unexpected * np.maximum(adjustment, 0)
    return plain(weight) if labels is None else pd.Series(weight, labels)
