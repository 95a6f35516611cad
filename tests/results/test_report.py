import pickle

import numpy as np
import pytest
from scipy import stats
from support import PERSISTENT, QUICK, assert_same, linearity, noise, run

import statsmodels_mstest as mst


def test_the_default_report(gnp):
    report = linearity(gnp, 4).report(rng=0)
    assert list(report) == ["omnibus", "lmc", "mmc", "chp_bootstrap", "permutation"]
    assert report.summary_frame().loc[("mmc", "prod"), "pvalue"] == report["mmc"].pvalue
    assert "no evidence against the linear model" in report.conclusion
    assert repr(pickle.loads(pickle.dumps(report))) == report.summary().as_text()
    assert report.conclusion in report._repr_html_()
    assert len(report.plot().axes) == 5


def test_each_result_is_the_tests_own(gnp):
    test = linearity(gnp)
    methods = {**QUICK, "tails": {"method": "lmc", "dist": "t", "reps": 99}}
    report = test.report(methods)
    for method in QUICK:
        assert_same(report[method], run(test, method, rng=report.seed), 0)
    assert report["tails"].df_searched
    assert methods["tails"]["method"] == "lmc"
    assert len(report.plot().axes) == 8
    assert list(test.report("permutation")) == ["permutation"]
    with pytest.raises(KeyError, match="not in this report"):
        report["chp"]


REGIMES = mst.MarkovSwitchingProcess(0, [1, 4], [], PERSISTENT).generate_sample(
    400, rng=0
)
OUTLIER = np.r_[noise(100), 12, noise(100, 1)]
BOTH = {"lmc": {"reps": 99}, "permutation": {"reps": 99}}


@pytest.mark.parametrize(
    ("y", "methods", "words"),
    [
        (REGIMES, BOTH, "evidence of persistent regimes"),
        (OUTLIER, BOTH, "non-normal, with no sign of persistence"),
        (OUTLIER, {"lmc": {"reps": 99}}, "takes the permutation test"),
        (OUTLIER, {"likelihood_ratio": {"reps": 19}, "permutation": {}}, "mixed"),
        (OUTLIER, BOTH | {"lmc": {"reps": 99, "dist": stats.uniform()}}, "another law"),
        (OUTLIER, {"lmc": {"reps": 9}}, "at least 19 replications"),
    ],
)
def test_the_conclusion_tells_the_cases_apart(y, methods, words):
    assert words in linearity(y).report(methods, rng=0).conclusion
