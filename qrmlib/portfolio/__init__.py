"""Portfolios, their loss operators, and the three standard routes to a loss.

Time is in years. A `horizon` defaults to one trading day, 1/250 of a year, and must
be the period over which the risk-factor changes were measured.
"""

from ._black_scholes import OptionValue, black_scholes
from ._instruments import european_option, stocks, zero_coupon_bonds
from ._methods import historical_simulation, monte_carlo, variance_covariance
from ._portfolio import Portfolio

__all__ = [
    "OptionValue",
    "Portfolio",
    "black_scholes",
    "european_option",
    "historical_simulation",
    "monte_carlo",
    "stocks",
    "variance_covariance",
    "zero_coupon_bonds",
]
