from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.stats.multitest import multipletests
from statsmodels.tools.sm_exceptions import PrecisionWarning, SpecificationWarning
from support import QUICK, linearity, noise, quietly, run

import statsmodels_mstest as mst

# One column of `frame` is skewed. The warning has a test of its own.
pytestmark = pytest.mark.filterwarnings("ignore:lmc rejects")


@pytest.fixture
def frame(gnp):
    columns = {
        "gnp": gnp,
        7: gnp[10:] ** 2,
        ("a", 1): gnp[:-10] + noise(125),
        "x": noise(135),
    }
    return pd.DataFrame(columns, gnp.index)


@pytest.mark.parametrize("method", QUICK)
def test_each_row_is_the_columns_own_test(frame, method):
    with quietly():  # so few reps
        table = mst.screen(frame, 2, method, trend="ct", rng=0, **QUICK[method])
    assert table.index.equals(frame.columns)
    assert table.columns[:5].tolist() == [
        "nobs",
        "statistic",
        "pvalue",
        "pvalue_adjusted",
        "error",
    ]
    assert table["error"].isna().all()
    for (_, column), row in zip(frame.items(), table.itertuples(), strict=True):
        alone = run(linearity(column.dropna().rename("y"), 2, trend="ct"), method)
        assert (row.nobs, row.statistic, row.pvalue) == (
            alone.nobs,
            alone.statistic,
            alone.pvalue,
        )


def test_other_columns_and_their_order_do_not_matter(frame):
    table = mst.screen(frame, reps=999)
    part = mst.screen(frame.iloc[:, [3, 1]], reps=999, rng=table.attrs["seed"])
    assert part["pvalue"].tolist() == table["pvalue"].iloc[[3, 1]].tolist()


@pytest.mark.parametrize("correction", ["fdr_bh", "holm", "bonferroni"])
def test_bad_columns_get_their_reason_and_stay_out_of_the_correction(frame, correction):
    x = frame["x"]
    bad = {
        "constant": 1.0,
        "text": "1,5",
        "gap": x.drop(x.index[50]),
        "empty columns": np.nan,
        "Too few": x[:12],
        "infinite at 1951Q2": x.replace(x.iloc[0], np.inf),
    }
    table = mst.screen(frame.assign(**bad), correction=correction, reps=999, rng=0)
    for reason in bad:
        assert reason in table.loc[reason, "error"]
    assert table.iloc[4:, :4].isna().all(axis=None)
    expected = multipletests(table["pvalue"].iloc[:4], method=correction)[1]
    np.testing.assert_array_equal(table["pvalue_adjusted"].iloc[:4], expected)


def test_repeated_and_nested_names_and_object_columns(frame):
    expected = mst.screen(frame, reps=999, correction=None, rng=0)
    nested = pd.MultiIndex.from_product([["a", "b"], [1, 2]])
    for names in (nested, ["y"] * 4):
        table = mst.screen(
            frame.set_axis(names, axis=1).astype(object), reps=999, rng=0
        )
        assert table["pvalue"].tolist() == expected["pvalue_adjusted"].tolist()
        assert table.index.tolist() == list(names)


@pytest.mark.slow
def test_too_few_reps_warn(frame):
    with pytest.warns(PrecisionWarning, match="reps=49 is too small.*79"):
        mst.screen(frame, correction="holm", reps=49, rng=0)
    assert (
        mst.screen(frame, correction="holm", reps=79, rng=0)["pvalue_adjusted"].min()
        == 0.05
    )


