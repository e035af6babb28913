"""Credit portfolios, compound sums and bounds."""

import time
from functools import partial

import numpy as np
from scipy import stats

import qrmlib as qrm
from qrmlib.aggregation import var_bounds
from qrmlib.credit import CreditRiskPlus, ThresholdPortfolio
from qrmlib.operational import compound

from .timing import Row, in_turns, measure


def _loans(n):
    rng = np.random.default_rng(0)
    return rng.lognormal(0, 1, n), rng.uniform(0.001, 0.03, n), rng.uniform(0.2, 0.8, n)


def _book(n, nu=np.inf):
    loadings = np.random.default_rng(1).uniform(0, 0.3, (n, 5))
    return ThresholdPortfolio(*_loans(n), loadings=loadings, nu=nu)


def _plus(n):
    weights = np.random.default_rng(1).dirichlet(np.ones(5), n)
    return CreditRiskPlus(*_loans(n), weights=weights, variances=1)


def credit():
    """Credit and operational risk.

    All the loans differ, and share five factors. For importance sampling, the ratio is
    the variance of a crude estimate of a 0.1% tail probability over ours, from as many
    scenarios.
    """
    book = _book(10_000)
    row = measure(
        "10,000 loans, 100,000 scenarios",
        partial(book.sample, 10**5),
        tenth=partial(book.sample, 10**4),
    )
    (fewer,) = in_turns(partial(_book(1000).sample, 10**5))
    row.reached = f"growth in the loans {row.seconds / fewer:.1f}"
    row.failed = row.megabytes > 500
    yield row
    for name, nu in ("Gaussian", np.inf), ("t", 5):
        draw = partial(_book(1000, nu).importance_sample, level=0.999, rng=1)
        row = measure(
            f"Importance sampling, {name}, 1,000 loans, 20,000 scenarios",
            partial(draw, 20_000),
            tenth=partial(draw, 2000),
            target=50,
        )
        sample = draw(20_000)
        tail = qrm.simulation.tail_probability(sample, sample.ppf(0.999))
        row.ratio = tail.value * (1 - tail.value) / 20_000 / tail.std_error**2
        yield row
    law, mean = _plus(10**5), np.prod(_loans(10**5), axis=0).sum()
    yield measure(
        "CreditRisk+, 100,000 loans",
        partial(_plus, 10**5),
        tenth=partial(_plus, 10**4),
        reached=f"mean off by {abs(law.values @ law.probabilities / mean - 1):.0e}",
    )
    parts = stats.poisson(100), stats.lognorm(2)
    job = partial(compound, *parts, 0.5)
    gap = job(size=2**20).cdf(5850) - job("panjer", size=2**14).cdf(5850)
    yield measure(
        "Compound Poisson–lognormal, 1,048,576 points",
        partial(job, size=2**20),
        tenth=partial(job, size=104_976),
        reached=f"cdf {abs(gap):.0e} from Panjer's",
    )


def aggregation():
    """Bounds.

    The best and the worst 99.9% VaR of equal Pareto risks, by rearrangement to a
    bracket of 0.2%. The error is the larger of the two, against the formulas.
    """

    def job(d):
        return var_bounds([stats.lomax(2)] * d, 0.999, method="rearrangement")

    def error(found, d):
        exact = var_bounds([stats.lomax(2)] * d, 0.999)
        gaps = found.best / exact.best - 1, found.worst / exact.worst - 1
        return f"error {np.abs(gaps).max():.3%}"

    first = measure("56 risks", partial(job, 56), reached=error(job(56), 56))
    yield first
    start = time.perf_counter()
    found = job(560)
    seconds = time.perf_counter() - start
    yield Row(
        "560 risks", seconds, reached=error(found, 560), growth=seconds / first.seconds
    )
