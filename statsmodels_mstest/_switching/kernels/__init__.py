"""The compiled filters, and the plain likelihood that specifies them.

Rules for every kernel
----------------------
1. A function that Python calls is marked `compiled`. One that only kernels call is
   marked `borrowing`, or `inner` if it makes or returns arrays.
2. A module that imports numba is imported only by the function that is about to run it.
   This module, `layout` and `plain` do not import it.
3. Arguments always have the same types: C-ordered writable arrays of a fixed dtype and
   rank. Any other type compiles the function again. What is absent is an empty array.
   A named tuple comes in as a plain one, whose type numba finds twice as fast.
4. Kernels are loops over numbers. Array expressions and slice assignments take seconds
   to compile. An index that is cast to ``np.uintp`` is not tested for being negative.
5. Sums are never reordered, and no result depends on what is computed beside it. That
   keeps results the same for any workers and batches.
6. A call returns soon, since Ctrl-C is noticed only in Python.

Rules for the likelihood, which runs on the lanes of SIMD registers
-------------------------------------------------------------------
7. A value that depends on the parameters holds `WIDTH` numbers, one for each of as many
   points, although it is annotated and written as a float. Data are plain numbers.
8. Lanes have ``+ - * /``, `abs`, `sqrt`, `log`, and `exp` of numbers up to 0. They
   cannot be compared, so no branch depends on the parameters: use `larger` and
   `if_positive`.
9. Arrays of lanes come from `zeros` and `window` in `lanes`, not from NumPy.
10. A function that loops over lanes starts with ``plain_loops()``.
11. The type rests on numba's private interfaces. Where it fails, or where numba is
    switched off, `plain` runs in its place. So change a model in `plain` first: the
    unit tests check the kernels against it.
12. `by` holds the derivatives of the log likelihood by the parameters, and a name such
    as `by_offset` those by that quantity.
"""

from functools import cache
from importlib import import_module
from types import ModuleType

from ..._core.errors import warn
from . import plain


@cache
def _obstacle() -> str | None:
    """Why this process cannot compile the likelihood."""
    import numba

    if numba.config.DISABLE_JIT:
        return (
            "NUMBA_DISABLE_JIT has switched off numba's compiler. Unset that variable, "
            "and restart Python."
        )
    try:
        from .likelihood import compile_now

        compile_now()
    except MemoryError:
        raise
    except Exception as error:  # a private interface can break in any way
        return (
            f"numba {numba.__version__} cannot compile it ({type(error).__name__}). "
            'Run pip install "numba==0.68.*", which is known to work, and please '
            "report this."
        )
    return None


def implementation() -> ModuleType:
    """The module whose `objective` and `record` can run: `likelihood`, or `plain`."""
    return plain if _obstacle() else import_module(".likelihood", __name__)


def warn_if_slow() -> None:
    """Compile the likelihood, or warn that the plain one will run.

    A fit or a hypothesis test calls this first. Any worker processes that it starts
    then find the compiled code on disk, and need not each compile it.
    """
    if obstacle := _obstacle():
        warn(
            "This test will be slow, because its likelihood runs in plain NumPy: "
            + obstacle,
            RuntimeWarning,
        )
