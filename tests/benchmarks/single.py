"""Jobs on one series of losses."""

import time
from functools import partial

import numpy as np
from scipy import stats

import qrmlib as qrm
from tests.peers import arch_fit

from .timing import Row, gain, in_turns, measure, megabytes


def selection():
    """Risk measures of a sample.

    The peer is `np.sort`, which any method that sorts must pay for.
    """
    losses = np.random.default_rng(0).standard_t(4, 10**7)
    ordered = np.sort(losses)[-100_001:]
    for name, risk, exact in [
        ("VaR", qrm.value_at_risk, ordered[0]),
        ("ES", qrm.expected_shortfall, ordered[1:].mean()),
    ]:
        yield measure(
            f"99% {name} of 10 million losses",
            partial(risk, losses, 0.99),
            peer=partial(np.sort, losses),
            tenth=partial(risk, losses[: 10**6], 0.99),
            reached=f"error {abs(risk(losses, 0.99) / exact - 1):.0e}",
        )


def _each(fit, samples, **options):
    return [fit(x, **options) for x in samples]


def extremes():
    """Extreme values.

    The peer is scipy's `fit`, on ten samples of each size with the shape 0.3.
    """
    gpd, gev = qrm.distributions.GPD(0.3, 1), qrm.distributions.GEV(0.3, 0, 1)
    for ours, family, truth, fixed, target in [
        (qrm.extremes.fit_gpd, stats.genpareto, gpd, {"floc": 0}, 30),
        (qrm.extremes.fit_gev, stats.genextreme, gev, {}, 20),
    ]:
        for n in 30, 100, 1000:
            samples, larger = (
                [truth.sample(m, rng=i) for i in range(10)] for m in (n, 10 * n)
            )
            yield measure(
                f"`{ours.__name__}`, {n:,} values",
                partial(_each, ours, samples),
                peer=partial(_each, family.fit, samples, **fixed),
                tenfold=partial(_each, ours, larger),
                each=10,
                target=target,
                reached=gain(
                    [
                        ours(x).loglik + family.nnlf(family.fit(x, **fixed), x)
                        for x in samples
                    ]
                ),
            )
    losses = gpd.sample(10**6, rng=0)
    for curve in qrm.extremes.shape_estimates, qrm.extremes.mean_excess:
        yield measure(
            f"`{curve.__name__}`, a million losses",
            partial(curve, losses),
            tenth=partial(curve, losses[: 10**5]),
        )


def _refits(windows, innovations, warm):
    """Seconds and log-likelihoods of our fits and of arch's, taking turns by tens."""

    def ours(x, last):
        fit = qrm.timeseries.fit_garch(x, ar=1, innovations=innovations, start=last)
        return fit, fit.loglik

    def theirs(x, last):
        fit = arch_fit(x, 1, innovations=innovations, starting_values=last)
        return fit.params.to_numpy(), fit.loglikelihood

    taken, logliks = np.zeros(2), [[], []]
    last = [job(windows[0], None)[0] for job in (ours, theirs)]
    for first in range(1, len(windows), 10):
        for i, job in enumerate((ours, theirs)):
            start = time.perf_counter()
            for x in windows[first : first + 10]:
                last[i], loglik = job(x, last[i] if warm else None)
                logliks[i].append(loglik)
            taken[i] += time.perf_counter() - start
    return taken / len(logliks[0]), np.subtract(*logliks)


def garch():
    """GARCH.

    The peer is `arch`, given the same AR(1)–GARCH(1,1) likelihood on windows of 1,000
    days of the S&P 500. These times are means: of 200 fits from scratch, and of 300
    daily refits in which both start from their last estimates.
    """
    losses = -100 * qrm.timeseries.returns(qrm.datasets.sp500_1960_1993()["close"])
    x = losses.to_numpy()
    windows = np.lib.stride_tricks.sliding_window_view(x, 1000)
    for innovations in "normal", "t":
        fit = partial(qrm.timeseries.fit_garch, ar=1, innovations=innovations)
        small, large = in_turns(partial(fit, x[:800]), partial(fit, x[:8000]))
        for warm, runs in [
            (False, [windows[::37]]),
            (True, [windows[first : first + 101] for first in (0, 3000, 5950)]),
        ]:
            found = [_refits(run, innovations, warm) for run in runs]
            mine, theirs = np.mean([taken for taken, _ in found], axis=0)
            yield Row(
                f"{innovations.replace('normal', 'Normal')}, "
                f"{'refit' if warm else 'from scratch'}",
                mine,
                theirs / mine,
                15 if warm else 8,
                gain(np.concatenate([gains for _, gains in found])),
                megabytes(partial(fit, windows[0])),
                None if warm else large / small,
            )
    methods = ["garch-normal", "garch-t", "garch-evt", "evt"]
    whole, tenth = (
        in_turns(partial(qrm.market.rolling_forecasts, part, methods, [0.95, 0.99]))[0]
        for part in (losses, losses.iloc[:1741])
    )
    yield Row("Four methods backtested on 7,414 days", whole, growth=whole / tenth)
