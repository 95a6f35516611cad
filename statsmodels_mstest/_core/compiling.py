"""Compiling with numba. Import this module only from code that is about to run."""

import gc
import math
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import lower_builtin, register_jitable, type_callable

from .errors import warn
from .workers import someone_is_watching

F = TypeVar("F", bound=Callable[..., Any])

_MESSAGE = (
    "statsmodels-mstest is compiling this test. It does so once, in a few seconds."
)
_SAME_WAIT = 2.0  # seconds between two compilations that one message covers
# Fused multiply-adds, but no reordering: results must not depend on a loop's length.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}


def compiled(function: F) -> F:
    """Compile on first use, and keep the result on disk if that is possible."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    # There may be no source file, nowhere to write, or a numba with another cache.
    with suppress(Exception):
        from .caching import DiskCache

        dispatcher._cache = DiskCache(function)
    return cast(F, dispatcher)


def warn_if_interpreted() -> None:
    """Warn that a test will be slow, if the user has switched numba off."""
    if numba.config.DISABLE_JIT:
        warn(
            "This test will be very slow, because NUMBA_DISABLE_JIT has switched off "
            "numba's compiler. Unset that variable, and restart Python.",
            RuntimeWarning,
        )


def inner(function: F) -> F:
    """Make a function available to compiled code, which compiles it with itself."""
    return cast(F, register_jitable(**_OPTIONS)(function))


def borrowing(function: F, **options: bool) -> F:
    """The same for plain loops that make no array and return none.

    They need no count of references and no rewriting of array expressions, so they
    compile sooner and are cheaper to call.
    """
    options |= {"_nrt": False, "no_rewrites": True}
    return cast(F, register_jitable(**options, **_OPTIONS)(function))


def plain_loops() -> None:
    """Tell LLVM not to unroll or vectorize the calling function's loops.

    Short loops, and those on lanes, run faster as they stand, and compile in half the
    time.
    """


@type_callable(plain_loops)
def _type_plain_loops(context: Any) -> Any:
    return lambda: numba.types.none


@lower_builtin(plain_loops)
def _lower_plain_loops(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.function.attributes.add("optsize")
    return context.get_dummy_value()


class _Wait(event.Listener):
    """While our code is being compiled: say so, once a wait, and pause the collector.

    numba makes so many objects that collecting garbage would slow it noticeably.
    """

    def __init__(self) -> None:
        self.depth, self.ended, self.paused = 0, -math.inf, False

    def on_start(self, started: event.Event) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.depth and module.partition(".")[0] == __name__.partition(".")[0]:
            if time.monotonic() > self.ended + _SAME_WAIT and someone_is_watching():
                print(_MESSAGE, file=sys.stderr, flush=True)
            self.paused = gc.isenabled()
            gc.disable()
        self.depth += 1

    def on_end(self, ended: event.Event) -> None:
        self.depth, self.ended = self.depth - 1, time.monotonic()
        if self.paused and not self.depth:
            self.paused = False
            gc.enable()


WAIT = _Wait()
event.register("numba:compile", WAIT)
