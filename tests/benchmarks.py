"""Time the library beside its peers, and print a table.

Name some of the jobs as arguments to run those alone.
"""

import platform
import sys
import time
import timeit
import tracemalloc
import warnings

import numpy as np
from scipy import stats
from statsmodels.distributions.copula import api as peer

import qrmlib as qrm
from tests.peers import arch_fit, vine_fit


def seconds(job):
    return min(timeit.repeat(job, number=1, repeat=7))


def selection():
    losses = np.random.default_rng(0).standard_t(4, 10**7)
    sorting = seconds(lambda: np.sort(losses))
    print(f"np.sort of 10^7 losses: {1000 * sorting:.0f} ms")
    for measure in (qrm.value_at_risk, qrm.expected_shortfall):
        for level in (0.99, 0.5):
            taken = seconds(lambda f=measure, a=level: f(losses, a))
            print(
                f"{measure.__name__} at {level}: {1000 * taken:.0f} ms, "
                f"{sorting / taken:.1f} times as fast"
            )


def compare_fits(name, ours, family, truth, fixed):
    """Ten samples of each size; the likelihood gain is the least over them."""
    for n in (30, 100, 1000):
        samples = [truth.sample(n, rng=seed) for seed in range(10)]
        gain = min(
            ours(x).loglik + family.nnlf(family.fit(x, **fixed), x) for x in samples
        )
        jobs = [
            lambda xs=samples: [ours(x) for x in xs],
            lambda xs=samples: [family.fit(x, **fixed) for x in xs],
        ]
        # Taking turns exposes both to the same changes in the machine's speed.
        rounds = [[timeit.timeit(job, number=1) for job in jobs] for _ in range(7)]
        mine, theirs = np.min(rounds, axis=0) / 10
        print(
            f"{name}, n = {n}: {1000 * mine:.2f} ms, {theirs / mine:.0f} times as fast "
            f"as scipy, log-likelihood gain {gain:+.0e}"
        )


def extremes():
    gpd, gev = qrm.distributions.GPD(0.3, 1), qrm.distributions.GEV(0.3, 0, 1)
    compare_fits("GPD", qrm.extremes.fit_gpd, stats.genpareto, gpd, {"floc": 0})
    compare_fits("GEV", qrm.extremes.fit_gev, stats.genextreme, gev, {})
    for curve in (qrm.extremes.shape_estimates, qrm.extremes.mean_excess):
        for n in (10**5, 10**6):
            losses = gpd.sample(n, rng=0)
            print(
                f"{curve.__name__}, n = {n:,}: "
                f"{1000 * seconds(lambda f=curve, x=losses: f(x)):.0f} ms"
            )


def garch_refits(windows, innovations, warm):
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
    """Fits from scratch across 33 years, and daily refits in three stretches."""
    close = qrm.datasets.sp500_1960_1993()["close"]
    losses = -100 * qrm.timeseries.returns(close)
    windows = np.lib.stride_tricks.sliding_window_view(losses.to_numpy(), 1000)
    warnings.simplefilter("ignore", qrm.DoubtfulResultWarning)
    for innovations in ("normal", "t"):
        jobs = {"from scratch": [windows[::37]]}
        jobs["warm start"] = [windows[first : first + 101] for first in (0, 3000, 5950)]
        for name, runs in jobs.items():
            found = [
                garch_refits(run, innovations, name == "warm start") for run in runs
            ]
            mine, theirs = np.mean([taken for taken, _ in found], axis=0)
            gain = min(gains.min() for _, gains in found)
            print(
                f"AR(1)-GARCH(1,1)-{innovations}, {name}: {1000 * mine:.1f} ms, "
                f"{theirs / mine:.0f} times as fast as arch, least gain {gain:+.0e}"
            )
    methods = ["garch-normal", "garch-t", "garch-evt", "evt"]
    start = time.perf_counter()
    run = qrm.market.rolling_forecasts(losses, methods, [0.95, 0.99])
    print(f"{run}: {time.perf_counter() - start:.0f} s")


def multivariate():
    """Real returns for 2,500 days; half of them, and four copies, show the growth."""
    mv, returns = qrm.multivariate, qrm.timeseries.returns
    warnings.simplefilter("ignore", qrm.DoubtfulResultWarning)
    jobs = {
        "DCC-normal on 20 stocks": (mv.fit_dcc, qrm.datasets.us_stocks()),
        "DCC-t on 20 stocks": (
            lambda x: mv.fit_dcc(x, 0, "t"),
            qrm.datasets.us_stocks(),
        ),
        "NIG on 30 stocks": (
            lambda x: mv.fit_generalised_hyperbolic(x, "nig"),
            qrm.datasets.dow_jones(),
        ),
    }
    for name, (fit, prices) in jobs.items():
        x = returns(prices).to_numpy()[-2500:]
        for days in x[1250:], x, np.tile(x, (4, 1)):
            taken = min(timeit.repeat(lambda f=fit, d=days: f(d), number=1, repeat=2))
            tracemalloc.start()
            fit(days)
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            print(f"{name}, {len(days):,} days: {taken:.2f} s, {peak:.0f} MB allocated")


def in_turns(ours, theirs):
    rounds = [
        [timeit.timeit(job, number=5) / 5 for job in (ours, theirs)] for _ in range(7)
    ]
    mine, other = np.min(rounds, axis=0)
    return f"{1000 * mine:.1f} ms, {other / mine:.1f} times as fast"


def copulas():
    c = qrm.copulas
    u = c.pseudo_observations(qrm.datasets.bmw_siemens().to_numpy()[-2000:])
    for family in c.StudentT, c.Clayton, c.Gumbel:
        gain = family.fit(u).loglik - vine_fit(family.__name__, u).loglik(u)
        times = in_turns(
            lambda f=family: f.fit(u), lambda f=family: vine_fit(f.__name__, u)
        )
        print(f"{family.__name__} fit: {times} as pyvinecopulib, gain {gain:+.0e}")
    prices = qrm.datasets.dow_jones().iloc[-2001:, :10]
    ten = c.pseudo_observations(qrm.timeseries.returns(prices))
    print(f"t fit to 2,000 by 10: {seconds(lambda: c.StudentT.fit(ten)):.2f} s")
    for ours, theirs in [
        (c.Clayton(2), peer.ClaytonCopula(2)),
        (c.Gumbel(2), peer.GumbelCopula(2)),
        (c.Frank(5), peer.FrankCopula(5)),
        (c.StudentT(0.5, 4), peer.StudentTCopula(0.5, 4)),
        (c.StudentT(0.5, 4.5), peer.StudentTCopula(0.5, 4.5)),
    ]:
        times = in_turns(
            lambda m=ours: m.sample(200_000), lambda m=theirs: m.rvs(200_000)
        )
        print(f"200,000 draws of {ours}: {times} as statsmodels")


def main():
    print(
        f"{platform.machine()}, Python {platform.python_version()}, numpy "
        f"{np.__version__}"
    )
    jobs = {
        job.__name__: job for job in (selection, extremes, garch, multivariate, copulas)
    }
    for name in sys.argv[1:] or jobs:
        jobs[name]()


if __name__ == "__main__":
    main()
