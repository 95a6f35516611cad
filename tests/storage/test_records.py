"""Today's format: what a pickle holds, and that it gives the same object back."""

import copy
import io
import pickle

import numpy as np
import pytest
from stored_results import (
    continued,
    every_kind,
    fits_and_new_data,
    members,
    numbers_and_text,
    reduced,
)

import statsmodels_mstest as mst
from statsmodels_mstest._storage import records
from statsmodels_mstest._storage.migrations import KIND


class NamesOnlyTheseThree(pickle.Unpickler):
    def find_class(self, module, name):
        allowed = "statsmodels_mstest._restore", "numpy.ndarray", "builtins.bytearray"
        assert f"{module}.{name}" in allowed
        return super().find_class(module, name)


def leaves(value):
    if type(value) in (dict, list):
        for item in (*value, *value.values()) if type(value) is dict else value:
            yield from leaves(item)
    else:
        yield value


def types(value):
    """The types in a record, with NumPy's numbers as Python's."""
    if type(value) is dict:
        return {key: types(item) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(map(types, value))
    return type(value.item() if isinstance(value, np.generic) else value)


@pytest.mark.parametrize("protocol", [4, 5])
def test_a_pickle_names_no_class_of_ours_or_of_pandas_and_loses_nothing(protocol):
    stored = pickle.dumps(every_kind(), protocol)
    restored = NamesOnlyTheseThree(io.BytesIO(stored)).load()
    for old, new in zip(members(every_kind()), members(restored), strict=True):
        assert types(records.record_of(new)) == types(records.record_of(old))
        np.testing.assert_equal(numbers_and_text(new), numbers_and_text(old))
        np.testing.assert_equal(reduced(new), reduced(old))


def test_a_record_holds_only_text_numbers_and_arrays_of_numbers():
    for leaf in leaves([reduced(results)[2] for results in every_kind()]):
        if isinstance(leaf, np.ndarray):
            assert leaf.dtype.kind in "biufmM"
        else:
            assert type(leaf) in (type(None), bool, int, float, str)


def test_the_samples_cover_every_public_class():
    kinds = {type(results) for results in members(every_kind())}
    assert kinds == {kind.cls for kind in records.PUBLIC.values()}
    not_stored = {mst.InputError, mst.LinearityTest, mst.RegimeTest}
    public = {x for x in vars(mst).values() if isinstance(x, type)}
    assert public - kinds - not_stored <= {mst.MonteCarloResults}


def test_a_restored_fit_takes_new_data():
    for fit, new in fits_and_new_data():
        restored = pickle.loads(pickle.dumps(fit))
        np.testing.assert_allclose(continued(restored, new), continued(fit, new))


@pytest.mark.parametrize("copier", [copy.copy, copy.deepcopy])
def test_a_copy_is_whole(copier):
    for results in every_kind():
        np.testing.assert_equal(reduced(copier(results)), reduced(results))


def test_a_field_without_a_name_cannot_be_stored():
    report = every_kind()[0]
    with pytest.raises(TypeError, match="_results"):
        records._by_field(mst.Report, "seed").write(report)
    renamed = records._by_field(mst.Report, "seed tests=_results")
    assert list(renamed.write(report)) == ["seed", "tests"]
    assert list(renamed.read(renamed.write(report))) == list(report)


def test_a_private_class_without_a_record_cannot_be_stored():
    with pytest.raises(TypeError, match="Kind"):
        records.record_of({"part": (records.KINDS["note"],)})


def test_a_newer_format_is_refused():
    kind, version, record = reduced(every_kind()[0])
    with pytest.raises(mst.InputError, match="newer release"):
        mst._restore(kind, version + 1, record)


def test_a_damaged_record_is_refused():
    kind, version, record = reduced(fits_and_new_data()[0][0])
    damaged = [{k: x for k, x in record.items() if k != lost} for lost in record]
    damaged += [None, record | {"regimes": {KIND: "unknown"}}]
    for arguments in (
        *((kind, version, x) for x in damaged),
        ("fot", version, record),
        (kind, "5", record),
        (kind, 4, record),
    ):
        with pytest.raises(mst.InputError, match="damaged"):
            mst._restore(*arguments)


def test_a_file_that_is_cut_short_or_is_no_pickle_is_refused(tmp_path):
    fits_and_new_data()[0][0].save(file := io.BytesIO())
    whole = file.getvalue()
    for stored in (*(whole[:n] for n in range(0, len(whole), 499)), b"date,y\n1,2\n"):
        with pytest.raises(mst.InputError, match="damaged"):
            mst.SwitchingFit.load(io.BytesIO(stored))
    with pytest.raises(FileNotFoundError):
        mst.SwitchingFit.load(tmp_path / "absent")
