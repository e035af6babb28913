"""Other libraries, given the same problem as ours."""

import warnings

import numpy as np
from arch import arch_model

from qrmlib.timeseries._recursions import presample


def arch_fit(x, ar=0, p=1, q=1, innovations="normal", **options):
    """arch's fit to percent returns, from the same values before the first day."""
    earlier, variance = presample(x, ar)
    model = arch_model(
        np.r_[earlier, x],
        mean="AR",
        lags=ar,
        vol="GARCH" if p else "Constant",
        p=p,
        q=q,
        dist=innovations,
        rescale=False,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return model.fit(disp="off", show_warning=False, backcast=variance, **options)


def vine(name, parameters=None, rotation=0):
    """pyvinecopulib's copula for one of our class names."""
    import pyvinecopulib as pv

    key = {"StudentT": "student", "GeneralisedClayton": "bb1"}.get(name, name.lower())
    values = np.empty((0, 0)) if parameters is None else np.array([parameters], float).T
    return pv.Bicop(getattr(pv.BicopFamily, key), rotation, values)


def vine_fit(name, u):
    model = vine(name)
    model.fit(np.asfortranarray(u))
    return model
