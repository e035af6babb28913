"""Published figures on time series."""

from concurrent.futures import ProcessPoolExecutor
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import qrmlib as qrm
from qrmlib import market, timeseries

from .rows import Case, Row


def microsoft() -> Case:
    returns = timeseries.returns(qrm.datasets.dow_jones()["MSFT"])
    params = timeseries.fit_garch(returns["1993":"2000"], ar=1, innovations="t").params
    return Case(
        "AR(1)–GARCH(1,1) with $t$ innovations for Microsoft, 1993–2000",
        "Embrechts, module E5",
        [
            Row(r"$\alpha_1$", "0.0588", params["alpha1"], "0.0536", margin=0.001),
            Row(r"$\beta_1$", "0.9188", params["beta1"], "0.9282", margin=0.001),
            Row(r"$\nu$", "7.92", params["nu"], "7.84", margin=0.01),
        ],
        "Our prices are rounded to cents, and the likelihood is flat: each estimate is "
        "within a third of a standard error of the printed one.",
    )


def _losses() -> pd.Series:
    return -timeseries.returns(qrm.datasets.sp500_1960_1993()["close"])


def _forecasts(methods: Any, horizon: int = 1) -> market.Forecasts:
    with ProcessPoolExecutor(2) as pool:
        return market.rolling_forecasts(
            _losses(), methods, [0.95, 0.99], horizon=horizon, rng=1, executor=pool
        )


@cache
def _one_day() -> market.Forecasts:
    methods = ["garch-normal", "garch-t", "garch-evt", "evt"]
    return _forecasts(methods)


def daily_backtest() -> Case:
    counts = [
        ("garch-normal", 0.95, "384", "390"),
        ("garch-normal", 0.99, "104", "105"),
        ("garch-t", 0.95, "404", "409"),
        ("garch-t", 0.99, "78", "80"),
        ("garch-evt", 0.95, "366", "370"),
        ("garch-evt", 0.99, "73", "71"),
        ("evt", 0.95, "402", None),
        ("evt", 0.99, "86", None),
    ]
    return Case(
        "Violations in 7,414 daily forecasts for the S&P 500",
        "Embrechts, modules F2 and K5",
        [
            Row(
                f"`{method}` at {level:.0%}",
                published,
                _one_day().backtest(method, level).n_violations,
                independent,
                margin=2 if independent else 0,
            )
            for method, level, published, independent in counts
        ],
        "Our AR(1) has a constant, which that of module K3 lacks, and the lectures do "
        "not say how their recursion starts. Such choices move a few losses across the "
        "VaR. The method without GARCH has none of them, and agrees exactly.",
    )


def ten_day_backtest() -> Case:
    method = market.Method("garch-evt", n_paths=1000)
    run = _forecasts(method, horizon=10)
    rule = np.sqrt(10) * _one_day().var.loc[run.losses.index]
    counts = [
        ("Simulation", run.var, 0.95, "403"),
        ("Simulation", run.var, 0.99, "85"),
        ("Square-root rule", rule, 0.95, "623"),
        ("Square-root rule", rule, 0.99, "206"),
    ]
    return Case(
        "Violations in 7,405 ten-day forecasts for the S&P 500",
        "Embrechts, modules F3 and K6",
        [
            Row(
                f"{name} at {level:.0%}",
                published,
                int((run.losses > var[level]["garch-evt"]).sum()),
                margin=0.05 * int(published),
            )
            for name, var, level, published in counts
        ],
        "The same choices apply, and the simulation's counts also depend on its random "
        "numbers. All four are within 5% of the printed ones.",
    )
