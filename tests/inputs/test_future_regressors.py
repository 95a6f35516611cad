"""However future regressors are given, a forecast is right or refused."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.tsa.api import ARDL
from statsmodels.tsa.deterministic import CalendarTimeTrend, DeterministicProcess
from support import fit, linearity, noise, quietly

import statsmodels_mstest as mst

N, STEPS, ALL = 48, 3, 64
MONTHS = pd.period_range("2001-01", periods=ALL, freq="M")
QUARTERS = pd.period_range("2001Q1", periods=ALL, freq="Q")
FISCAL = pd.period_range("2001Q1", periods=ALL, freq="Q-JAN")
TRADING = pd.bdate_range("2001-01-01", periods=ALL + 3).delete([9, 30, N + 3])
WEEKDAYS = pd.bdate_range("2001-01-03", periods=ALL)
HOURS = pd.date_range("2001-10-26", periods=ALL, freq="h", tz="CET")


def spellings(periods, *layouts):
    starts = periods.to_timestamp()
    ends = periods.to_timestamp(how="end").normalize()
    tokyo = starts.tz_localize("Asia/Tokyo")
    texts = [periods.astype(str), *(starts.strftime(layout) for layout in layouts)]
    return [periods, starts, ends, tokyo, tokyo.tz_convert("UTC"), *texts]


# Each calendar, in ways of writing the same dates.
CALENDARS = {
    "months": spellings(MONTHS, "%d/%m/%Y", "%b-%y"),
    "quarters": spellings(QUARTERS, "%Y-%m-%d"),
    "fiscal quarters": spellings(FISCAL)[:3],
    "trading days": spellings(TRADING.to_period("D"), "%m/%d/%Y"),
    "weekdays": spellings(WEEKDAYS.to_period("D")),
    "hours": [HOURS, HOURS.tz_convert("US/Pacific"), HOURS.astype(str)],
    "years": [pd.Index(1950 + np.arange(ALL), name="year")],
    "row numbers": [pd.RangeIndex(ALL)],
}
RAW = pd.DataFrame(np.exp(noise((ALL, 2), 1)))
Y = 2 * np.log(RAW[0]) - RAW[1] + noise(ALL) + 3 * (np.arange(ALL) // 8 % 2)


def quick_fit(test, **options):
    return test.likelihood_ratio(1, starts=1, rng=0, **options).fit


def table(columns, labels, in_column):
    data = pd.DataFrame(columns).set_axis(labels)
    dated = in_column and not isinstance(labels, pd.RangeIndex)
    return data.reset_index(names="date") if dated else data


@cache
def model(calendar, spelling, in_column, missing, names, kind):
    """A fit, and its forecast from the right values."""
    a, b = names
    columns = {"y": Y.mask(Y.index < missing), a: RAW[0], b: RAW[1]}
    data = table(columns, CALENDARS[calendar][spelling], in_column)[:N]
    x, options = RAW.to_numpy().copy(), {}
    if kind == "arrays":
        test = linearity(Y.to_numpy()[missing:N], 1, exog=x[missing:N])
    elif kind == "AutoReg":
        test = linearity(data["y"][missing:], 1, exog=data[[a, b]][missing:])
    elif kind == "exog_tvtp":
        test = mst.LinearityTest.from_formula("y ~ 1", data, 1)
        options = {"exog_tvtp": data[[a, b]]}
    else:
        term, x[:, 0] = (
            (f"np.log({a})", np.log(x[:, 0])) if kind == "log" else (a, x[:, 0])
        )
        test = mst.LinearityTest.from_formula(f"y ~ {term} + {b}", data, 1)
    found, argument = quick_fit(test, **options), next(iter(options), "exog")
    return found, argument, found.forecast(STEPS, **{argument: x[N : N + STEPS]})


def outcome(found, right, **arguments):
    try:
        forecast = found.forecast(STEPS, **arguments)
    except mst.InputError:
        return "refused"
    return "right" if np.allclose(forecast, right) else "wrong"


@settings(max_examples=40)
@given(st.data())
def test_no_forecast_is_wrong_in_silence(data):
    def draw(*choices):
        return data.draw(st.sampled_from(choices))

    calendar, names = draw(*CALENDARS), draw(("a", "b"), ("x1", "x2"), ("x2", "x1"))
    ways, kind = (
        CALENDARS[calendar],
        draw("formula", "log", "AutoReg", "exog_tvtp", "arrays"),
    )
    if kind == "arrays" and names[0] == "x2":  # the fit calls its first column x1
        names = "x1", "x2"
    spelling, in_column = (
        draw(*range(len(ways))),
        kind != "AutoReg" and draw(False, True),
    )
    found, argument, right = model(
        calendar, spelling, in_column, draw(0, 2), names, kind
    )
    columns = dict(zip(names, (RAW[0], RAW[1]), strict=True))
    exact = np.arange(N, N + STEPS)
    rng = np.random.default_rng(draw(*range(100)))
    for _ in range(6):
        labels = ways[rng.integers(len(ways))]
        whole = table(columns, labels, rng.random() < 0.4)
        choices = [
            exact,
            exact[::-1],
            np.arange(ALL),
            rng.permutation(ALL),
            np.r_[N:ALL],
        ]
        order = list(whole)[:: rng.choice([1, -1])]
        if kind == "arrays":  # the fit knows neither the names nor the dates
            order = list(whole)
        else:
            choices += [exact - 1, exact + 12, np.r_[:N], np.r_[N - 1, N, N + 2]][
                : 2 if calendar == "trading days" else 4
            ]
        number = rng.integers(len(choices))
        given = whole.iloc[choices[number]][order]
        result = outcome(found, right, **{argument: given})
        assert result != "wrong", given
        if labels is ways[spelling] and number < 3 and kind != "arrays":
            comparable = in_column or calendar != "row numbers"
            assert result == "right" or not comparable, given


@settings(max_examples=15)
@given(st.data())
def test_appended_rows_are_the_next_ones_or_refused(data):
    calendar = data.draw(st.sampled_from(list(CALENDARS)))
    ways = CALENDARS[calendar]
    ours, theirs = (data.draw(st.integers(0, len(ways) - 1)) for _ in range(2))
    in_column = data.draw(st.booleans())
    found = model(calendar, ours, in_column, 0, ("a", "b"), "log")[0]
    whole = table({"y": Y, "a": RAW[0], "b": RAW[1]}, ways[theirs], in_column)
    expected = None
    for count in (STEPS, 1):
        with pytest.raises(mst.InputError):
            found.append(whole[N - 1 : N - 1 + count])
        try:
            with quietly():
                resid = found.append(whole[N : N + count], exog=whole[::-1]).resid
        except mst.InputError:
            # Midnight in Tokyo, written in UTC, names no day. Nor does the first day of
            # a fiscal quarter tell its last.
            zones = [str(getattr(ways[i], "tz", "")) for i in (ours, theirs)]
            assert ours != theirs
            assert "UTC" in zones or calendar == "fiscal quarters"
            return
        expected = resid.to_numpy()[-count] if expected is None else expected
        assert len(resid) == found.nobs + count
        assert resid.iloc[-count] == pytest.approx(expected)


@cache
def monthly():
    x = RAW.set_axis(["a", "b"], axis=1).set_axis(MONTHS.to_timestamp())
    found = quick_fit(linearity(Y.set_axis(x.index)[:N], 1, exog=x[:N]))
    return found, x, found.forecast(STEPS, x.to_numpy()[N : N + STEPS])


@pytest.mark.parametrize("number", [0, 1, 2, 3, 5, 6, 7])
def test_dates_are_matched_however_they_are_written(number):
    found, x, right = monthly()
    for given_ in (x, x[::-1]):
        labels = CALENDARS["months"][number][:: 1 if given_ is x else -1]
        assert outcome(found, right, exog=given_.set_axis(labels)) == "right"


@pytest.mark.parametrize("layout", ["%Y-%m", "%d/%m/%Y", "%m/%d/%y", "%Y%m"])
def test_a_few_ambiguous_labels_are_read_as_the_next_dates(layout):
    found, x, _ = monthly()
    for row in range(N, N + 7):
        labels = x.index[row : row + 1].strftime(layout)
        found = found.append(
            pd.Series([Y[row]], labels), x[row : row + 1].set_axis(labels)
        )
    assert found.resid.index.equals(x.index[1 : N + 7])


def test_a_table_with_other_dates_or_names_is_refused():
    found, x, right = monthly()
    future = x[N : N + STEPS]
    for exog in (
        future.set_axis(future.index + pd.DateOffset(years=1)),
        future.set_axis(future.index - pd.Timedelta(days=1)),
        future.set_axis(["x1", "x2"], axis=1),
    ):
        assert outcome(found, right, exog=exog) == "refused"


def test_positions_are_not_compared_with_a_tables_row_numbers():
    for first in (0, 1):
        found = quick_fit(
            linearity(Y.to_numpy()[first:N], exog=RAW.to_numpy()[first:N])
        )
        right = found.forecast(STEPS, RAW.to_numpy()[N : N + STEPS])
        assert outcome(found, right, exog=RAW) == "refused"
        assert outcome(found, right, exog=RAW[N : N + STEPS]) == "right"


def test_exog_tvtp_of_the_sample_follows_the_same_rule():
    y, z = Y.set_axis(MONTHS)[:N], RAW[0].rename("z")
    right = quick_fit(linearity(y), exog_tvtp=z.to_numpy()[:N]).llf
    ends = z.set_axis(CALENDARS["months"][2])[::-1]
    for same in (ends, ends.rename_axis("date").reset_index()):
        assert quick_fit(linearity(y), exog_tvtp=same).llf == pytest.approx(right)
    numbered = z[:N].set_axis(range(1, N + 1))
    found = quick_fit(linearity(y.to_numpy()), exog_tvtp=numbered)
    assert found.llf == pytest.approx(right)


def one_regime(linear):
    test = mst.LinearityTest(linear)
    return test.select_regimes(2, 19, switching="variance", starts=1, rng=0).fits[1]


def test_only_the_values_that_a_forecast_uses_are_needed():
    x = RAW.set_axis(["a", "b"], axis=1)
    linear = ARDL(Y[:N], 1, x[:N], {"a": [2], "b": [1, 2]}).fit()
    found, right = one_regime(linear), linear.forecast(3, x[N : N + 3])
    np.testing.assert_allclose(found.forecast(), right[:1])
    for exog in (x[N : N + 2], x.to_numpy()[N : N + 2], x.assign(a=x["a"][: N + 1])):
        np.testing.assert_allclose(found.forecast(3, exog), right)
    with pytest.raises(mst.InputError, match="exog"):
        found.forecast(2)


def test_a_calendar_trend_goes_on_by_the_month():
    dates = MONTHS.to_timestamp()
    process = DeterministicProcess(
        dates, additional_terms=[CalendarTimeTrend("YE", order=1)]
    )
    with quietly():
        linear = fit(Y.set_axis(dates), 1, trend="n", deterministic=process)
        expected = linear.forecast(14)
    np.testing.assert_allclose(one_regime(linear).forecast(14), expected)
