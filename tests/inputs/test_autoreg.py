import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import signal
from statsmodels.tools.sm_exceptions import SpecificationWarning
from statsmodels.tsa.ar_model import AutoReg, ar_select_order
from statsmodels.tsa.deterministic import DeterministicProcess
from support import QUICK, assert_rate, assert_same, fit, linearity, noise, quietly, run

import statsmodels_mstest as mst

INDEX = mst.datasets.load_hamilton_gnp().index
X = pd.DataFrame(noise((135, 2), 1), INDEX, ["oil", "rate"])
FOURIER = DeterministicProcess(INDEX, constant=True, order=1, period=4, fourier=1)
TRENDS = ["c", "t", "ct", *["ctt"] * (not sm.__version__.startswith("0.14"))]
MODELS = [
    *({"lags": 2, "trend": trend} for trend in TRENDS),
    {"lags": 1, "seasonal": True},
    {"lags": 1, "trend": "n", "deterministic": FOURIER},
    {"lags": [1, 4], "exog": X, "trend": "ct"},
    {"lags": 0},
    {"lags": None, "exog": X},
    {"lags": 2, "hold_back": 9, "exog": X},
    {"lags": 1, "exog": 1.0 * (np.arange(135) == 70)},
]


@pytest.mark.parametrize("model", MODELS)
def test_every_specification_gives_autoregs_estimates_in_every_test(gnp, model):
    if model.get("trend") == "t":  # the test adds a constant
        expected = fit(gnp, 2, trend="ct")
    else:
        expected = fit(gnp, **model)
    results = linearity(gnp, **model).report(QUICK, rng=0)
    found = results["lmc"].ar_params.loc["prod"]
    np.testing.assert_allclose(found, expected.params[found.index].astype(float))
    assert results["likelihood_ratio"].llf_null == pytest.approx(expected.llf)
    assert {r.nobs for r in results.values() if not r.added} == {expected.nobs}
    assert f"{expected.resid.index[0]} - 1984Q4" in str(results["lmc"])
    assert ((results.pvalues > 0) & (results.pvalues <= 1)).all()


@pytest.mark.parametrize("method", QUICK)
def test_redundant_regressors_are_harmless(gnp, method):
    redundant = X.assign(one=1.0, zero=0.0, both=X.sum(axis=1), big=1e9 * X["oil"])
    assert_same(*(run(linearity(gnp, exog=x), method) for x in (X, redundant)), 1e-6)


def test_a_constant_is_added_and_the_summary_says_so(gnp):
    added = run(linearity(gnp, trend="n"), "lmc")
    assert_same(added, run(linearity(gnp), "lmc"))
    assert "adds one" in str(added)
    assert "adds one" in str(run(linearity(gnp, trend="t"), "lmc"))
    assert "adds one" not in str(run(linearity(gnp, trend="n", seasonal=True), "lmc"))


@pytest.mark.slow
def test_the_level_holds_with_a_trend_seasonals_and_a_regressor():
    class Process:
        def generate_sample(self, nobs, rng):
            t = np.arange(nobs)
            shocks = 0.1 * t + t % 4 + 2 * x + rng.standard_normal(nobs)
            return signal.lfilter([1], [1, -0.5], shocks)

    x = np.cumsum(noise(80))
    methods = {name: {"reps": 19} for name in ("lmc", "chp_bootstrap", "permutation")}
    model = {"trend": "ct", "seasonal": True, "period": 4, "exog": x}
    table = mst.rejection_rates(Process(), 80, 1, methods, 600, rng=0, **model)
    for rate in table["rate"]:
        assert_rate(rate, 0.05, 0.05, 600)


def test_only_the_data_and_the_specification_matter(gnp):
    expected = run(linearity(gnp, 2), "mmc")
    for results in (
        AutoReg(gnp, 2).fit(cov_type="HAC", cov_kwds={"maxlags": 4}),
        fit(gnp[:60], 2).append(gnp[60:]),
        fit(gnp[:60] ** 2, 2).apply(gnp),
    ):
        assert_same(run(mst.LinearityTest(results), "mmc"), expected)


