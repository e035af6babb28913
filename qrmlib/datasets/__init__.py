"""Real data sets that ship with the library.

Each loader returns a new DataFrame. The book's data page gives the terms of use.
"""

from importlib import resources

import pandas as pd

__all__ = [
    "bmw_siemens",
    "cyber_breaches",
    "danish_fire",
    "dow_jones",
    "euro_rates",
    "european_indices",
    "hurricanes",
    "loss_alae",
    "rating_transitions",
    "sp500_1960_1993",
    "sp500_1990_2022",
    "treasury_curves",
    "us_stocks",
    "vix",
]


def _read(name: str, index: str | None = "date") -> pd.DataFrame:
    with (resources.files(__name__) / "data" / f"{name}.csv.xz").open("rb") as file:
        return pd.read_csv(
            file, compression="xz", index_col=index, parse_dates=index == "date"
        )


def bmw_siemens() -> pd.DataFrame:
    """Daily log returns of BMW and Siemens shares, 1973-96, from R's evir.

    Every weekday is a row, so holidays show as zero returns.

    >>> bmw_siemens().shape
    (6146, 2)
    """
    return _read("bmw_siemens")


def cyber_breaches() -> pd.DataFrame:
    """Breaches of US health data by date and type, from R's Ecdat.

    Severity is the number of people affected, not money.

    >>> cyber_breaches().shape
    (1055, 2)
    """
    return _read("cyber_breaches")


def danish_fire() -> pd.DataFrame:
    """Danish fire losses of 1980-90, collected by Copenhagen Re.

    In millions of 1985 kroner, and only those of a million or more. The `total` is
    split into `building`, `contents` and `profits`.

    >>> round(float(danish_fire()["total"].max()), 2)
    263.25
    """
    return _read("danish_fire")


def dow_jones() -> pd.DataFrame:
    """Daily closes in dollars of 30 Dow Jones stocks, 1991-2000, from R's fBasics.

    >>> dow_jones().shape[1]
    30
    """
    return _read("dowjones30")


def euro_rates() -> pd.DataFrame:
    """The European Central Bank's daily rates from 1999, in currency units per euro.

    >>> list(euro_rates())
    ['USD', 'GBP', 'JPY', 'CHF']
    """
    return _read("fx_ecb")


def european_indices() -> pd.DataFrame:
    """Daily closes of the DAX, SMI, CAC and FTSE, 1991-98, from R's datasets.

    The source has no dates, so the rows are numbered by trading day.

    >>> european_indices().shape
    (1860, 4)
    """
    return _read("european_indices", index=None).rename_axis("day")


def hurricanes() -> pd.DataFrame:
    """US hurricanes of 1950-2012 by date of landfall, from R's DAAG.

    `NDAM2014` is the damage in millions of dollars, normalised to 2014.

    >>> len(hurricanes())
    94
    """
    return _read("hurricanes").sort_index(kind="stable")


def loss_alae() -> pd.DataFrame:
    """Liability claims and their expenses, of Frees and Valdez, from R's evd.

    `capped` marks the losses that stopped at the policy limit.

    >>> int(loss_alae()["capped"].sum())
    34
    """
    return _read("loss_alae", index=None)


def rating_transitions() -> pd.DataFrame:
    """Standard & Poor's counts of rating moves in 2000, from R's ctmcd.

    Rows are the rating at the start of the year and columns that at its end.

    >>> int(rating_transitions().loc["AAA", "AA"])
    22
    """
    return _read("sp_transitions_2000", index="from").rename_axis(columns="to")


def sp500_1960_1993() -> pd.DataFrame:
    """Daily `close` of the S&P 500, January 1960 to June 1993, from R's evir.

    >>> len(sp500_1960_1993())
    8415
    """
    return _read("sp500_1960_1993")


def sp500_1990_2022() -> pd.DataFrame:
    """Daily `close` of the S&P 500, 1990-2022, from skfolio.

    >>> len(sp500_1990_2022()["close"])
    8313
    """
    return _read("sp500_1990_2022").rename(columns={"SP500": "close"})


def treasury_curves() -> pd.DataFrame:
    """Daily US Treasury yields as fractions, 1990-2017, from zipline-reloaded.

    The one-month, 20-year and 30-year columns have long gaps.

    >>> float(treasury_curves().loc["1990-01-02", "10year"])
    0.0794
    """
    return _read("treasury_curves")


def us_stocks() -> pd.DataFrame:
    """Adjusted daily closes in dollars of 20 US stocks, 1990-2022, from skfolio.

    >>> us_stocks().shape
    (8313, 20)
    """
    return _read("us_stocks20_1990_2022")


def vix() -> pd.DataFrame:
    """Daily closes of the CBOE's VIX in percent, 2014-19, from arch.

    Holidays are missing values.

    >>> int(vix()["vix"].isna().sum())
    46
    """
    return _read("vix")
