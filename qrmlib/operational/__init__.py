"""Operational and insurance risk: random sums of losses, their capital, and ruin.

A `frequency` is the distribution of the number of losses, such as
``scipy.stats.poisson(20)``. A `severity` is the distribution of one loss, or a sample.
"""

from ._capital import basic_indicator_capital, standardised_capital
from ._compound import Compound, compound, compound_lines
from ._fit import SeverityFit, fit_frequency, fit_severity
from ._ruin import RiskProcess
from ._sums import arrival_times, simulate_compound, single_loss_approximation

__all__ = [
    "Compound",
    "RiskProcess",
    "SeverityFit",
    "arrival_times",
    "basic_indicator_capital",
    "compound",
    "compound_lines",
    "fit_frequency",
    "fit_severity",
    "simulate_compound",
    "single_loss_approximation",
    "standardised_capital",
]