def test_cautions_come_in_one_warning(frame):
    growing = 1.05 ** np.arange(135)
    with pytest.warns(
        SpecificationWarning, match=r"2 of the columns \(p, q\)"
    ) as caught:
        table = mst.screen(
            frame.assign(p=growing + noise(135), q=growing - noise(135)), 1
        )
    assert sum("caution" in str(warning.message) for warning in caught) == 1
    assert list(table.attrs["cautions"]) == ["p", "q"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "report"}, "Unknown method"),
        ({"correction": "fdr"}, "Unknown correction.*'bonferroni'.*'fdr_bh'"),
        ({"reps": 0}, "reps"),
        ({"moments": "Z"}, "Unknown moment"),
        ({"lags": -1}, "lags"),
        ({"trend": "x"}, "trend"),
    ],
)
def test_a_bad_argument_stops_everything(frame, options, message):
    with pytest.raises(mst.InputError, match=message):
        mst.screen(frame, **options)


def test_the_table_is_sorted_and_a_skipped_date_is_excluded():
    dates = pd.date_range("1990", periods=100, freq="MS")
    frame, options = pd.DataFrame(noise((100, 2)), dates), {"seasonal": True, "rng": 0}
    frame.iloc[:10, 1] = np.nan
    table = mst.screen(frame.drop(dates[5])[::-1], 1, **options)
    assert table.equals(mst.screen(frame, 1, exclude=dates[5], **options))
    assert table["nobs"].tolist() == [97, 89]


def test_each_columns_check_of_the_model_is_passed_on():
    months = pd.period_range("1990-01", periods=240, freq="M")
    frame = pd.DataFrame(noise((240, 3)), months, ["sound", "lags", "seasons"])
    frame["lags"] = lfilter([1], [1, -0.7], frame["lags"])
    frame["seasons"] += 3 * (months.month == 12)
    frame.iloc[:7, 2] = np.nan
    with pytest.warns(SpecificationWarning, match="2 of the columns"):
        table = mst.screen(frame, 0, "permutation", None, exclude="1990-08", reps=19)
    assert list(table.attrs["cautions"]) == ["lags", "seasons"]
    for name, (caution,) in table.attrs["cautions"].items():
        alone = linearity(frame[name].dropna(), 0, "1990-08").permutation(19)
        assert alone.conclusion.startswith(caution.partition(". ")[0])


def test_a_rejection_that_assumes_normal_errors_says_so():
    frame = pd.DataFrame(np.random.default_rng(0).standard_t(3, (240, 3)))
    with pytest.warns(SpecificationWarning, match='3 of the columns.*method="changes"'):
        table = mst.screen(frame, reps=99, rng=0)
    assert len(table.attrs["notes"]) == 1
    assert not mst.screen(frame, reps=99, dist="t", rng=0).attrs["notes"]


@pytest.mark.parametrize("lags", [0, 1])
def test_changes_adds_verdicts_and_dates_from_corrected_pvalues(lags):
    years = pd.period_range("1801", periods=200, freq="Y")
    frame = pd.DataFrame(noise((200, 4)), years, ["mean", "variance", "calm", "flat"])
    frame.iloc[80:, 0] += 6
    frame.iloc[120:, 1] *= 5
    frame["flat"] = 1.0
    table = mst.screen(frame, lags, "changes", None, reps=39, rng=0)
    assert table.loc["mean", ["mean", "mean_date"]].tolist() == ["break", years[80]]
    assert table.loc["flat", "mean":].isna().all()
    for name in frame.columns[:3]:
        alone = linearity(frame[name], lags).changes(39, rng=0)
        row = table.loc[name, "mean":"variance_date"].dropna().to_dict()
        dates = alone.breaks["date"].groupby("part").first().add_suffix("_date")
        assert row == alone.verdicts.to_dict() | dates.to_dict()
        assert table.loc[name, alone.pvalues.index].tolist() == alone.pvalues.tolist()
    # 39 replications cannot reject for one series in three.
    with pytest.warns(PrecisionWarning):
        strict = mst.screen(frame, lags, "changes", "bonferroni", reps=39, rng=0)
    assert set(strict[["mean", "variance"]].dropna().to_numpy().ravel()) == {"none"}
    assert strict["mean_date"].isna().all()
    behind = strict.loc["mean", ["mean_break", "mean_break_adjusted"]].tolist()
    assert behind == pytest.approx([1 / 40, 3 / 40])


