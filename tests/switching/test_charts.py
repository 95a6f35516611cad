"""The chart of the regimes, its reference spans, and the NBER's dates."""

import numpy as np
import pandas as pd
import pytest
from support import noise

import statsmodels_mstest as mst
from statsmodels_mstest._switching.chart_dates import reference_spans, time_cells
from statsmodels_mstest._switching.charts import RegimeHistory, regime_chart

NBER = mst.datasets.load_nber_recessions()
MONTHS = pd.period_range("2005-01", "2021-12", freq="M")
IN_RECESSION = pd.Series(False, MONTHS)
IN_RECESSION["2008-01":"2009-06"] = IN_RECESSION["2020-03":"2020-04"] = True


def history(values=None, index=MONTHS, rare=0):
    """Two regimes, of which the `rare` one holds the NBER's recessions."""
    values = noise(len(index)) if values is None else values
    chance = np.where(IN_RECESSION, 0.9, 0.1)
    smoothed = np.roll(np.c_[chance, 1 - chance], rare, axis=1)
    filtered = np.roll(smoothed, 1, axis=0)  # a month late
    series = pd.DataFrame({"$y^$": values}, index)
    return RegimeHistory(series, smoothed, filtered, np.c_[[-1, 1]], np.ones((2, 1)))


def covered(shade, index):
    """Which dates are drawn inside a reference span."""
    x = time_cells(index)[0].to_numpy()[:, None]
    start, stop = reference_spans(shade, index).bounds.T
    return ((start <= x) & (x <= stop)).any(axis=1).tolist()


def shaded(ax, regime):
    x = ax.lines[0].get_xydata()[:, :1]
    ends = [path.vertices[:, 0] for path in ax.collections[regime].get_paths()]
    start, stop = np.reshape([(min(end), max(end)) for end in ends], (-1, 2)).T
    return ((start <= x) & (x <= stop)).any(axis=1).tolist()


def test_the_nbers_dates():
    quarters = mst.datasets.load_nber_recessions("Q")
    assert len(NBER) == len(quarters) == 12
    assert NBER.stack().is_monotonic_increasing
    assert quarters.iloc[-1].astype(str).tolist() == ["2019Q4", "2020Q2"]
    months = (NBER["trough"] - NBER["peak"]).map(lambda length: length.n)
    assert months.iloc[-2:].tolist() == [18, 2] == [months.max(), months.min()]
    with pytest.raises(ValueError, match="Choose from 'M', 'Q'"):
        mst.datasets.load_nber_recessions("D")


@pytest.mark.parametrize("rare", [0, 1])
@pytest.mark.parametrize("kind", ["smoothed", "filtered"])
def test_only_the_rare_regime_is_shaded_and_has_its_probability_drawn(rare, kind):
    fit = history(rare=rare)
    figure = regime_chart(fit, "Title", kind, NBER)
    figure.canvas.draw()  # would fail on the name, were it read as a formula
    series, lower = figure.axes
    expected = getattr(fit, kind)[:, rare]
    assert shaded(series, rare) == (expected > 0.5).tolist()
    assert not any(shaded(series, 1 - rare))
    (line,) = lower.lines
    np.testing.assert_array_equal(line.get_ydata(), expected)
    assert shaded(lower, 0) == IN_RECESSION.tolist()
    assert lower.get_legend().get_texts()[0].get_text() == "NBER recessions"


@pytest.mark.parametrize(
    "index",
    [
        MONTHS,
        MONTHS.to_timestamp(),
        MONTHS.to_timestamp(how="end").normalize().tz_localize("Asia/Tokyo"),
        MONTHS.astype(str),
        MONTHS.year * 100 + MONTHS.month,
    ],
)
@pytest.mark.parametrize(
    "shade",
    [
        NBER,
        NBER.astype(str),
        NBER.map(pd.Period.to_timestamp),
        IN_RECESSION,
        IN_RECESSION.astype(float).to_timestamp(),
    ],
)
def test_a_span_runs_from_after_the_peak_through_the_trough(index, shade):
    assert covered(shade, index) == IN_RECESSION.tolist()


def test_spans_of_another_frequency_keep_their_length():
    quarters = pd.period_range("2019Q1", "2021Q4", freq="Q")
    for shade in (NBER, IN_RECESSION):
        ((start, stop),) = reference_spans(shade, quarters).bounds
        assert (stop - start) / np.timedelta64(1, "D") == pytest.approx(61, abs=2)
    days = pd.date_range("2020-01-01", "2020-12-31")
    assert covered(NBER, days) == days.month.isin([3, 4]).tolist()
    assert not any(covered(NBER, pd.period_range("2010", "2019", freq="Y")))


@pytest.mark.parametrize("index", [pd.RangeIndex(2, 7), pd.Index(list("vwxyz"))])
def test_without_dates_spans_go_by_the_samples_labels(index):
    points = pd.DataFrame({"peak": index[[0, 3]], "trough": [index[2], None]})
    expected = [False, True, True, False, True]
    assert covered(points, index) == expected
    assert covered(pd.Series(expected, index)[::-1], index) == expected
    for shade in (NBER, IN_RECESSION):
        with pytest.raises(ValueError, match="the sample's labels"):
            reference_spans(shade, index)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shade": True}, "peak and trough"),
        ({"shade": NBER[["peak"]]}, "peak and trough"),
        ({"shade": IN_RECESSION * 0.9}, "more than True and False"),
        ({"shade": NBER.set_axis(["trough", "peak"], axis=1)}, "before its peak"),
        ({"shade": NBER.assign(peak="soon")}, "soon is not a date"),
    ],
)
def test_bad_arguments_name_what_is_expected(options, message):
    with pytest.raises(ValueError, match=message):
        regime_chart(history(), "Title", **options)


def test_a_crash_does_not_flatten_the_axis_and_its_size_is_printed():
    values = noise(len(MONTHS))
    ordinary = regime_chart(history(values), "Title").axes[0]
    assert not ordinary.texts
    values[[183, 184]] = -80, 25
    figure = regime_chart(history(values), "Title")
    figure.canvas.draw()
    series = figure.axes[0]
    assert np.ptp(series.get_ylim()) < 1.2 * np.ptp(ordinary.get_ylim())
    assert [text.get_text() for text in series.texts] == ["\N{MINUS SIGN}80", "25"]


def test_labels_that_are_no_dates_name_the_ticks():
    labels = pd.Index([f"$r^{row}^$" for row in range(len(MONTHS))])
    figure = regime_chart(history(index=labels), "Title")
    figure.canvas.draw()
    ticks = figure.axes[1].get_xticklabels()
    assert [tick.get_text() for tick in ticks] == [
        labels[int(tick.get_position()[0])] for tick in ticks
    ]


def test_three_regimes_two_series_and_excluded_dates():
    smoothed = np.eye(3)[np.repeat([1, 0, 1, 2], [100, 20, 54, 30])]
    series = pd.DataFrame(noise((204, 2)), MONTHS)
    series.iloc[105:110] = smoothed[105:110] = np.nan
    means = np.array([[-1, -1], [np.nan, np.nan], [1, 1]])
    fit = RegimeHistory(series, smoothed, smoothed, means, np.ones((3, 2)))
    *upper, lower = regime_chart(fit, "Title").axes
    assert [line.get_label() for line in lower.lines] == ["regime 0", "regime 2"]
    for ax in upper:
        assert [sum(shaded(ax, regime)) for regime in range(3)] == [15, 0, 30]
    entries = [text.get_text() for text in upper[0].get_legend().get_texts()]
    assert ["mean" in entry for entry in entries] == [True, False, True]
