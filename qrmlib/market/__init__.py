"""Tomorrow's loss distribution, rolling forecasts of it, and their backtests."""

from ._backtests import Backtest, backtest, compare, quantile_score, traffic_light
from ._methods import Method, forecast
from ._rolling import Forecasts, rolling_forecasts

__all__ = [
    "Backtest",
    "Forecasts",
    "Method",
    "backtest",
    "compare",
    "forecast",
    "quantile_score",
    "rolling_forecasts",
    "traffic_light",
]
