"""Checks on users' arguments. Each returns the value in the form the methods use."""

import secrets
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy import stats

from .._core import limits
from .._core.arrays import Array
from .._core.errors import ArgumentError
from .._core.monte_carlo import MonteCarlo
from .._core.workers import Workers


def choice(name: str, value: Any, valid: Sequence[str], other: str = "") -> str:
    """One of the `valid` names. `other` describes what else the caller accepts."""
    if not isinstance(value, str) or value not in valid:
        listed = ", ".join(map(repr, valid)) + (f", or {other}" if other else "")
        raise ArgumentError(f"Unknown {name} {value!r}. Choose from {listed}.")
    return value


def choices(name: str, values: Any, valid: Sequence[str]) -> tuple[str, ...]:
    """One or several of the `valid` names, in their standard order."""
    several = isinstance(values, Iterable) and not isinstance(values, str)
    given = [choice(name, value, valid) for value in (values if several else [values])]
    if not given:
        choice(name, values, valid)
    return tuple(value for value in valid if value in given)


def integer(name: str, value: Any, low: int, high: int | None = None) -> int:
    """A whole number from `low` to `high`. Floats such as 1e4 count."""
    whole = isinstance(value, Integral) or (
        isinstance(value, Real) and float(value).is_integer()
    )
    if not whole or isinstance(value, bool) or not low <= value <= (high or np.inf):
        span = f"from {low} to {high:,}" if high else f"of at least {low}"
        raise ArgumentError(f"{name} must be a whole number {span}, not {value!r}.")
    return int(value)


def between(name: str, value: Any, low: float, high: float = np.inf) -> float:
    """A number strictly between `low` and `high`."""
    real = isinstance(value, Real) and not isinstance(value, bool)
    if not real or not low < value < high:
        span = f"above {low:g}" + (f" and below {high:g}" if high < np.inf else "")
        raise ArgumentError(f"{name} must be a finite number {span}, not {value!r}.")
    return float(value)


def flag(name: str, value: Any) -> bool:
    """True or False, and nothing that merely converts to one."""
    if not isinstance(value, bool | np.bool_):
        raise ArgumentError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def numbers(name: str, values: Any, expected: str = "numbers") -> Array:
    """A new float array of any shape."""
    try:
        if np.iscomplexobj(values):
            raise TypeError
        return np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise ArgumentError(f"{name} must be {expected}, not {values!r}.") from None


def vector(name: str, values: Any, empty: bool = False) -> Array:
    """One finite number or a flat list of them."""
    array = np.atleast_1d(numbers(name, values))
    if array.ndim > 1 or not (array.size or empty) or not np.isfinite(array).all():
        raise ArgumentError(
            f"{name} must be a finite number or a flat list of them, not {values!r}."
        )
    return array


def generator(rng: Any) -> np.random.Generator:
    """The generator that NumPy makes of `rng`."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise ArgumentError(
            "rng must be None, a non-negative integer, or anything else that "
            f"numpy.random.default_rng takes, not {rng!r}."
        ) from None


def seed(rng: Any) -> int:
    """An integer that stands for `rng`, and that repeats the result if passed back."""
    if rng is None:
        return secrets.randbits(63)
    if isinstance(rng, Integral) and int(rng) >= 0:
        return int(rng)
    return int(generator(rng).integers(2**63))


def workers(n_jobs: Any, progress: Any) -> Workers:
    """Where to run, and whether to show progress."""
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise ArgumentError(
            f"n_jobs must be a number of workers, or -1 for all cores, not {n_jobs!r}."
        )
    return Workers(
        None if n_jobs is None else int(n_jobs),
        None if progress is None else flag("progress", progress),
    )


def monte_carlo(reps: Any, rng: Any, n_jobs: Any, progress: Any) -> MonteCarlo:
    """The arguments that every test takes."""
    count = integer("reps", reps, 1, limits.REPS)
    return MonteCarlo(count, seed(rng), workers(n_jobs, progress))


def distribution(dist: Any, names: Sequence[str]) -> Any:
    """One of `names`, or a frozen continuous scipy.stats distribution."""
    if not isinstance(getattr(dist, "dist", None), stats.rv_continuous):
        frozen = "a frozen continuous scipy.stats distribution such as stats.t(5)"
        return choice("dist", dist, names, frozen)
    support = np.array(dist.support())
    if support.shape != (2,) or np.isnan(support).any():
        raise ArgumentError(
            f"The parameters of dist, {dist.dist.name} with {dist.args or dist.kwds}, "
            "are not valid. Give one valid number for each."
        )
    return dist


def switching(value: Any) -> tuple[str, ...]:
    """What differs between regimes."""
    return choices("switching", value, ("mean", "variance"))
