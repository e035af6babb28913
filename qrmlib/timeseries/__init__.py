"""Returns, their serial dependence, and models of their mean and volatility."""

from ._correlation import autocorrelation, cross_correlation, ljung_box
from ._filtered import Filtered
from ._fit import GarchFit, fit_arma, fit_garch
from ._model import GARCH, ewma
from ._returns import aggregate, returns

__all__ = [
    "GARCH",
    "Filtered",
    "GarchFit",
    "aggregate",
    "autocorrelation",
    "cross_correlation",
    "ewma",
    "fit_arma",
    "fit_garch",
    "ljung_box",
    "returns",
]
