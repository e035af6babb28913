"""Tomorrow's loss distribution, rolling forecasts of it, and their backtests."""

from ._backtests import Backtest, backtest, compare, quantile_score, traffic_light
from ._forecasts import Forecasts
from ._methods import Method
from ._rolling import rolling_forecasts
from ._window import forecast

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
