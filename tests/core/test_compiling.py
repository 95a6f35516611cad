import ast
import errno
import runpy
import sys
from pathlib import Path

import pytest
from support import python

from statsmodels_mstest._core import compiling

DECORATORS = {"compiled", "inner", "borrowing"}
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
def test_an_edit_in_its_folder_has_code_compiled_again_and_no_other_does(tmp_path):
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
    for number, factor in enumerate((2, 2, 30)):
        (tmp_path / "other.py").write_text(f"NUMBER = {number}")
        (package / "constants.py").write_text(f"FACTOR = {factor}")
        printed.append(python(code))
    assert printed == ["2 0", "2 1", "30 0"]


def test_compiled_code_uses_nothing_from_outside_its_folder():
    """The fingerprint would miss an edit to it."""
    root, outside = Path(compiling.__file__).parents[1], []
    for file in root.rglob("*.py"):
        tree = ast.parse(file.read_bytes())
        imported = {
            alias.asname or alias.name
            for node in tree.body
            if isinstance(node, ast.ImportFrom) and node.level > 1
            if node.module.rpartition(".")[2] != "compiling"
            for alias in node.names
        }
        outside += [
            (file.name, function.name, node.id)
            for function in ast.walk(tree)
            if isinstance(function, ast.FunctionDef)
            if {*map(ast.unparse, function.decorator_list)} & DECORATORS
            for statement in function.body
            for node in ast.walk(statement)
            if isinstance(node, ast.Name) and node.id in imported
        ]
    assert not outside


def test_compiling_needs_no_writable_folder(monkeypatch):
    from numba.core import caching

    def refuse(self):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    doubled = compiling.compiled(lambda x: 2 * x)
    assert doubled(4) == 8
    assert doubled.stats.cache_path is None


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


DAMAGE = {
    "empty": lambda file: file.write_bytes(b""),
    "cut": lambda file: file.write_bytes(file.read_bytes()[:100]),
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
    assert not first.stats.cache_hits


@pytest.mark.parametrize("terminal", [True, False])
def test_one_line_explains_a_compilation(load, capsys, monkeypatch, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    for lines in (terminal, 0):  # the second process finds the code on disk
        compiling._explain_the_wait.cache_clear()
        triple = load()
        assert [triple(2), triple(0.5)] == [6, 1.5]
        assert len(capsys.readouterr().err.splitlines()) == lines


def test_a_disk_that_fills_up_leaves_no_wrong_code(load, tmp_path, monkeypatch):
    from numba.core.caching import IndexDataCacheFile

    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    assert load()(2) == 6
    # The new index will give the code for floats the file of that for integers.
    next(tmp_path.rglob("*.nbi")).unlink()
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", full)
    assert [load()(0.5), load()(0.5)] == [1.5, 1.5]