@pytest.mark.parametrize(
    "method", ["changes", "omnibus", ["lmc", "changes", "omnibus"]]
)
def test_the_dates_set_aside_are_named(method):
    quarters = pd.period_range("1990Q1", periods=120, freq="Q")
    frame = pd.DataFrame(noise((120, 2)), quarters, ["crash", "calm"])
    frame.iloc[100:102, 0] += [-12, 10]
    table = mst.screen(frame, 1, method, None, reps=19, rng=0)
    assert table.attrs["set_aside"] == {"crash": ("2015Q1", "2015Q2")}
    if isinstance(method, str):
        assert table["set_aside"].dropna().to_dict() == {"crash": "2015Q1, 2015Q2"}


SEVERAL = {
    "changes": {"reps": 19},
    "lmc": {},
    "tails": {"method": "lmc", "dist": "t"},
    "permutation": None,
}


def test_several_tests_give_every_pvalue_that_a_series_would_get_alone(frame):
    with quietly():  # the check of the model
        table = mst.screen(frame, 2, SEVERAL, reps=39, rng=0)
    assert table.index.equals(frame.columns)
    own = {name: {"reps": 39} | (given or {}) for name, given in SEVERAL.items()}
    for (_, column), row in zip(frame.items(), table.to_numpy(), strict=True):
        alone = linearity(column.dropna().rename("y"), 2).report(own, rng=0).pvalues
        assert table.columns.tolist() == alone.index.tolist()
        assert row.tolist() == alone.tolist()
    assert table.attrs["errors"] == {}


@pytest.mark.slow
def test_several_tests_are_corrected_only_on_request(frame):
    screen = partial(mst.screen, frame, 1, ["lmc", "permutation"], reps=99, rng=0)
    own, corrected = screen(), screen("holm", adjusted=True)
    for name, column in own.items():
        expected = multipletests(column, method="holm")[1]
        np.testing.assert_array_equal(corrected[name], expected)
    with pytest.warns(SpecificationWarning, match="adjusted=True"):
        assert screen("holm").equals(own)


def test_a_missing_pvalue_has_its_reason_and_costs_no_other():
    frame = pd.DataFrame({"short": noise(24), "flat": 1.0})
    with pytest.warns(SpecificationWarning, match=r"2 of the columns.*errors"):
        table = mst.screen(frame, 1, ["changes", "lmc"], reps=19, rng=0)
    assert table.notna().to_numpy().tolist() == [[False, True, True], [False] * 3]
    failed = {name: list(tests) for name, tests in table.attrs["errors"].items()}
    assert failed == {"short": ["changes"], "flat": ["changes", "lmc"]}


@pytest.mark.parametrize("method", [[], ["lmc", "chp"], {"lmc": 99}, None])
def test_a_bad_choice_of_tests_stops_everything(frame, method):
    with pytest.raises(mst.InputError, match=r"method|options"):
        mst.screen(frame, 1, method)


def test_what_every_test_has_added_is_named_and_is_no_caution():
    months = pd.period_range("2000-01", periods=240, freq="M")
    columns = {"plain": noise(240), "summer": noise(240) + 3 * (months.quarter == 3)}
    frame, options = pd.DataFrame(columns, months), {"reps": 39, "rng": 0}
    table = mst.screen(frame, 1, "changes", correction=None, **options)
    assert table["mean"].tolist() == ["none", "none"]
    assert table["added"].notna().tolist() == [False, True]
    assert (list(table.attrs["added"]), table.attrs["cautions"]) == (["summer"], {})
    with pytest.warns(SpecificationWarning):
        table = mst.screen(frame, 1, ["changes", "chp_bootstrap"], **options)
    assert list(table.attrs["cautions"]) == ["summer"]
