"""The data that calls are timed on, and the CPU time of one call."""

import signal
import time
import warnings
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from common import reference_table
from statsmodels.tsa.api import VAR, AutoReg
from threadpoolctl import threadpool_limits

import statsmodels_mstest as mst


def fred(name: str, columns: str | list[str]) -> Any:
    """Series of FRED-QD or FRED-MD, as their authors transform them."""
    table = reference_table(name, "Q" if name == "fred_qd" else "M")
    if table is None:
        raise SystemExit("MSTEST_REFERENCE_DATA must name the folder of FRED's tables.")
    return table[columns].dropna()


def returns(nobs: int) -> pd.Series:
    """Daily returns from a GARCH(1,1) with Student's t(6) innovations."""
    shocks = np.random.default_rng(0).standard_t(6, nobs) / np.sqrt(1.5)
    variance, values = 1.0, []
    for shock in shocks:
        values.append(np.sqrt(variance) * shock)
        variance = 0.02 + 0.08 * values[-1] ** 2 + 0.9 * variance
    return pd.Series(values, pd.bdate_range("2000-01-03", periods=nobs), name="returns")


def simulated(nobs: int, **process: Any) -> pd.Series:
    sample = mst.MarkovSwitchingProcess(**process).generate_sample(nobs, rng=0)
    return pd.Series(sample, name="y")


# Each kind of data, with its lags.
DATA = {
    "quarterly": lambda: (fred("fred_qd", "EXPGSC1"), 4),
    "monthly": lambda: (fred("fred_md", "RETAILx"), 12),
    "daily": lambda: (returns(5000), 1),
    "VAR": lambda: (fred("fred_qd", ["PCECC96", "GPDIC1", "HOANBS", "GDPCTPI"]), 2),
    "GNP": lambda: (mst.datasets.load_hamilton_gnp(), 4),
    "GDP": lambda: (fred("fred_qd", "GDPC1"), 4),
    "linear": lambda: (simulated(250, ar=[0.5]), 2),
    "few spells": lambda: (
        simulated(250, mu=[0, 3], ar=[0.3], transition=[[0.98, 0.02], [0.02, 0.98]]),
        1,
    ),
}


@cache
def _names(data: str) -> dict[str, Any]:
    y, lags = DATA[data]()
    fitted = AutoReg(y, lags).fit() if y.ndim == 1 else VAR(y).fit(lags)
    return {
        **{name: getattr(mst, name) for name in mst.__all__},
        "fitted": fitted,
        "nobs": len(y),
        "lags": lags,
        "frame": pd.DataFrame(y),
        "value": y.to_numpy()[-1:],
        "statistic": lambda resid: np.abs(resid[1:]) @ np.abs(resid[:-1]),
    }


@cache
def warm_up() -> None:
    """Compile, or load what was compiled. The same code serves every model."""
    test = mst.LinearityTest(_names("GNP")["fitted"])
    for method in ("changes", "omnibus", "bai_perron", "likelihood_ratio", "hansen"):
        getattr(test, method)(19, progress=False)


class _CutOff(BaseException):
    """No handler in the package may take this for a failed replication."""


def _cut_off(*arguments: object) -> None:
    raise _CutOff


def _once(call: str, data: str, limit: float) -> float:
    names = dict(_names(data))
    if call.startswith("fit.") or "(fit" in call:  # a new one, that has kept nothing
        names["fit"] = mst.LinearityTest(names["fitted"]).fit()
    elif hasattr(mst.LinearityTest, call.partition("(")[0]):
        call = f"LinearityTest(fitted).{call}"
    code = compile(call, "<call>", "eval")
    signal.signal(signal.SIGPROF, _cut_off)
    # While a timer runs, Linux moves the process's clock in ticks, but not a thread's.
    start = time.thread_time()
    try:
        signal.setitimer(signal.ITIMER_PROF, limit)
        eval(code, names)
        return time.thread_time() - start
    except _CutOff:
        return np.inf
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def cpu_seconds(call: str, data: str, limit: float = 0, budget: float = 0.3) -> float:
    """The median CPU time of as many calls as begin within `budget` seconds.

    `call` is Python: a method of LinearityTest, whose construction counts, or an
    expression in the default `fit`, or in a function of the package. The result is
    infinite if the call passes a positive `limit`.
    """
    times: list[float] = []
    end = time.process_time() + budget
    with warnings.catch_warnings(), threadpool_limits(1):
        warnings.simplefilter("ignore")
        while not times or time.process_time() < end:
            times.append(_once(call, data, limit))
    return float(np.median(times))