def test_a_model_from_ar_select_order(gnp):
    selected = ar_select_order(gnp, 6, ic="aic", glob=True)
    expected = linearity(gnp, selected.ar_lags)
    assert_same(
        run(mst.LinearityTest(selected.model.fit()), "lmc"), run(expected, "lmc")
    )


WHOLE = np.round(100 * noise(60))
TRADING = pd.bdate_range("2020-01-01", periods=63).delete([5, 20, 21])
FORMS = {
    "list": WHOLE.tolist(),
    "integers": WHOLE.astype(int),
    "float32": pd.Series(WHOLE, dtype="float32"),
    "Int64": pd.Series(WHOLE).astype("Int64"),
    "Float64": pd.Series(WHOLE, dtype="Float64"),
    "frame": pd.DataFrame({"y": WHOLE}),
    "months": pd.Series(WHOLE, pd.period_range("2000-01", periods=60, freq="M")),
    "dates": pd.Series(WHOLE, pd.date_range("2000", periods=60, freq="QS")),
    "no frequency": pd.Series(
        WHOLE, pd.date_range("2000", periods=60, freq="BMS").tolist()
    ),
    "time zone": pd.Series(
        WHOLE, pd.date_range("2000-03", periods=60, tz="Europe/Paris")
    ),
    "trading days": pd.Series(WHOLE, TRADING),
    "strings": pd.Series(WHOLE, [f"week {i}" for i in range(60)]),
    "long row numbers": pd.Series(WHOLE, range(190_060, 190_000, -1)),
    "year.quarter": pd.Series(WHOLE, [1950 + i // 4 + i % 4 / 10 for i in range(60)]),
    "years": pd.Series(WHOLE, list(range(1950, 2010))),
    "reversed positions": pd.Series(WHOLE[::-1])[::-1],
}


@pytest.mark.parametrize("form", FORMS)
def test_data_in_any_form_give_the_same_numbers(form):
    expected = run(linearity(WHOLE, 2), "lmc")
    assert_same(run(linearity(FORMS[form], 2), "lmc"), expected, 0)
    frame = pd.DataFrame(FORMS[form]).set_axis(["y"], axis=1)
    assert_same(
        run(mst.LinearityTest.from_formula("y ~ 1", frame, 2), "lmc"), expected, 0
    )


def test_rows_dropped_at_the_ends_are_accepted(gnp):
    ragged = gnp.copy()
    ragged.iloc[[0, 1, -1]] = np.nan
    results = run(linearity(ragged, missing="drop"), "lmc")
    assert_same(results, run(linearity(gnp[2:-1]), "lmc"))
    assert "1952Q1 - 1984Q3" in str(results)


@pytest.mark.parametrize(
    ("index", "where"),
    [
        (INDEX, "at 1963Q4"),
        (INDEX.to_timestamp(), "at 1963-10-01"),
        (pd.RangeIndex(135), "at 50"),
        (None, "at 50"),
        (pd.Index([f"t{i}" for i in range(135)]), "at t49"),
    ],
)
def test_a_gap_closed_by_dropping_is_refused_with_its_date(index, where):
    y = noise(135)
    y[[0, 50, 51, 90]] = np.nan
    with pytest.raises(mst.InputError, match=f"gap.*{where}"):
        linearity(y if index is None else pd.Series(y, index), missing="drop")


@pytest.mark.parametrize(
    "index",
    [
        INDEX,
        INDEX.to_timestamp(),
        INDEX.astype(str),
        INDEX.to_timestamp().date,
        INDEX.to_timestamp().astype(str),
        INDEX.to_timestamp().strftime("%m/%d/%Y"),
        INDEX.to_timestamp().strftime("%d/%m/%Y"),
        INDEX.to_timestamp().strftime("%b %Y"),
        INDEX.to_timestamp().strftime("%YM%m"),
        INDEX.strftime("Q%q %Y"),
        INDEX.strftime("%Y%m").astype(int),
        INDEX.strftime("%Y%m%d"),
        1951 + np.arange(135) / 4,
        np.arange(1650, 1785),
        pd.interval_range(pd.Timestamp("1951"), periods=135, freq="QS"),
        pd.MultiIndex.from_arrays([INDEX.year.tolist(), INDEX.quarter.tolist()]),
        pd.MultiIndex.from_product([["US"], INDEX]),
    ],
)
def test_dates_out_of_order_or_repeated(index):
    y = pd.Series(noise(135), index)
    linearity(y)
    with pytest.raises(mst.InputError, match=r"backwards.*sort_index\(\)"):
        linearity(y.iloc[::-1])
    with pytest.raises(mst.InputError, match="is repeated") as error:
        linearity(y.iloc[[*range(8), *range(7, 135)]])
    label = y.index[7]
    written = "({}, {})".format(*label) if isinstance(label, tuple) else str(label)[:6]
    assert written in str(error.value)


def test_a_non_stationary_estimate_warns_once_and_stays_a_candidate():
    fitted = fit(1.03 ** np.arange(100) + 0.01 * noise(100))
    with pytest.warns(
        SpecificationWarning, match="not stationary.*difference"
    ) as caught:
        report = fitted.test_markov_switching("report", QUICK, rng=0)
    assert [warning.filename for warning in caught] == [__file__]
    assert "not stationary" in str(report["chp_bootstrap"])
    assert report["mmc"].ar_params.equals(report["lmc"].ar_params)


@pytest.mark.parametrize(
    ("y", "model", "message"),
    [
        (np.full(50, 0.1), {}, "constant"),
        (np.arange(50.0), {}, "perfect fit"),
        (0.1 * np.arange(50.0), {"lags": 0, "trend": "ct"}, "perfect fit"),
        (np.r_[np.tile([1.0, 2, 4], 20), 9], {"lags": 3}, "collinear"),
        (noise(50), {"exog": np.roll(noise(50), 1)}, "collinear"),
        (noise(12), {}, "Too few observations.*at least 10"),
        (noise(20), {"lags": 2, "seasonal": True, "period": 8}, "Too few observations"),
        (np.r_[noise(20), np.nan, noise(20)], {"lags": 0}, r"\(NaN\) at 20"),
        (np.r_[noise(20), np.inf, noise(20)], {"lags": 0}, "infinite at 20"),
    ],
)
def test_meaningless_samples_are_refused(y, model, message):
    with pytest.raises(mst.InputError, match=message):
        linearity(y, **model)


def test_ten_residual_degrees_of_freedom_are_enough():
    assert run(linearity(noise(13)), "lmc").nobs == 12


def test_too_few_distinct_values_are_refused_with_a_remedy():
    test = linearity(np.tile([0.0, 1, 1, 0], 15), 0)
    for method in ("lmc", "mmc", "chp_bootstrap"):
        with pytest.raises(mst.InputError, match=r"too few distinct.*permutation"):
            run(test, method)
    assert test.lmc(9, moments="SK").moments["statistic"].tolist() == pytest.approx(
        [0, 2]
    )


def test_results_without_data_are_refused(gnp):
    results = fit(gnp)
    results.remove_data()
    with pytest.raises(mst.InputError, match="remove_data"):
        results.test_markov_switching()


def test_other_objects_are_refused(gnp):
    with pytest.raises(TypeError, match=r"not fitted.*fit\(\)"):
        mst.LinearityTest(AutoReg(gnp, 1))
    with quietly():
        others = {
            "GLS": sm.GLS(gnp, X).fit(),
            "WLS": sm.WLS(gnp, X, 1 + X["oil"] ** 2).fit(),
            "Series": gnp,
        }
    for name, other in others.items():
        with pytest.raises(TypeError, match=rf"{name}.*AutoReg\(y, lags\)"):
            mst.LinearityTest(other)
