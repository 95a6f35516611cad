"""What `bai_perron` concludes, warns of, draws and refuses."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.api import VAR
from support import fit, linearity, noise, quietly, with_pvalues

import statsmodels_mstest as mst
from statsmodels_mstest._api import catalog

T = 200
TIME = np.arange(T)
QUARTERS = pd.period_range("1970Q1", periods=T, freq="Q")
ONE_SHIFT = pd.Series(noise(T) + 7 * (TIME >= 80), QUARTERS, name="y")


def breaks(y, lags=1, reps=99, model=None, exclude=None, **options):
    with quietly():
        test = linearity(y, lags, exclude, **model or {})
    return test.bai_perron(reps, rng=0, **options)


def test_a_mean_that_goes_up_and_comes_down_has_two_breaks():
    results = breaks(noise(T) + 2 * (np.abs(TIME - 100) < 20), 0)
    assert results.k_breaks == 2
    assert results.table["pvalue_more"].notna().tolist() == [True] * 3 + [False] * 3
    for (_, found), date in zip(results.breaks.iterrows(), (81, 120), strict=True):
        assert found["lower"] <= date <= found["upper"]
        assert str(found["date"]) in results.conclusion


@pytest.mark.parametrize("size", [7, 30, 3e6])
@pytest.mark.parametrize("lags", [0, 1, 4])
def test_larger_steps_are_found_no_less(size, lags):
    # The trimming leaves no room for a fourth break, so no level may find one.
    results = breaks(noise(T) + size * (TIME // 50), lags, level=0.5)
    assert results.breaks["date"].tolist() == [50, 100, 150]


def test_an_interval_is_not_cut_or_stretched_by_the_trimming():
    y = noise(T) + 7 * (np.abs(TIME - 99.5) < 15)  # a segment of just 15%
    assert breaks(y, 0).breaks.to_numpy().tolist() == [[85] * 3, [115] * 3]
    found = breaks(noise(T) + 7 * (TIME >= 185), 0, robust=False).breaks.iloc[-1]
    assert (found["date"], found["upper"]) == (170, 185)


@pytest.mark.parametrize("size", [6, 30, 3e6])
@pytest.mark.parametrize("lags", [0, 2])
@pytest.mark.parametrize("dates", [[12], [190], [100, 112], [100, 185]], ids=str)
def test_steps_inside_the_trimming_are_found_at_their_dates(dates, lags, size):
    y = lfilter([1], [1, -0.3], noise(T)) + size * np.searchsorted(dates, TIME, "right")
    assert breaks(y, lags).breaks["date"].tolist() == dates


def test_an_abrupt_step_in_persistent_noise_counts_once():
    series = [
        lfilter([1], [1, -0.8], noise(T, i)) + 30 * (TIME >= 80) for i in range(8)
    ]
    results = [breaks(y, level=0.01) for y in series]
    assert [x.breaks["date"].tolist() for x in results] == [[80]] * 8
    assert not any(len(x.set_aside) for x in results)
    assert max(breaks(y, level=0.01, robust=False).k_breaks for y in series) > 1


@pytest.mark.parametrize("lags", [0, 1])
def test_steps_without_noise_are_dated(lags):
    results = breaks(1.0 * (TIME >= 80) + 2 * (TIME >= 150), lags)
    assert results.breaks.to_numpy().tolist() == [[80] * 3, [150] * 3]


def test_the_long_run_means_have_the_regressors_at_their_averages():
    x = 5 + noise(T, 1)
    results = breaks(lfilter([1], [1, -0.5], ONE_SHIFT + x), model={"exog": x})
    const, slope, phi = results.params.to_numpy().T
    expected = (const + slope * x[1:].mean()) / (1 - phi)
    np.testing.assert_allclose(results.segments["mean"], expected)
    assert results.segments[["start", "end"]].to_numpy().tolist() == [
        [1, 79],
        [80, 199],
    ]


@pytest.mark.parametrize(
    ("y", "model"), [(noise(T).cumsum(), {}), (ONE_SHIFT + TIME / 9, {"trend": "ct"})]
)
def test_a_unit_root_or_a_trend_has_no_long_run_mean(y, model):
    assert breaks(y, model=model).with_breaks(0).segments["mean"].isna().all()


def test_with_breaks_changes_what_is_shown_and_not_what_was_found():
    results = breaks(ONE_SHIFT)
    three = results.with_breaks(3)
    assert (results.k_breaks, three.k_breaks, len(three.params)) == (1, 3, 4)
    assert tuple(three.breaks["date"]) == results.table.loc[3, "dates"]
    assert three.pvalues.equals(results.pvalues)
    assert three.conclusion.startswith(results.conclusion)
    with pytest.raises(mst.InputError, match="max_breaks"):
        results.with_breaks(6)


def test_a_borderline_result_names_the_dates_behind_its_statistic():
    results = breaks(noise(T) + 7 * (np.abs(TIME - 100) < 20), 0)
    percents = dict.fromkeys(results.pvalues.index, 50) | {"supF(2)": 6, "UDmax": 7}
    nearly = replace(with_pvalues(results, percents), k_breaks=0, _chosen=0)
    assert re.search("10%.* 2 breaks.* 81 .* 120 ", nearly.conclusion)


def test_max_breaks_shrinks_to_what_trim_allows():
    assert breaks(ONE_SHIFT, trim=0.3).pvalues.index[-2] == "supF(2)"


@pytest.mark.parametrize(
    "at", ["1990Q1", "1990", pd.Timestamp("1990-02-01"), ["1990Q1"]]
)
def test_a_known_date_may_be_spelled_in_any_way(at):
    assert breaks(ONE_SHIFT, at=at).breaks["date"].tolist() == [QUARTERS[80]]


@pytest.mark.parametrize("lags", [0, 2])
@pytest.mark.parametrize("step", [1.5, 100])
def test_an_extreme_date_is_set_aside_as_if_it_were_excluded(lags, step):
    y = pd.Series(noise(T) + step * (TIME >= 100) - 60 * (TIME == 150), QUARTERS)
    results, excluded = breaks(y, lags), breaks(y, lags, exclude=QUARTERS[150])
    assert (results.k_breaks, results.set_aside.tolist()) == (1, [QUARTERS[150]])
    assert str(QUARTERS[150]) in str(results)
    np.testing.assert_allclose(results.pvalues, excluded.pvalues)
    np.testing.assert_allclose(results.cov_params(), excluded.cov_params())
    as_given = breaks(y, lags, robust=False)
    assert (as_given.nobs, len(as_given.set_aside)) == (T - lags, 0)


def test_a_break_that_begins_with_an_extreme_date_has_that_date():
    y = ONE_SHIFT + 40 * (TIME == 80)
    for results in breaks(y, 2), breaks(y, 2, at="1990Q1"):
        assert results.breaks["date"].tolist() == [QUARTERS[80]]
        assert results.set_aside.tolist() == [QUARTERS[80]]


@pytest.mark.parametrize("at", [120, [60, 120]], ids=str)
def test_a_known_date_that_the_model_holds_already_is_refused(at):
    model = {"exog": 1.0 * (TIME >= 120)}
    with pytest.raises(mst.InputError, match="120 cannot be tested"):
        breaks(noise(T), model=model, at=at)
    assert breaks(noise(T), model=model, at=at, breaking="all").statistic > 0


def test_feedback_to_a_persistent_regressor_is_added_and_does_not_break():
    errors = noise(T)
    x = lfilter([0, 1], [1, -0.98], 0.3 * noise(T, 1) - 0.95 * errors)
    results = breaks(errors, 0, model={"exog": x}, breaking="all")
    assert (len(results.added), results.k_breaks) == (1, 0)
    assert results.with_breaks(1).params.nunique().tolist() == [2, 2, 1]
    assert breaks(errors, 0, model={"exog": x}, robust=False).added == ()


def test_only_a_lack_that_the_sieve_cannot_mend_is_in_the_conclusion():
    y = lfilter([1], [1, -0.1, 0, -0.85], noise(T))
    assert breaks(y, robust=False)._all_notes().lacks
    assert not breaks(y)._all_notes().lacks
    assert breaks(noise(T) + TIME / 20)._all_notes().lacks == ("a trend",)


def test_a_regressor_that_is_constant_in_a_segment_has_no_estimate_there():
    x = pd.Series(noise(T, 1) * (TIME >= 120), QUARTERS, name="x")
    results = breaks(ONE_SHIFT + x, model={"exog": x}, breaking=["mean", "x"])
    assert results.breaks["date"].tolist() == [QUARTERS[80]]
    assert results.params["x"].isna().tolist() == [True, False]
    assert results.params.loc[1, "x"] == pytest.approx(1, abs=0.4)
    assert results.cov_params()[0, "x"].isna().all()


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"trim": 0.01, "breaking": "all"}, "Raise trim to 0.016"),
        ({"trim": 0.6}, "0.5 at most"),
        ({"at": "1950Q1"}, "from 1971Q1 to 2019Q3|from 1970Q4 to 2019Q3"),
        ({"at": "2030"}, "not a date inside"),
        ({"at": ["1990Q1", "1990Q2"]}, "further from each other"),
        ({"at": []}, "Name a date"),
        ({"breaking": "variance"}, "changes"),
        ({"breaking": "trend"}, "trend='ct'"),
        ({"breaking": "z"}, "'mean'"),
        ({"max_breaks": 0}, "max_breaks"),
        ({"level": 5}, "level"),
        ({"robust": "no"}, "robust"),
    ],
    ids=str,
)
def test_a_bad_argument_gets_an_error_with_a_remedy(options, remedy):
    with pytest.raises(mst.InputError, match=remedy):
        breaks(ONE_SHIFT, **options)


def test_the_trim_that_an_error_names_is_enough():
    assert breaks(ONE_SHIFT, reps=1, trim=0.016, breaking="all").pvalue > 0


def test_a_var_is_told_what_to_do():
    with pytest.raises(mst.InputError, match="screen"):
        VAR(noise((100, 2))).fit(1).test_markov_switching("bai_perron")


def test_the_plot_shows_each_segments_level_and_shades_the_interval():
    results = breaks(noise(T) + 1.2 * (TIME >= 80), 0)
    (ax,) = results.plot().axes
    levels = [line.get_ydata()[0] for line in ax.lines[1:3]]
    np.testing.assert_allclose(levels, results.segments["mean"])
    (shade,) = ax.patches
    corners = shade.get_patch_transform().transform(shade.get_path().vertices)[:, 0]
    found = results.breaks.loc[1]
    assert [corners.min(), corners.max()] == found[["lower", "upper"]].tolist()


def test_screen_gives_each_series_count_and_dates():
    frame = pd.DataFrame({"shifted": ONE_SHIFT, "steady": noise(T)})
    table = mst.screen(frame, 1, "bai_perron", reps=99, rng=0)
    assert table["k_breaks"].tolist() == [1, 0]
    assert table["break_dates"].tolist() == [(QUARTERS[80],), ()]


def test_a_report_has_the_test_only_when_asked():
    report = fit(ONE_SHIFT).test_markov_switching("report", ["bai_perron"], rng=0)
    assert "1990Q1" in report.conclusion
    assert "bai_perron" not in catalog.REPORTED
