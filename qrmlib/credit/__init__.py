"""Credit risk: one firm's default, and the losses of a portfolio of loans.

`default_prob` is the chance of default over the horizon, and `lgd` the share of the
exposure that is then lost. Both are fractions.
"""

from ._asymptotic import LargePortfolio, irb_risk_weight
from ._bounds import tail_bound
from ._counts import BetaMixture, ProbitMixture, asset_correlation, default_correlation
from ._creditrisk import CreditRiskPlus
from ._fit import fit_defaults
from ._merton import Merton, fit_merton
from ._migration import simulate_migration, transition_matrix
from ._threshold import ThresholdPortfolio

__all__ = [
    "BetaMixture",
    "CreditRiskPlus",
    "LargePortfolio",
    "Merton",
    "ProbitMixture",
    "ThresholdPortfolio",
    "asset_correlation",
    "default_correlation",
    "fit_defaults",
    "fit_merton",
    "irb_risk_weight",
    "simulate_migration",
    "tail_bound",
    "transition_matrix",
]
