"""Fitted models, and estimates with their uncertainty."""

from ._intervals import bootstrap, var_interval
from ._results import BootstrapEstimate, Estimate, Fit, HypothesisTest, ProfileEstimate

__all__ = [
    "BootstrapEstimate",
    "Estimate",
    "Fit",
    "HypothesisTest",
    "ProfileEstimate",
    "bootstrap",
    "var_interval",
]
