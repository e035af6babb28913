"""Tomorrow's loss distribution, rolling forecasts, backtests, and systemic risk."""

from ._backtests import Backtest, backtest, compare, quantile_score, traffic_light
from ._copula_garch import CopulaGarch, fit_copula_garch
from ._forecasts import Forecasts
from ._methods import Method
from ._rolling import rolling_forecasts
from ._systemic import CoVaR, covar
from ._window import forecast

__all__ = [
    "Backtest",
    "CoVaR",
    "CopulaGarch",
    "Forecasts",
    "Method",
    "backtest",
    "compare",
    "covar",
    "fit_copula_garch",
    "forecast",
    "quantile_score",
    "rolling_forecasts",
    "traffic_light",
]
