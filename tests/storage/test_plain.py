"""Every sort of label and column comes back as it was, through plain data."""

import datetime as dt
import pickle
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from dateutil.tz import gettz

from statsmodels_mstest._storage.plain import from_plain, to_plain

DAYS = pd.date_range("2021-03-26", periods=4, name="day")
QUARTERS = pd.period_range("1990Q1", periods=4, freq="Q-NOV", name=("a", 1))
WORKDAYS = pd.offsets.CustomBusinessDay(holidays=["2021-03-29"])
INDEXES = {
    "range": pd.RangeIndex(3, 11, 2, name=0),
    "integers": pd.Index(np.array([3, 1, 2, 7], dtype="int16")),
    "floats": pd.Index([2009.5, np.nan, np.inf, 0]),
    "flags": pd.Index([True, False, True, True]),
    "quarters": QUARTERS,
    "fortnights": pd.period_range("2020-01-01", periods=4, freq="2W-TUE"),
    "a missing period": QUARTERS[:3].insert(1, pd.NaT),
    "days": DAYS,
    "seconds": DAYS.as_unit("s"),
    "no frequency": DAYS[[0, 1, 3, 2]].insert(4, pd.NaT),
    "month ends": pd.date_range("2020", periods=4, freq="3ME"),
    "an offset": pd.date_range("2020-01-15", periods=4, freq=pd.DateOffset(months=3)),
    "holidays": pd.date_range("2021-03-26", periods=4, freq=WORKDAYS),
    "office hours": pd.date_range("2021-03-26 15:00", periods=4, freq="bh"),
    "summer time": pd.date_range("2021-03-26", periods=4, tz="Europe/Paris"),
    "an hour twice": pd.date_range("2021-10-31", periods=5, freq="h", tz="CET"),
    "utc": DAYS.tz_localize("UTC"),
    "fixed zone": DAYS.tz_localize(dt.timezone(dt.timedelta(hours=-3.5))),
    "durations": pd.timedelta_range("1D", periods=4, freq="12h"),
    "text": pd.Index(["a", "é", None, "$x$"], name="label"),
    "text as objects": pd.Index(["a", "b"], dtype=object),
    "nullable text": pd.Index(["a", None], dtype="string"),
    "nullable integers": pd.Index([1, None], dtype="Int64"),
    "categories": pd.CategoricalIndex(["b", "a", None], ["b", "c", "a"], True),
    "intervals": pd.interval_range(0, 4, closed="left"),
    "dates": pd.Index(DAYS.date),
    "mixed": pd.Index([1, "a", DAYS[0], QUARTERS[0], None, pd.NaT, 2.5], dtype=object),
    "tuples": pd.Index([(1, "a"), (2, "b")], tupleize_cols=False),
    "levels": pd.MultiIndex.from_arrays([QUARTERS, list("aabb")], names=["q", None]),
    "empty": pd.Index([], dtype=object),
}


def restored(value):
    stored = pickle.dumps(to_plain(value))
    for name in (b"pandas", b"pyarrow", b"core", b"datetime\x94", b"statsmodels"):
        assert name not in stored
    return from_plain(pickle.loads(stored))


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_an_index_comes_back(index):
    back = restored(index)
    pd.testing.assert_index_equal(back, index, exact=True)
    assert getattr(back, "freq", None) == getattr(index, "freq", None)


@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_a_column_and_a_table_come_back(index):
    column = pd.Series(index.to_flat_index(), index, name=("y", 0))
    pd.testing.assert_series_equal(restored(column), column)
    table = pd.concat([column, column], axis=1, keys=["y", "y"])
    pd.testing.assert_frame_equal(restored(table), table)


@pytest.mark.parametrize("zone", [ZoneInfo("Asia/Tokyo"), gettz("Asia/Tokyo")])
def test_a_zone_keeps_its_name_whoever_made_it(zone):
    if not isinstance(zone, ZoneInfo) and pd.__version__ < "3":
        pytest.skip("pandas 2.2 itself fails on the zones of dateutil 3")
    back = restored(DAYS.tz_localize(zone))
    pd.testing.assert_index_equal(back, DAYS.tz_localize("Asia/Tokyo"))


@pytest.mark.parametrize(
    "cells", [["a", "b"], [1.5, 2], [1, 2], list(DAYS), list(DAYS.date)]
)
def test_arrow_columns_come_back_without_arrow(cells):
    arrow = pytest.importorskip("pyarrow")
    back = restored(pd.Index(pd.arrays.ArrowExtensionArray(arrow.array(cells))))
    assert back.tolist() == cells
    assert not isinstance(back.dtype, pd.ArrowDtype)


def test_containers_keep_their_types():
    value = {"a": (1, [2.5, (None,)]), 3: {("x", 1): True, DAYS[0]: np.int8(4)}}
    assert restored(value) == value


def test_a_label_of_another_type_becomes_text():
    assert restored(pd.Index([Decimal("1.5")])).tolist() == ["1.5"]


@pytest.mark.parametrize(
    "array",
    [
        np.arange(6.0).reshape(2, 3).T[::-1],
        np.broadcast_to(True, (2, 2)),
        np.empty((0, 3), dtype=int),
        np.array(1.5),
        np.array([["a", None], [1, 2.5]], dtype=object),
    ],
)
def test_an_array_comes_back_as_an_ordinary_one_of_its_own(array):
    for back in (restored(array), from_plain(to_plain(array))):
        np.testing.assert_array_equal(back, array, strict=True)
        assert type(back) is np.ndarray
        assert back.flags.writeable
        assert not np.shares_memory(back, array)
