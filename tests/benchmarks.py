"""Time the library beside its peers, and print a table."""

import platform
import timeit

import numpy as np
from scipy import stats

import qrmlib as qrm


def seconds(job):
    return min(timeit.repeat(job, number=1, repeat=7))


def selection():
    losses = np.random.default_rng(0).standard_t(4, 10**7)
    sorting = seconds(lambda: np.sort(losses))
    print(f"np.sort of 10^7 losses: {1000 * sorting:.0f} ms")
    for measure in (qrm.value_at_risk, qrm.expected_shortfall):
        for level in (0.99, 0.5):
            time = seconds(lambda f=measure, a=level: f(losses, a))
            print(
                f"{measure.__name__} at {level}: {1000 * time:.0f} ms, "
                f"{sorting / time:.1f} times as fast"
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


def main():
    print(
        f"{platform.machine()}, Python {platform.python_version()}, numpy "
        f"{np.__version__}"
    )
    selection()
    extremes()


if __name__ == "__main__":
    main()
