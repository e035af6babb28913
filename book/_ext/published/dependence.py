"""Published figures on several risks together."""

from scipy import stats

import qrmlib as qrm
from qrmlib import copulas

from .rows import Case, Row


def constant_correlation() -> Case:
    returns = qrm.datasets.bmw_siemens().tail(2000)
    params = qrm.multivariate.fit_ccc(returns, innovations="t", method="joint").params
    return Case(
        "CCC–GARCH with $t$ innovations for BMW and Siemens",
        "Embrechts, module G4",
        [
            Row("Correlation", "0.6818", params["rho[bmw,siemens]"], margin=0.001),
            Row(r"$\nu$", "4.671", params["nu"], margin=0.07),
            Row(r"$\beta$ of BMW", "0.9121", params["beta[bmw]"], margin=0.003),
            Row(r"$\beta$ of Siemens", "0.9264", params["beta[siemens]"], margin=0.003),
        ],
        "The lectures do not say how their recursions start. Each estimate is within a "
        "fifth of a standard error of the printed one.",
    )


def copula_fits() -> Case:
    returns = qrm.datasets.bmw_siemens().tail(2000)
    u = copulas.pseudo_observations(returns[(returns != 0).all(axis=1)])
    rows = []
    family: type[copulas.Copula]
    for family, estimates, loglik in [
        (copulas.Gaussian, {"rho": "0.70"}, "610.39"),
        (copulas.StudentT, {"rho": "0.70", "nu": "4.89"}, "649.25"),
        (copulas.Gumbel, {"theta": "1.90"}, "584.46"),
        (copulas.Clayton, {"theta": "1.42"}, "527.46"),
    ]:
        fit, name = family.fit(u), family.__name__
        rows += [
            Row(rf"{name}: $\{key}$", value, fit.params[key], margin=0.01)
            for key, value in estimates.items()
        ]
        rows.append(Row(f"{name}: log-likelihood", loglik, fit.loglik, margin=0.02))
    return Case(
        "Copulas for BMW and Siemens",
        "Embrechts, module H6",
        rows,
        "These are the last 2,000 days, less those on which either return is zero.",
    )


def _joint_tails(table: dict[tuple[float, float, int], str]) -> list[Row]:
    """Each entry has the Gaussian chance, then the factors for 8, 4 and 3 degrees."""
    rows = []
    for (rho, level, dim), printed in table.items():
        corner, (first, *factors) = [1 - level] * dim, printed.split()
        normal = copulas.Gaussian(rho, dim).cdf(corner)
        name = rf"$\rho = {rho}$, {100 * level:g}%, $d = {dim}$"
        margin = 0.01 * float(first)
        rows.append(Row(f"{name}: Gaussian, in %", first, 100 * normal, margin=margin))
        for nu, factor in zip((8, 4, 3), factors, strict=True):
            ratio = copulas.StudentT(rho, nu, dim).cdf(corner) / normal
            if (rho, dim, nu) == (0.7, 5, 3):
                rows.append(Row(f"{name}: $t_3$ over it", factor, ratio, "3.49"))
            else:
                margin = 0.01 * float(factor)
                rows.append(
                    Row(f"{name}: $t_{nu}$ over it", factor, ratio, margin=margin)
                )
    return rows


def joint_tails_by_level() -> Case:
    table = {
        (0.5, 0.95, 2): "1.21 1.20 1.39 1.50",
        (0.5, 0.99, 2): "0.129 1.65 2.22 2.55",
        (0.5, 0.995, 2): "0.0496 1.94 2.79 3.26",
        (0.5, 0.999, 2): "0.00542 3.01 4.86 5.83",
        (0.7, 0.95, 2): "1.95 1.11 1.21 1.27",
        (0.7, 0.99, 2): "0.267 1.33 1.60 1.74",
        (0.7, 0.995, 2): "0.114 1.46 1.82 2.01",
        (0.7, 0.999, 2): "0.0160 1.86 2.52 2.83",
    }
    return Case(
        "The chance that two variables pass a level together",
        "Embrechts, module H5",
        _joint_tails(table),
        "The printed figures are within 1% of ours, which are accurate to 1e-8.",
    )


def joint_tails_by_dimension() -> Case:
    table = {
        (0.5, 0.99, 3): "0.0366 2.36 3.82 4.72",
        (0.5, 0.99, 4): "0.0149 3.09 5.66 7.35",
        (0.5, 0.99, 5): "0.00748 3.82 7.68 10.34",
        (0.7, 0.99, 3): "0.128 1.58 2.10 2.39",
        (0.7, 0.99, 4): "0.0777 1.78 2.53 2.97",
        (0.7, 0.99, 5): "0.0535 1.95 2.91 3.45",
    }
    return Case(
        "The chance that more variables pass a level together",
        "Embrechts, module H5",
        _joint_tails(table),
        "All but the last of the printed figures are within 1% of ours. For that one, "
        "an integral over the common factor and the mixing variable gives 3.49.",
    )


def threshold_correlations() -> Case:
    normal = copulas.Gaussian(0.8)
    student = copulas.Meta(copulas.StudentT(0.8, 4), [stats.t(4)] * 2)
    rows = [
        Row(f"{name}, $p = {p}$", printed, copulas.threshold_correlation(model, p))
        for name, model, p, printed in [
            ("Normal", normal, 0.5, "0.6"),
            ("Normal", normal, 0.05, "0.4"),
            ("$t_4$", student, 0.5, "0.7"),
            ("$t_4$", student, 0.05, "0.7"),
        ]
    ]
    return Case(r"Threshold correlations at $\rho = 0.8$", "Amsterdam slides", rows)
