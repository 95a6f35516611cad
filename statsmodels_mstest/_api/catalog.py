"""The table of tests, and users' choices from it."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from .._core.errors import ArgumentError
from .._core.formatting import joined
from .._inputs.arguments import choice, flag
from .._methods.breaks.results import break_columns
from .._methods.changes.results import verdict_columns


class Entry(NamedTuple):
    """What the calls that take a test by name need to know of it."""

    reported: bool = False  # whether the default report of one series runs it
    exact: bool = False  # whether it takes exact=True
    columns_per_task: int = 1  # more if, in `screen`, columns can share null draws
    # What `screen` adds to its table, from each column's results and its correction.
    more_columns: Callable[..., pd.DataFrame] | None = None


# Each is a method of LinearityTest, whose code is in one folder of `methods`.
TESTS = {
    "changes": Entry(reported=True, more_columns=verdict_columns),
    "omnibus": Entry(reported=True, exact=True),
    "lmc": Entry(reported=True, exact=True, columns_per_task=256),
    "mmc": Entry(reported=True, columns_per_task=16),
    "chp_bootstrap": Entry(reported=True, exact=True),
    "permutation": Entry(reported=True),
    "bai_perron": Entry(more_columns=break_columns),
    "likelihood_ratio": Entry(exact=True),
    "hansen": Entry(),
    "monte_carlo": Entry(exact=True),
}
METHODS = tuple(TESTS)
REPORTED = tuple(name for name, entry in TESTS.items() if entry.reported)
EXACT = tuple(name for name, entry in TESTS.items() if entry.exact)

Methods = str | Iterable[str] | Mapping[str, Mapping[str, Any] | None]


def methods(
    value: Methods, exact: bool = False
) -> dict[str, tuple[str, dict[str, Any]]]:
    """For each label, the method's name and its options, which override `exact`."""
    if not isinstance(value, Mapping):
        several = isinstance(value, Iterable) and not isinstance(value, str)
        names: Any = value if several else [value]
        value = {choice("method", name, METHODS): None for name in names}
    if not value:
        choice("method", value, METHODS)
    plan = {}
    for label, given in value.items():
        if not isinstance(given, Mapping | None):
            raise ArgumentError(
                f"The options of {label!r} must be a mapping such as "
                f"{{'reps': 999}}, not {given!r}."
            )
        options = dict(given or {})
        method = choice("method", options.pop("method", label), METHODS)
        if flag("exact", options.pop("exact", exact)):
            if method not in EXACT:
                raise ArgumentError(
                    f"{method} does not take exact=True. Those that do are "
                    f"{joined(EXACT)}."
                )
            options["exact"] = True
        plan[label] = method, options
    return plan
