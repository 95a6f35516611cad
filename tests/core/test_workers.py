import os
import signal
import subprocess
import sys
import time
from functools import partial

import joblib
import numpy as np
import pandas as pd
import psutil
import pytest
from support import QUICK, linearity, noise, quietly
from threadpoolctl import threadpool_info

import statsmodels_mstest as mst
from statsmodels_mstest.core import workers
from statsmodels_mstest.core.workers import Workers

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


@pytest.mark.parametrize("backend", ["loky", "threading"])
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


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_tasks_use_one_blas_thread_and_the_setting_comes_back(n_jobs):
    before = threadpool_info()
    for pools in Workers(n_jobs).run([threadpool_info] * 2, ""):
        assert all(p["num_threads"] == 1 for p in pools if p["user_api"] == "blas")
    assert threadpool_info() == before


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
            # A single task would take over an hour.
            assert b"KeyboardInterrupt" in job.communicate(timeout=60)[1]
        finally:
            if job.poll() is None:
                job.kill()
    deadline = time.monotonic() + 30
    while any(map(is_alive, children)) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not any(map(is_alive, children))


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
    monkeypatch.setattr(workers, "PATIENCE", patience)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    tasks = [partial(np.square, i) for i in range(3)]
    assert list(Workers(1, progress).run(tasks, "Squares")) == [0, 1, 4]
    assert ("Squares" in capsys.readouterr().err) == shown
