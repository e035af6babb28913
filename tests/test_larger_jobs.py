"""A seed gives the same result in one process, in several, and on a Dask cluster."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import numpy as np
import pytest
from scipy import stats

import qrmlib as qrm
from qrmlib.portfolio import european_option, stocks, zero_coupon_bonds

RETURNS = qrm.timeseries.GARCH(0.1, 0.1, 0.8).simulate(620, rng=1)
LOANS = qrm.credit.ThresholdPortfolio(np.arange(1, 201), 0.02, loadings=0.4)
NAMES = [f"stock {i}" for i in range(62)]
BOOK = (
    stocks(dict.fromkeys(NAMES, 100))
    + zero_coupon_bonds({"yield": 0.02}, 10, 100)
    - 3 * european_option("put", 100, 100, 1, 0.02, 0.2)
)
CHANGES = qrm.multivariate.Normal(np.zeros(64), 1e-6 * np.eye(64))


def monte_carlo(**how):
    return qrm.portfolio.monte_carlo(BOOK, CHANGES, 66_000, **how)


def importance_sample(**how):
    shift = np.full(64, -1e-4)
    found = qrm.simulation.importance_sample(BOOK.loss, CHANGES, shift, 33_000, **how)
    return found.losses, found.ratios


def bootstrap(**how):
    return qrm.estimation.bootstrap(RETURNS, np.std, n_resamples=150, **how).replicates


def rolling_forecasts(**how):
    methods = ["historical", "ewma", qrm.market.Method("garch-t", n_paths=1000)]
    found = qrm.market.rolling_forecasts(
        RETURNS, methods, 0.9, window=500, horizon=2, step=20, **how
    )
    return found.var, found.es


def goodness_of_fit(**how):
    u = qrm.copulas.pseudo_observations(qrm.copulas.Gumbel(2).sample(60, rng=1))
    return qrm.copulas.goodness_of_fit(qrm.copulas.Gumbel.fit(u), 19, **how).pvalue


def simulate_compound(**how):
    parts = stats.poisson(1000), stats.expon()
    return qrm.operational.simulate_compound(*parts, 2200, **how)


def worst_deficits(**how):
    insurer = qrm.operational.RiskProcess(10, stats.expon(), premium=11)
    return insurer.worst_deficits(10, 20_000, **how)


def credit_sample(**how):
    return LOANS.sample(6000, **how)


def credit_importance_sample(**how):
    found = LOANS.importance_sample(6000, threshold=3000, **how)
    return found.losses, found.ratios


def credit_es_contributions(**how):
    return LOANS.es_contributions(0.99, 6000, **how)


JOBS = [
    monte_carlo,
    importance_sample,
    bootstrap,
    rolling_forecasts,
    goodness_of_fit,
    simulate_compound,
    worst_deficits,
    credit_sample,
    credit_importance_sample,
    credit_es_contributions,
]


@cache
def alone(job):
    return np.asarray(job(rng=1))


class Counting:
    def __init__(self, executor):
        self.executor, self.chunks = executor, 0

    def submit(self, *args):
        self.chunks += 1
        return self.executor.submit(*args)


@pytest.fixture(scope="module", params=["processes", "dask"])
def executor(request):
    if request.param == "processes":
        # As on Windows and macOS, the workers inherit nothing.
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool
        return
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client.get_executor()


@pytest.mark.filterwarnings("ignore:Sending large graph")
@pytest.mark.parametrize("job", JOBS)
def test_the_executor_does_not_change_the_result(job, executor, capsys):
    counting = Counting(executor)
    found = np.asarray(job(rng=1, executor=counting, progress=True))
    assert counting.chunks > 1
    assert np.isfinite(found).all()
    np.testing.assert_array_equal(found, alone(job))
    assert f"[{'#' * 30}]" in capsys.readouterr().err


def test_chunks_of_an_importance_sample_continue_one_stream():
    shifted = np.random.default_rng(1).standard_normal((33_000, 64)) - 0.1
    np.testing.assert_allclose(
        alone(importance_sample)[0], BOOK.loss(shifted / 1000), atol=1e-9
    )
