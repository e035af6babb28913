"""Value-at-risk, expected shortfall and other measures of risk.

Each takes a `loss`, which is a sample or a distribution:

- a list, an array or a Series, with optional `weights` that need not add up to one;
- a DataFrame or a two-dimensional array, measured column by column;
- a scipy distribution, frozen or of the newer kind, or one of ours.

A `level` may be one confidence level or several. A measure that is infinite is `inf`.
"""

from ._coherent import (
    distortion_measure,
    one_sided_moment,
    scenario_measure,
    spectral_measure,
)
from ._quantile import (
    expected_shortfall,
    median_shortfall,
    upper_quantile,
    value_at_risk,
)

__all__ = [
    "distortion_measure",
    "expected_shortfall",
    "median_shortfall",
    "one_sided_moment",
    "scenario_measure",
    "spectral_measure",
    "upper_quantile",
    "value_at_risk",
]
