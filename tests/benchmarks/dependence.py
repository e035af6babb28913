"""Jobs on several series."""

from functools import partial

import numpy as np
from statsmodels.distributions.copula import api as peer

import qrmlib as qrm
from tests.peers import vine_fit

from .timing import gain, measure


def multivariate():
    """Multivariate fits.

    The data are 2,500 days of real returns. The larger problem is ten copies of them.
    """
    mv, stocks = qrm.multivariate, qrm.datasets.us_stocks()
    for name, fit, prices in [
        ("DCC, normal, 20 stocks", mv.fit_dcc, stocks),
        ("DCC, t, 20 stocks", lambda x: mv.fit_dcc(x, 0, "t"), stocks),
        (
            "NIG, 30 stocks",
            lambda x: mv.fit_generalised_hyperbolic(x, "nig"),
            qrm.datasets.dow_jones(),
        ),
    ]:
        x = qrm.timeseries.returns(prices).to_numpy()[-2500:]
        yield measure(
            name,
            partial(fit, x),
            tenfold=partial(fit, np.tile(x, (10, 1))),
            reached="converged" if fit(x).converged else "not converged",
        )


def copulas():
    """Copulas.

    The fits are to 2,000 days of returns, and their peer is pyvinecopulib. The samples
    have 200,000 rows, and theirs is statsmodels.
    """
    c = qrm.copulas
    u = c.pseudo_observations(qrm.datasets.bmw_siemens().to_numpy()[-2000:])
    for family, target in (c.StudentT, 4), (c.Clayton, 2), (c.Gumbel, 2):
        name = family.__name__
        yield measure(
            f"Fit `{name}`",
            partial(family.fit, u),
            peer=partial(vine_fit, name, u),
            tenfold=partial(family.fit, np.tile(u, (10, 1))),
            target=target,
            reached=gain(family.fit(u).loglik - vine_fit(name, u).loglik(u)),
        )
    prices = qrm.datasets.dow_jones().iloc[-2001:, :10]
    ten = c.pseudo_observations(qrm.timeseries.returns(prices)).to_numpy()
    yield measure(
        "Fit `StudentT` to ten stocks",
        partial(c.StudentT.fit, ten),
        tenfold=partial(c.StudentT.fit, np.tile(ten, (10, 1))),
    )
    for ours, theirs, target in [
        (c.StudentT(0.5, 4), peer.StudentTCopula(0.5, 4), 3),
        (c.Clayton(2), peer.ClaytonCopula(2), 1),
        (c.Gumbel(2), peer.GumbelCopula(2), 1),
        (c.Frank(5), peer.FrankCopula(5), 1),
    ]:
        yield measure(
            f"Sample `{type(ours).__name__}`",
            partial(ours.sample, 200_000),
            peer=partial(theirs.rvs, 200_000),
            tenfold=partial(ours.sample, 2_000_000),
            target=target,
        )
