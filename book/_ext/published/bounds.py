"""Published bounds on the risk of a sum."""

from scipy import stats

from qrmlib.aggregation import es_bounds, var_bounds

from .rows import Case, Row

_SOURCE = "Embrechts, How to model Operational Risk?"


def equal_pareto_risks() -> Case:
    names = ["Best VaR", "Best ES", "Comonotone VaR", "Worst VaR", "Worst ES"]
    printed = {8: "31 178 245 465 498", 56: "53 472 1715 3454 3486"}
    rows = []
    for d, figures in printed.items():
        var, es = (f([stats.lomax(2)] * d, 0.999) for f in (var_bounds, es_bounds))
        ours = var.best, es.best, var.comonotone, var.worst, es.worst
        for name, figure, value in zip(names, figures.split(), ours, strict=True):
            rows.append(Row(f"{name}, $d = {d}$", figure, value))
    return Case("Bounds at 99.9% for equal Pareto risks", _SOURCE, rows)


def mixed_risks() -> Case:
    margins = [stats.pareto(2 + i / 10) for i in range(1, 6)]
    margins += [stats.expon(scale=1 / i) for i in range(1, 6)]
    margins += [stats.lognorm(i / 10) for i in range(1, 11)]
    printed = [
        ("ES", 0.975, 5, "22.48", "44.88"),
        ("VaR", 0.975, 5, "9.79", "41.46"),
        ("VaR", 0.9875, 5, "12.06", "56.21"),
        ("VaR", 0.99, 5, "12.96", "62.01"),
        ("ES", 0.975, 20, "29.15", "102.35"),
        ("VaR", 0.975, 20, "21.44", "100.65"),
        ("VaR", 0.9875, 20, "22.12", "126.63"),
        ("VaR", 0.99, 20, "22.29", "136.30"),
    ]
    rows = []
    for name, level, d, best, worst in printed:
        where = f"{name} at {100 * level:g}%, $d = {d}$"
        if name == "VaR":
            found = var_bounds(margins[:d], level, tolerance=0.0005)
            margin = 0.0005 * found.best + 0.01, 0.0005 * found.worst + 0.01
            independent = None
        else:
            found, margin = es_bounds(margins[:d], level), (0.002 * float(best), 0)
            independent = {5: "44.92", 20: "102.40"}[d]
        rows.append(Row(f"Best {where}", best, found.best, margin=margin[0]))
        rows.append(Row(f"Worst {where}", worst, found.worst, independent, margin[1]))
    return Case(
        "Bounds for Pareto, exponential and lognormal risks",
        _SOURCE,
        rows,
        "The VaRs agree to 0.05%, the tolerance of the rearrangement, if these Pareto "
        "laws start at 1 and the exponentials are given by their rates. The worst ES "
        "is "
        "a sum of closed forms, and is about 0.05 above the printed one. Our best ES "
        "is "
        "higher by about as much.",
    )
