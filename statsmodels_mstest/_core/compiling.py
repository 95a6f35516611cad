"""Compiling with numba. Import this module only from code that is about to run.

Compiled code may use the functions and constants of its own folder, and no others:
only an edit there, or here, has it compiled again.
"""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.extending import lower_builtin, register_jitable, type_callable

from .errors import warn
from .workers import someone_is_watching

F = TypeVar("F", bound=Callable[..., Any])

# Fused multiply-adds, but no reordering: results must not depend on a loop's length.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}


@cache
def _fingerprint(folder: Path) -> str:
    """A hash of the sources that the compiled code in a folder is made from."""
    sources = [Path(__file__), *sorted(folder.glob("*.py"))]
    return hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()[:16]


@cache
def _explain_the_wait() -> None:
    if someone_is_watching():
        message = "statsmodels-mstest is compiling. Each test does so once, in seconds."
        print(message, file=sys.stderr, flush=True)


class _DiskCache(FunctionCache):
    """numba's cache of one function. A bad disk only costs a compilation."""

    def __init__(self, function: Callable[..., Any]) -> None:
        # numba only notices edits to the function's own file, so after an upgrade it
        # would run the old code of whatever the function calls. It names its files
        # after the function, so we put a fingerprint of all that code in the name.
        folder = Path(function.__code__.co_filename).parent
        function.__qualname__ += "_" + _fingerprint(folder)
        super().__init__(function)

    def load_overload(self, types: Any, context: Any) -> Any:
        """The stored code for arguments of these types, or None to compile it."""
        try:
            result = super().load_overload(types, context)
        except Exception:  # unpickling a damaged file can raise anything
            result = None
            with suppress(OSError):
                self.flush()
        # After a write that failed halfway, the index may name another's file.
        if result and result.signature.args == tuple(types):
            return result
        _explain_the_wait()
        return None

    def save_overload(self, types: Any, result: Any) -> None:
        """Store the code, if that is possible."""
        with suppress(Exception):
            super().save_overload(types, result)


def compiled(function: F) -> F:
    """Compile on first use, and keep the result on disk if that is possible."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(OSError, RuntimeError):  # no source file, or nowhere to write
        dispatcher._cache = _DiskCache(function)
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
