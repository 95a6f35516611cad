"""Every test and model family gives the numbers that are recorded for it.

These are no proof of correctness, which the other tests supply. They show that a change
of structure or of speed has moved nothing. To record a new or a corrected case, run
this file with `tests` on PYTHONPATH and the case's name as its argument.
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.datasets import macrodata
from statsmodels.tsa.api import VAR, MarkovAutoregression, MarkovRegression
from support import PERSISTENT, at_start, linearity

import statsmodels_mstest as mst

RECORD = Path(__file__).with_name("recorded.json")
GNP = mst.datasets.load_hamilton_gnp()
LEVELS = macrodata.load_pandas().data[["realgdp", "realcons", "realinv"]]
MACRO = 100 * np.log(LEVELS).diff().dropna()
MACRO.index = pd.period_range("1959Q2", periods=len(MACRO), freq="Q")
GDP, X = MACRO["realgdp"], MACRO[["realinv"]].shift().fillna(0)
CRASH = GDP + np.r_[np.zeros(150), -12, 10, np.zeros(len(GDP) - 152)]


def markov(kind, *order, **model):
    return mst.RegimeTest(at_start(kind(GDP, 2, *order, exog=X, **model)))


def var(lags, **options):
    return mst.LinearityTest(VAR(MACRO.iloc[:, :2]).fit(lags), **options)


SAMPLES = {
    "gnp": lambda: linearity(GNP, 4),
    "no lags": lambda: linearity(GDP, 0),
    "one lag": lambda: linearity(GDP, 1),
    "crash": lambda: linearity(CRASH, 2),
    "shifts": lambda: linearity(GDP + 4 * (np.arange(len(GDP)) // 60), 2),
    "full": lambda: linearity(GDP, [1, 3], "1980", trend="ct", seasonal=True, exog=X),
    "exog": lambda: linearity(GDP, 1, exog=X),
    "var": lambda: var(1),
    "var, excluded": lambda: var(2, exclude="1980"),
    "regression": lambda: markov(MarkovRegression, switching_variance=True),
    "ar errors": lambda: markov(MarkovAutoregression, 1, switching_ar=False),
    "ar errors, slopes": lambda: markov(MarkovAutoregression, 1, switching_exog=True),
}
FEW = {"reps": 3, "starts": 8}
CASES = {
    f"{method}, {sample}": (sample, method, options)
    for sample in ("gnp", "no lags", "crash", "full")
    for method, options in {
        "changes": {},
        "bai_perron": {},
        "omnibus": {"augment": False},
        "lmc": {},
        "mmc": {},
        "chp_bootstrap": {},
        "permutation": {},
        "hansen": {"stay_probs": [0.5, 0.9]},
        "likelihood_ratio": FEW,
    }.items()
} | {
    "changes, shifts": ("shifts", "changes", {}),
    "bai_perron, all": ("shifts", "bai_perron", {"breaking": "all", "level": 0.1}),
    "lmc, t": ("gnp", "lmc", {"dist": "t"}),
    "lmc, known law": ("full", "lmc", {"dist": stats.laplace(), "moments": "SK"}),
    "lmc, var": ("var", "lmc", {}),
    "lmc, var with excluded dates": ("var, excluded", "lmc", {}),
    "mmc, stationary": ("crash", "mmc", {"region": "stationary"}),
    "mmc, bounds": ("one lag", "mmc", {"region": (-0.5, 1.0), "dist": "t"}),
    "chp, mean": ("gnp", "chp_bootstrap", {"switching": "mean"}),
    "chp, variance": ("full", "chp_bootstrap", {"switching": "variance"}),
    "chp, raw": ("gnp", "chp_bootstrap", {"standardize": False, "rho_bound": 0.98}),
    "hansen, both": (
        "one lag",
        "hansen",
        {"switching": ("mean", "variance"), "stay_probs": [0.7, 0.9]},
    ),
    **{
        f"ratio, {name}": (sample, "likelihood_ratio", FEW | options)
        for name, (sample, options) in {
            "default starts": ("gnp", {"starts": 32}),
            "mean": ("gnp", {"switching": "mean"}),
            "ar": ("crash", {"switching": ("mean", "ar"), "errors": "iid"}),
            "intercept": ("full", {"form": "intercept"}),
            "slopes": ("exog", {"switching": ("exog", "variance")}),
            "tvtp": ("one lag", {"exog_tvtp": X}),
            "three": ("one lag", {"null_regimes": 2, "k_regimes": 3}),
            "maximized": ("one lag", {"region": "box", "max_points": 4}),
            "var": ("var", {}),
            "var, iid": ("var, excluded", {"form": "intercept", "errors": "iid"}),
            "regression": ("regression", {"null_regimes": 1}),
            "ar errors": ("ar errors", {"null_regimes": 1}),
            "ar errors, slopes": ("ar errors, slopes", {"null_regimes": 1}),
        }.items()
    },
}
OTHERS = {
    "select_regimes": lambda: (
        SAMPLES["no lags"]().select_regimes(3, 19, starts=8, rng=1).table
    ),
    "screen": lambda: mst.screen(MACRO, 2, reps=99, rng=1)[["statistic", "pvalue"]],
    "rejection_rates": lambda: mst.rejection_rates(
        mst.MarkovSwitchingProcess([0, 2], 1, [0.3], PERSISTENT),
        100,
        methods={"lmc": {"reps": 19}, "permutation": {"reps": 19}},
        nsim=20,
        rng=1,
    ),
    "process": lambda: mst.MarkovSwitchingProcess(
        [0, 2], [1, 2], [0.5, 0.2], PERSISTENT
    ).generate_sample(10, rng=1),
    "process, switching lags": lambda: mst.MarkovSwitchingProcess(
        [[0, 1], [2, 0]],
        ar=[[[[0.5, 0.1], [0, 0.3]]], [[[0.1, 0], [0.4, 0.6]]]],
        transition=PERSISTENT,
        form="intercept",
    ).generate_sample(10, rng=1),
}


def results_of(case):
    sample, method, options = CASES[case]
    return getattr(SAMPLES[sample](), method)(**{"reps": 9, **options}, rng=1)


def numbers(case):
    if case in OTHERS:
        return {"values": OTHERS[case]()}
    results = results_of(case)
    found = {
        name: getattr(results, name)
        for name in ("nobs", "statistics", "pvalues", "null_distribution")
    }
    if isinstance(results, mst.MomentResults):
        found |= {"moments": results.moments, "ar_params": results.ar_params}
    if isinstance(results, mst.LikelihoodRatioResults):
        fit = results.fit
        found |= {"llf": [results.llf_null, fit.llf], "params": fit.params}
        found |= {"bse": fit.bse, "shares": fit.smoothed_probabilities.mean()}
    return found


def tolerance(case, name):
    """A search stops within 1e-9 of a peak, and so within 1e-4 of its place."""
    if name in ("params", "bse", "shares"):
        return 2e-3
    return 1e-5 if any(x in case for x in ("ratio", "hansen", "select")) else 1e-7


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:lmc rejects")
@pytest.mark.parametrize("case", [*CASES, *OTHERS])
def test_nothing_has_moved(case):
    recorded = json.loads(RECORD.read_text())[case]
    for name, values in numbers(case).items():
        close = tolerance(case, name)
        np.testing.assert_allclose(
            np.ravel(values), recorded[name], close, close, err_msg=name
        )


if __name__ == "__main__":
    record = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    for case in sys.argv[1:] or [*CASES, *OTHERS]:
        record[case] = {
            name: [float(f"{x:.10g}") for x in np.ravel(values)]
            for name, values in numbers(case).items()
        }
    lines = [
        f"{json.dumps(case)}: {json.dumps(found)}" for case, found in record.items()
    ]
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
