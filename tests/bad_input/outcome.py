"""Making a call, and judging what comes of it."""

import copy
import dis
import signal
import traceback
import warnings
from contextlib import contextmanager
from dataclasses import fields, is_dataclass
from numbers import Real
from pathlib import Path

import numpy as np
import pandas as pd

import qrmlib
from qrmlib import copulas, credit, estimation, multivariate, portfolio, timeseries
from qrmlib.distributions import Distribution

LIBRARY = Path(qrmlib.__file__).parent
PATIENCE = 20  # seconds of processor time; only a hang comes near it


class Fault(Exception):
    """The library did what it never should."""


class Refusal(Exception):
    """The library raised an error of its own."""


def answer(function, arguments):
    """The numbers in the result of a call. Otherwise a Refusal or a Fault."""
    data = np.ndarray | pd.Series | pd.DataFrame
    given = {
        k: copy.copy(v) if isinstance(v, data) else v for k, v in arguments.items()
    }
    with warnings.catch_warnings(record=True) as doubts, _no_hang():
        warnings.simplefilter("error")
        warnings.simplefilter("always", qrmlib.DoubtfulResultWarning)
        try:
            found = np.array(list(_numbers(function(**given))), dtype=float)
        except Exception as error:
            raise _verdict(error) from error
        finally:
            for name, value in arguments.items():
                if isinstance(value, data) and not _same(value, given[name]):
                    raise Fault(f"{name} was changed")
    if np.isnan(found).any() and not doubts:
        raise Fault("NaN without a warning")
    return found


def _same(a, b):
    if isinstance(a, np.ndarray):
        return np.array_equal(a, b, equal_nan=True) and b.flags.writeable
    return a.equals(b)


def _verdict(error):
    steps = list(traceback.walk_tb(error.__traceback__))
    ours = [s for s in steps if LIBRARY in Path(s[0].f_code.co_filename).parents]
    frame, line = (ours or steps)[-1]
    raised = dis.opname[frame.f_code.co_code[frame.f_lasti]] in (
        "RAISE_VARARGS",
        "RERAISE",
    )
    if ours[-1:] == steps[-1:] and raised and type(error) in (ValueError, TypeError):
        return Refusal(str(error))
    place = Path(frame.f_code.co_filename)
    return Fault(f"{place.parent.name}/{place.name}:{line} {error!r:.120}")


@contextmanager
def _no_hang():
    def stop(*_):
        raise TimeoutError("no end in sight")

    if not hasattr(signal, "setitimer"):  # Windows
        yield
        return
    before = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)


def _numbers(result):
    """A model is put to use, since a bad one may fail only then."""
    match result:
        case Real():
            yield result
        case np.ndarray():
            yield from result.flat
        case pd.Series() | pd.DataFrame():
            yield from (
                pd.DataFrame(result).select_dtypes(["number", "bool"]).to_numpy().flat
            )
        case list() | tuple():
            for part in result:
                yield from _numbers(part)
        case estimation.Fit():
            if np.isnan(result.params).any():
                yield np.nan
            yield from _numbers(result.model)
        case estimation.Estimate():
            yield from _numbers([result.value, result.lower, result.upper])
        case Distribution():
            yield from result.ppf([0.3, 0.95])
        case portfolio.Portfolio():
            yield result.value
        case timeseries.Filtered():
            yield from _numbers(result.volatility)
        case multivariate.FilteredCovariance():
            yield from _numbers(result.tomorrow())
        case timeseries.GARCH() | multivariate.DCC() | multivariate.DVEC():
            yield from _numbers(result.simulate(2, burn_in=2, rng=1))
        case copulas.Copula() | copulas.Meta() | credit.ThresholdPortfolio():
            yield from _numbers(result.sample(2, rng=1))
        case _ if hasattr(result, "mahalanobis"):
            yield from _numbers(result.sample(2, rng=1))
        case credit.Merton():
            yield from (result.equity, result.default_prob)
        case _ if is_dataclass(result):
            names = [field.name for field in fields(result) if field.name[0] != "_"]
            yield from _numbers([getattr(result, name) for name in names])
