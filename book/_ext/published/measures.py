"""Published figures on measuring risk."""

import numpy as np
from scipy import optimize, stats

import qrmlib as qrm
from qrmlib.distributions import Discrete, Transformed
from qrmlib.measures import expected_shortfall, value_at_risk

from .rows import Case, Row


def normal_loss() -> Case:
    loss = stats.norm(33, 109)
    return Case(
        "A normal loss with mean 33 and standard deviation 109",
        "Yang, chapter 2, examples 2.5 and 4.1",
        [
            Row("95% VaR", "212.29", value_at_risk(loss, 0.95)),
            Row("99% VaR", "286.6", value_at_risk(loss, 0.99)),
        ],
    )


def put_loss() -> Case:
    price = stats.lognorm(0.6957, scale=np.exp(0.8))
    loss = Transformed(price, lambda s: 1000 * np.maximum(1 - s, 0))
    return Case(
        "The loss on a written put",
        "Yang, chapter 2, examples 2.6 and 2.8",
        [
            Row("Probability of no loss", "0.8749", loss.cdf(0)),
            Row("95% VaR", "291.37", value_at_risk(loss, 0.95), "291.30"),
            Row("95% ES", "454.14", expected_shortfall(loss, 0.95)),
            Row("80% ES", "165.2", expected_shortfall(loss, 0.80), "165.15"),
        ],
        "With the parameters as printed, the notes' own formula for the VaR gives our "
        "value; the gap is 0.02%. The 80% ES becomes 165.2 if it is rounded first to "
        "two decimals and then to one.",
    )


def discrete_losses() -> Case:
    first = Discrete([0, 10, 50, 100], [0.85, 0.10, 0.045, 0.005])
    second = Discrete([0, 100, 1000], [0.9, 0.06, 0.04])
    return Case(
        "Two discrete losses",
        "Yang, chapter 2, examples 2.3 and 2.7",
        [
            Row("First loss, 95% VaR", "10", value_at_risk(first, 0.95)),
            Row("First loss, 99% VaR", "50", value_at_risk(first, 0.99)),
            Row("Second loss, 90% ES", "460", expected_shortfall(second, 0.90)),
            Row("Second loss, 95% ES", "820", expected_shortfall(second, 0.95)),
        ],
    )


def defaultable_bonds() -> Case:
    def var(bonds: int) -> float:
        defaults = stats.binom(bonds, 0.009)
        return value_at_risk(Transformed(defaults, lambda k: 105 * k - 5 * bonds), 0.99)

    return Case(
        "Bonds that may default",
        "Lemvig, example 1.3.11",
        [
            Row("One bond, 99% VaR", "-5", var(1)),
            Row("Two bonds, 99% VaR", "95", var(2)),
        ],
    )


def critical_levels() -> Case:
    def gap(level: float) -> float:
        single = value_at_risk(stats.expon(), level)
        return value_at_risk(stats.gamma(2), level) - 2 * single

    def matching(loss: object) -> float:
        var = value_at_risk(loss, 0.99)
        return optimize.brentq(lambda a: expected_shortfall(loss, a) - var, 0.9, 0.99)

    return Case(
        "Levels at which two measures meet",
        "Lemvig, exercises 1.15 and 1.16",
        [
            Row(
                "VaR of two exponentials is additive",
                "0.7153",
                optimize.brentq(gap, 0.5, 0.9),
                "0.715332",
            ),
            Row(
                "ES equals the 99% VaR, normal",
                None,
                matching(stats.norm()),
                "0.974232",
            ),
            Row("ES equals the 99% VaR, $t_3$", None, matching(stats.t(3)), "0.966924"),
        ],
        "The notes ask for the last two and print no answer.",
    )


def shortfall_ratios() -> Case:
    printed = [
        ("$t_4$", stats.t(4), ["1.50", "1.39", "1.37"]),
        ("Normal", stats.norm(), ["1.25", "1.15", "1.12"]),
    ]
    return Case(
        "The ratio of ES to VaR",
        "Embrechts, module F2",
        [
            Row(
                f"{name} at {100 * a:g}%",
                ratio,
                expected_shortfall(loss, a) / value_at_risk(loss, a),
            )
            for name, loss, ratios in printed
            for a, ratio in zip([0.95, 0.99, 0.995], ratios, strict=True)
        ],
    )


def bmw_siemens() -> Case:
    returns = qrm.datasets.bmw_siemens().tail(1000)
    book = qrm.portfolio.stocks({"bmw": 844, "siemens": 76.9}, [1, 10])
    normal = qrm.portfolio.variance_covariance(book, returns)
    losses = qrm.portfolio.historical_simulation(book, returns)
    interpolated = float(np.quantile(losses, 0.99))
    return Case(
        "One BMW and ten Siemens shares, at 99%",
        "Embrechts, module B4",
        [
            Row("Variance–covariance VaR", None, value_at_risk(normal, 0.99), "35.633"),
            Row(
                "Variance–covariance ES",
                None,
                expected_shortfall(normal, 0.99),
                "40.916",
            ),
            Row("Historical VaR, interpolated", None, interpolated, "39.729"),
            Row("Historical ES", None, expected_shortfall(losses, 0.99), "51.737"),
        ],
        "The lectures give code and a picture but no figures. Their code interpolates "
        "the historical quantile as R does, which "
        "{func}`~qrmlib.measures.value_at_risk` "
        "does not; [chapter 5](../notebooks/05_estimating_risk.ipynb) compares the "
        "two.",
    )
