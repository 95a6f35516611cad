import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from support import assert_same, at_start, linearity, noise, run, sample_of

Y = pd.Series(noise(90), name="y")
X = noise((90, 3), 1)


@pytest.mark.parametrize(
    ("names", "shown"),
    [
        (["trend", "const", "sigma2"], ["trend.1", "const.1", "sigma2.1"]),
        (["x", "x", "x.1"], ["x", "x.2", "x.1"]),
        (["y.L1", "ar.L1", "p[0->0]"], ["y.L1.1", "ar.L1.1", "p[0->0].1"]),
        (["x[0]", "x", "mean"], ["x[0].1", "x", "mean"]),
    ],
)
def test_no_name_changes_a_result_or_repeats_a_label(names, shown):
    plain, named = (
        run(
            linearity(Y, trend="ct", exog=pd.DataFrame(X, columns=columns)),
            "likelihood_ratio",
            switching=("exog", "variance"),
            reps=1,
            starts=2,
        )
        for columns in (list("abc"), names)
    )
    assert_same(plain, named, 0)
    labels = named.fit.params.index
    assert labels.is_unique
    assert {"trend", *(f"{name}[1]" for name in shown)} <= set(labels)


def test_what_switches_is_matched_by_position():
    exog = pd.DataFrame(np.c_[np.ones(90), X[:, :2], Y.shift()], columns=list("cxxx"))
    moves = [True, True, False, False]
    model = sm.tsa.MarkovRegression(Y[1:], 2, "n", exog[1:], switching_exog=moves)
    results = at_start(model).test_markov_switching(reps=1, null_regimes=1, starts=2)
    labels = [name for name in results.fit.params.index if name.startswith("x")]
    assert labels == ["x[0]", "x[1]", "x.1", "x.2"]


def test_a_trend_is_told_by_its_name_and_its_values():
    made = sm.tsa.add_trend(pd.DataFrame(index=Y.index), "ctt")
    estimated = made.assign(trend=X[:, 0].cumsum(), t=made["trend"])
    for exog, kinds in (
        (made, ["constant", "deterministic", "deterministic"]),
        (estimated, ["constant", "regressor", "deterministic", "regressor"]),
    ):
        spec = sample_of(sm.OLS(Y, exog).fit(), exclude=40).data
        assert [term.kind for term in spec.terms] == kinds
        assert spec.x_names == tuple(exog)
