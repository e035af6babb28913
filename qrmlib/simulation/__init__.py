"""Simulation of rare losses, and the errors of simulated risk measures."""

from ._errors import es_estimate, tail_probability, var_estimate
from ._importance import ImportanceSample, choose_shift, importance_sample

__all__ = [
    "ImportanceSample",
    "choose_shift",
    "es_estimate",
    "importance_sample",
    "tail_probability",
    "var_estimate",
]
