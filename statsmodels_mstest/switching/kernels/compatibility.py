"""A clear error where numba cannot run our lanes. This module does not load numba."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

_LANES = Path(__file__).with_name("lanes.py")
_OTHERS = "omnibus, lmc, mmc, chp_bootstrap and permutation are not affected."


def _comes_from_lanes(error: Exception) -> bool:
    """Whether `error` arose as lanes.py was imported or compiled."""
    from numba.core.errors import NumbaError

    frames = traceback.extract_tb(error.__traceback__)
    return isinstance(error, NumbaError) or any(
        Path(frame.filename) == _LANES and frame.name != "work_space"
        for frame in frames
    )


@contextmanager
def usable_numba() -> Iterator[None]:
    """Guard the import and the use of the compiled switching models."""
    import numba

    if numba.config.DISABLE_JIT:
        raise RuntimeError(
            "The likelihood tests need numba's compiler, which NUMBA_DISABLE_JIT has "
            f"switched off. Unset that variable, and restart Python. {_OTHERS}"
        )
    try:
        yield
    except Exception as error:
        if not _comes_from_lanes(error):
            raise
        raise RuntimeError(
            f"numba {version('numba')} cannot compile the likelihood tests, which use "
            'its private interfaces. Run pip install "numba==0.68.*", which is known '
            f"to work, and please report this. {_OTHERS}"
        ) from error
