"""The two capital formulas of Basel II that need no model."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as check

# The share of gross income that Basel II charges for each business line.
_BETAS = {
    "corporate finance": 0.18,
    "trading and sales": 0.18,
    "retail banking": 0.12,
    "commercial banking": 0.15,
    "payment and settlement": 0.18,
    "agency services": 0.15,
    "asset management": 0.12,
    "retail brokerage": 0.12,
}


def basic_indicator_capital(gross_income: ArrayLike) -> float:
    """15% of the mean gross income, over those of three years in which it is positive.

    Examples
    --------
    >>> round(basic_indicator_capital([100, -20, 140]), 9)
    18.0
    """
    income = check.sample(gross_income, "gross_income")
    _require_three_years(income.size)
    if not (income > 0).any():
        raise ValueError("gross_income is positive in no year, so the formula is void")
    return float(0.15 * income[income > 0].mean())


def standardised_capital(gross_income: Any) -> float:
    r"""The mean over three years of a weighted sum of the lines' gross incomes.

    .. math:: \frac13 \sum_{t=1}^3 \max\Big(\sum_j \beta_j \, GI_{t,j},\, 0\Big)

    Parameters
    ----------
    gross_income : DataFrame or dict
        Three years of income for some of the lines below.

    Notes
    -----
    The factor is 18% for "corporate finance", "trading and sales" and "payment and
    settlement"; 15% for "commercial banking" and "agency services"; and 12% for "retail
    banking", "asset management" and "retail brokerage".

    Examples
    --------
    >>> income = {"retail banking": [50, 50, 50], "trading and sales": [50, -70, 100]}
    >>> round(standardised_capital(income), 9)
    13.0
    """
    if not isinstance(gross_income, pd.DataFrame | dict) or not len(gross_income):
        raise ValueError("gross_income must be a DataFrame or dict of business lines")
    charges = np.zeros(3)
    for line, values in gross_income.items():
        if (beta := _BETAS.get(str(line).lower())) is None:
            raise ValueError(
                f"{line!r} is not a business line; they are {', '.join(_BETAS)}"
            )
        income = check.sample(values, f"gross_income of {line}")
        _require_three_years(income.size)
        charges += beta * income
    return float(np.maximum(charges, 0).mean())


def _require_three_years(years: int) -> None:
    if years != 3:
        raise ValueError(f"gross_income must cover the last three years, not {years}")
