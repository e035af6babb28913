"""Published figures on several risks together."""

import qrmlib as qrm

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
