import errno
import runpy
import sys

import pytest
from support import python

from statsmodels_mstest._core import compiling

CALLER = """
from statsmodels_mstest._core.compiling import compiled
from .middle import scaled
@compiled
def call(x):
    return scaled(x)
"""
MIDDLE = """
from statsmodels_mstest._core.compiling import inner
from . import constants
@inner
def scaled(x):
    return constants.FACTOR * x
"""


@pytest.mark.slow
def test_an_edit_to_any_file_that_compiled_code_reaches_takes_effect(tmp_path):
    package = tmp_path / "package"
    package.mkdir()
    (package / "caller.py").write_text(CALLER)
    (package / "middle.py").write_text(MIDDLE)
    code = f"""
import sys
sys.path.insert(0, {str(tmp_path)!r})
from package.caller import call
print(call(1), len(call.stats.cache_hits))
"""
    printed = []
    for factor in (2, 2, 30):
        (package / "constants.py").write_text(f"FACTOR = {factor}")
        printed.append(python(code))
    assert printed == ["2 0", "2 1", "30 0"]


def test_compiling_needs_no_writable_folder(monkeypatch):
    from numba.core import caching

    def refuse(self):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    doubled = compiling.compiled(lambda x: 2 * x)
    assert doubled(4) == 8
    assert doubled.stats.cache_path is None


@pytest.mark.parametrize("terminal", [True, False])
def test_one_line_says_that_we_compile(capsys, monkeypatch, tmp_path, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    for wait in (True, False, True):
        if wait:
            monkeypatch.setattr(compiling.WAIT, "ended", -float("inf"))
        names = {"__name__": "statsmodels_mstest._switching.kernels.example"}
        exec("def double(x): return 2 * x", names)
        assert compiling.compiled(names["double"])(2) == 4
    assert capsys.readouterr().err.count("is compiling") == 2 * terminal


@pytest.fixture
def load(tmp_path):
    """Define a compiled function anew, as each process does, with one cache."""
    source = tmp_path / "example.py"
    source.write_text("def triple(x): return 3 * x")

    def define():
        names = runpy.run_path(str(source), run_name="example")
        return compiling.compiled(names["triple"])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("numba.config.CACHE_DIR", str(tmp_path))
        patch.setitem(sys.modules, "example", type(sys)("example"))
        yield define


def flip_a_bit(file):
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)


DAMAGE = {
    "empty": lambda file: file.write_bytes(b""),
    "cut": lambda file: file.write_bytes(file.read_bytes()[:100]),
    "one bit": flip_a_bit,
    "unreadable": lambda file: (file.unlink(), file.symlink_to(file)),
}


@pytest.mark.parametrize("kind", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_rebuilt(load, tmp_path, damage, kind):
    assert load()(2) == 6
    (file,) = tmp_path.rglob(f"*.{kind}")
    DAMAGE[damage](file)
    first, second = load(), load()
    assert first(2) == second(2) == 6
    assert second.stats.cache_hits
    if kind == "nbc":  # some bits of an index do not matter, but code is never trusted
        assert not first.stats.cache_hits


def test_a_disk_that_fills_up_leaves_no_wrong_code(load, tmp_path, monkeypatch):
    from numba.core.caching import IndexDataCacheFile

    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    assert load()(2) == 6
    # The new index will give the code for floats the file of that for integers.
    next(tmp_path.rglob("*.nbi")).unlink()
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", full)
    assert [load()(0.5), load()(0.5)] == [1.5, 1.5]
