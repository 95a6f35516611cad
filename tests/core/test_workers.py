import os
import signal
import subprocess
import sys
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import joblib
import numpy as np
import pandas as pd
import psutil
import pytest
from support import QUICK, linearity, noise, quietly
from threadpoolctl import threadpool_info, threadpool_limits

import statsmodels_mstest as mst
from statsmodels_mstest._core import workers
from statsmodels_mstest._core.monte_carlo import MonteCarlo, draw_normal
from statsmodels_mstest._core.workers import Workers, split

PROCESS = mst.MarkovSwitchingProcess(ar=[0.5])


def everything(n_jobs):
    """Each kind of call, with enough work for several tasks."""
    test = linearity(mst.datasets.load_hamilton_gnp(), 2)
    more = {"lmc": 1200, "mmc": 1200, "chp_bootstrap": 300, "permutation": 600}
    methods = {m: options | {"reps": more.get(m, 6)} for m, options in QUICK.items()}
    methods["hansen"] = {"reps": 19, "shifts": [0.5, 1, 1.5, 2]}
    frame = pd.DataFrame(noise((60, 4)))
    return [
        *(
            r.null_distribution
            for r in test.report(methods, rng=0, n_jobs=n_jobs).values()
        ),
        mst.screen(frame, 1, "permutation", reps=99, rng=0, n_jobs=n_jobs),
        rates(PROCESS, n_jobs),
    ]


def rates(process, n_jobs):
    methods = {"lmc": {"reps": 19}}
    return mst.rejection_rates(
        process, 50, 1, methods, 40, level=0.5, rng=0, n_jobs=n_jobs
    )


def assert_identical(tables, expected):
    for found, table in zip(tables, expected, strict=True):
        pd.testing.assert_frame_equal(found, table, check_exact=True)


@pytest.fixture(scope="module")
def serial():
    return everything(1)


@pytest.mark.parametrize(
    "backend", [pytest.param("loky", marks=pytest.mark.slow), "threading"]
)
def test_two_workers_give_identical_results(serial, backend):
    with joblib.parallel_config(backend):
        assert_identical(everything(2), serial)


@pytest.mark.slow
def test_a_dask_cluster_gives_identical_results_even_if_a_worker_is_lost(
    serial, tmp_path
):
    from distributed import Client, LocalCluster

    marker, simulate = tmp_path / "lost", PROCESS.generate_sample

    class Fatal:
        """Ends its worker on that worker's fifth sample, once."""

        def generate_sample(self, nobs, rng):
            with open(tmp_path / f"{os.getpid()}", "a") as log:
                log.write(".")
                fifth = log.tell() == 5
            if fifth and not marker.exists():
                marker.touch()
                os._exit(1)
            return simulate(nobs, rng=rng)

    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        quietly(),
        LocalCluster(n_workers=2, local_directory=tmp_path, **options) as cluster,
        Client(cluster) as client,
        joblib.parallel_config("dask"),
    ):
        assert_identical(everything(-1), serial)
        used = client.run(lambda: "statsmodels_mstest" in sys.modules)
        assert any(used.values())
        assert_identical([rates(Fatal(), -1)], serial[-1:])
    assert marker.exists()


def blas_threads():
    return {p["num_threads"] for p in threadpool_info() if p["user_api"] == "blas"}


