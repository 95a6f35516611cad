"""Compiling with numba. Import this module only from code that is about to run."""

import ast
import hashlib
import math
import sys
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from ...core.workers import someone_is_watching

F = TypeVar("F", bound=Callable[..., Any])

_MESSAGE = (
    "statsmodels-mstest is compiling this test. It does so once, in a few seconds."
)
_SAME_WAIT = 2.0  # seconds between two compilations that one message covers
# Fused multiply-adds, but no reordering: results must not depend on a loop's length.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}}


@cache
def _imports(path: Path) -> tuple[Path, ...]:
    """The files that a module imports relatively, at its top level."""

    def files(node: ast.ImportFrom) -> Iterator[Path]:
        base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
        yield base.with_suffix(".py")
        yield from (base / f"{alias.name}.py" for alias in node.names)

    body = ast.parse(path.read_bytes()).body
    nodes = [node for node in body if isinstance(node, ast.ImportFrom) and node.level]
    return tuple(file for node in nodes for file in files(node) if file.is_file())


@cache
def _fingerprint(path: Path) -> str:
    """A hash of a module's source, and of every module of ours that it reaches."""
    reached = [path]
    for file in reached:
        reached += [new for new in dict.fromkeys(_imports(file)) if new not in reached]
    return hashlib.sha256(b"".join(map(Path.read_bytes, reached))).hexdigest()[:16]


def compiled(function: F) -> F:
    """Compile on first use, and keep the result on disk if any folder is writable.

    numba only notices edits to the function's own file, so after an upgrade it would
    run the old code of whatever the function calls. It names its cache after the
    function, so we put a fingerprint of all that code in the name.
    """
    options = {"nogil": True, "no_cfunc_wrapper": True, **_OPTIONS}
    try:
        function.__qualname__ += "_" + _fingerprint(Path(function.__code__.co_filename))
        return cast(F, numba.njit(cache=True, **options)(function))
    except (OSError, RuntimeError):  # there is no source file, or nowhere to write
        return cast(F, numba.njit(**options)(function))


def inner(function: F) -> F:
    """Make a function available to compiled code, which compiles it with itself."""
    options = {"no_cfunc_wrapper": True, **_OPTIONS}
    return cast(F, register_jitable(**options)(function))


class _Notice(event.Listener):
    """Tell someone who is waiting that our code is being compiled, once a wait."""

    def __init__(self) -> None:
        self.depth, self.ended = 0, -math.inf

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        ours = module.partition(".")[0] == __name__.partition(".")[0]
        new_wait = not self.depth and time.monotonic() > self.ended + _SAME_WAIT
        if ours and new_wait and someone_is_watching():
            print(_MESSAGE, file=sys.stderr, flush=True)
        self.depth += 1

    def on_end(self, ended: event.Event) -> None:
        self.depth, self.ended = self.depth - 1, time.monotonic()


NOTICE = _Notice()
event.register("numba:compile", NOTICE)
