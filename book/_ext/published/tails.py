"""Published figures on extreme values."""

import qrmlib as qrm
from qrmlib import extremes
from qrmlib.measures import expected_shortfall

from .rows import Case, Row


def danish_fires() -> Case:
    fires = qrm.datasets.danish_fire()["total"]
    high, low = extremes.fit_pot(fires, 10), extremes.fit_pot(fires, 4)
    var = extremes.profile_var(high, 0.99)
    return Case(
        "The tail of the Danish fires",
        "Lemvig, examples 2.3.3 and 2.4.7; Embrechts, module J4 and the talk on "
        "operational risk",
        [
            Row(
                "Hill's tail index, k = 300",
                "1.4357",
                extremes.hill(fires, 300).params["alpha"],
            ),
            Row("Above 10: excesses", "109", high.n_obs),
            Row("Above 10: shape", "0.4969857", high.params["xi"], "0.496986"),
            Row("Above 10: scale", "6.975468", high.params["beta"]),
            Row("Standard error of the shape", "0.1363", high.std_errors["xi"]),
            Row("Standard error of the scale", "1.1135", high.std_errors["beta"]),
            Row("Minus the log-likelihood", "374.893", -high.loglik),
            Row("99% VaR", "27.3", var.value, "27.290"),
            Row("Its profile interval, lower end", "23.3", var.lower, "23.28"),
            Row("Its profile interval, upper end", "33.1", var.upper, "33.21"),
            Row("99% ES", None, expected_shortfall(high.model, 0.99), "58.24"),
            Row("Above 4: shape", "0.7209", low.params["xi"], "0.72047"),
            Row("Above 4: scale", "2.6291", low.params["beta"], "2.63162"),
        ],
        "The shape above 10 differs in the seventh decimal. Above 4, our estimates "
        "have a slightly higher likelihood than the printed ones, whose optimiser "
        "stopped just short. At the printed upper end of the interval the deviance "
        "is a little below its critical value; we solve for the crossing.",
    )


def yearly_maxima() -> Case:
    close = qrm.datasets.sp500_1960_1993()["close"]
    falls = -100 * close.pct_change().dropna()
    maxima = extremes.block_maxima(falls[falls.index <= "1987-10-16"], "year")
    fit = extremes.fit_gev(maxima)
    return Case(
        "The S&P 500 on the eve of the 1987 crash",
        "Embrechts, module I5",
        [
            Row("Shape", "0.3343843", fit.params["xi"]),
            Row("Location", "1.974976", fit.params["mu"]),
            Row("Scale", "0.6715922", fit.params["sigma"]),
            Row("Standard error of the shape", "0.2081", fit.std_errors["xi"]),
            Row("Standard error of the location", "0.1513", fit.std_errors["mu"]),
            Row("Standard error of the scale", "0.1308", fit.std_errors["sigma"]),
            Row("Minus the log-likelihood", "38.33949", -fit.loglik),
            Row("Chance of a new record", "0.027", fit.model.sf(maxima.max())),
            Row("40-year return level", "6.83", extremes.return_level(fit.model, 40)),
        ],
    )