@pytest.mark.parametrize(
    ("n_jobs", "config"),
    [
        (1, {}),
        (2, {"backend": "threading"}),
        pytest.param(
            2, {"backend": "loky", "inner_max_num_threads": 2}, marks=pytest.mark.slow
        ),
    ],
)
def test_tasks_use_one_blas_thread_and_the_setting_comes_back(n_jobs, config):
    # The environment, or joblib, may already ask for one thread. So ask for two.
    with threadpool_limits(2, "blas"), joblib.parallel_config(**config):
        if blas_threads() != {2}:
            pytest.skip("this BLAS cannot use two threads")
        for pools in Workers(n_jobs).run([threadpool_info] * 4, ""):
            assert {p["num_threads"] for p in pools if p["user_api"] == "blas"} == {1}
        assert blas_threads() == {2}


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_the_setting_comes_back_when_calls_overlap_in_a_users_threads(order):
    entered, leave = threading.Semaphore(0), [threading.Event(), threading.Event()]

    @workers.one_blas_thread
    def call(number):
        entered.release()
        leave[number].wait(60)

    before = blas_threads()
    with ThreadPoolExecutor(2) as pool:
        calls = []
        for number in range(2):
            calls.append(pool.submit(call, number))
            assert entered.acquire(timeout=60)
        during = blas_threads()
        for number in order:
            leave[number].set()
            calls[number].result()
    assert (during, blas_threads()) == ({1}, before)


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
@pytest.mark.slow
def test_ctrl_c_stops_the_work_and_leaves_no_processes():
    code = (
        "import signal, statsmodels_mstest as mst;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "mst.rejection_rates(mst.MarkovSwitchingProcess(), 500, nsim=10**7, n_jobs=2)"
    )
    with psutil.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE) as job:
        try:
            while sum(c.cpu_times().user > 0.5 for c in job.children()) < 2:
                assert job.poll() is None
                time.sleep(0.1)
            children = job.children(recursive=True)
            job.send_signal(signal.SIGINT)
            # The whole would take days.
            assert b"KeyboardInterrupt" in job.communicate(timeout=60)[1]
        finally:
            if job.poll() is None:
                job.kill()
    deadline = time.monotonic() + 30
    while any(map(is_alive, children)) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not any(map(is_alive, children))


@pytest.mark.parametrize("error", [KeyboardInterrupt, ValueError])
def test_threads_stop_once_nobody_waits_for_them(error):
    running, caught, over, batches = *(threading.Event() for _ in range(3)), []

    def statistic(draws):
        batches.append(draws)
        running.set()
        caught.wait(60)
        return draws

    def long_task():
        try:
            MonteCarlo(1000, 0).simulate(draw_normal, statistic, 1, batch=1)
        finally:
            over.set()

    def interrupted():
        running.wait(60)
        raise error

    with joblib.parallel_config("threading"), pytest.raises(error):
        list(Workers(2).run([interrupted, long_task], ""))
    caught.set()
    assert over.wait(60)
    assert len(batches) == 1


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(
    ("progress", "terminal", "patience", "shown"),
    [
        (True, False, 60, True),
        (False, True, 0, False),
        (None, False, 0, False),
        (None, True, 60, False),
        (None, True, 0, True),
    ],
)
def test_when_progress_shows(capsys, monkeypatch, progress, terminal, patience, shown):
    monkeypatch.setattr(workers, "_PATIENCE", patience)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    tasks = [partial(np.square, i) for i in range(3)]
    assert list(Workers(1, progress).run(tasks, "Squares")) == [0, 1, 4]
    assert ("Squares" in capsys.readouterr().err) == shown


def test_an_interrupted_bar_stops_where_the_work_did(capsys):
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(Workers(1, True).run([int, interrupt, int, int], "Steps"))
    last = capsys.readouterr().err.split("\r")[-1]
    assert last.startswith("Steps:  25%")
    assert last.endswith("\n")


@pytest.mark.parametrize(("count", "step"), [(1, 1), (999, 64), (200, 1), (10**6, 2)])
def test_tasks_cover_the_work_in_small_parts(count, step):
    tasks = split(count, step)
    assert [i for task in tasks for i in task] == list(range(0, count, step))
    assert max(map(len, tasks)) < 1000


@pytest.mark.slow
def test_many_regressors_do_not_multiply_the_memory():
    test = linearity(noise(500), exog=noise((500, 300), 1))
    tracemalloc.start()
    try:
        test.chp_bootstrap(64)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()
