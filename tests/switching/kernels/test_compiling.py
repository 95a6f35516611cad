import sys

import pytest
from support import python

from statsmodels_mstest.switching.kernels import compiling

CALLER = """
from statsmodels_mstest.switching.kernels.compiling import compiled
from .middle import scaled
@compiled
def call(x):
    return scaled(x)
"""
MIDDLE = """
from statsmodels_mstest.switching.kernels.compiling import inner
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
            monkeypatch.setattr(compiling.NOTICE, "ended", -float("inf"))
        names = {"__name__": "statsmodels_mstest.switching.kernels.example"}
        exec("def double(x): return 2 * x", names)
        assert compiling.compiled(names["double"])(2) == 4
    assert capsys.readouterr().err.count("is compiling") == 2 * terminal
