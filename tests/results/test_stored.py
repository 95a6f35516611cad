"""Results pickled by each release still open, and give what they gave then.

To add a version of the format, run this file in the oldest supported environment,
with `tests` on PYTHONPATH and the new file's name as its argument.
"""

import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import QUICK, linearity, noise

STORED = Path(__file__).with_name("stored")


def plain(value):
    """A flat list of the labels and numbers in a value."""
    if isinstance(value, pd.Series | pd.DataFrame):
        labels = [str(label) for axis in value.axes for label in axis]
        return labels + value.to_numpy().ravel().tolist()
    return np.ravel(value).tolist()


def contents(results):
    public = {name: getattr(results, name) for name in dir(results) if name[0] != "_"}
    return {name: plain(value) for name, value in public.items() if not callable(value)}


@pytest.mark.parametrize("version", ["1.pickle"])
def test_stored_results_open_whole(version):
    report, recorded = pickle.loads((STORED / version).read_bytes())
    kinds = set(map(type, report.values()))
    assert len(kinds) == 5
    for results, then in zip([report, *report.values()], recorded, strict=True):
        now = contents(results)
        for name, value in then.items():
            expected = [pytest.approx(x) if isinstance(x, float) else x for x in value]
            assert now[name] == expected, name
        assert "1990Q3 - 1999Q4" in results.summary().as_text()
        assert results.plot().axes


if __name__ == "__main__":
    y = pd.Series(noise(40), pd.period_range("1990Q1", periods=40, freq="Q"), name="y")
    methods = {name: options | {"reps": 19} for name, options in QUICK.items()}
    methods["mmc"]["dist"] = "t"
    made = linearity(y, 2).report(methods, rng=0)
    record = [contents(results) for results in [made, *made.values()]]
    (STORED / sys.argv[1]).write_bytes(pickle.dumps((made, record), protocol=4))
