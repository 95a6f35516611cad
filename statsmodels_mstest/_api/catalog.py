"""The table of tests, users' choices from it, and a report's default choice."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import pandas as pd

from .._core.errors import ArgumentError, InputError
from .._core.formatting import joined
from .._core.sentences import Note
from .._inputs.arguments import choice, flag
from .._inputs.sample import Sample
from .._methods.breaks.results import break_columns
from .._methods.changes.results import verdict_columns
from .._results.base import MonteCarloResults


class Entry(NamedTuple):
    """What the calls that take a test by name need to know of it."""

    reported: bool = False  # whether the default report of one series runs it
    exact: bool = False  # whether it takes exact=True
    columns_per_task: int = 1  # more if, in `screen`, columns can share null draws
    # What `screen` adds to its table, from each column's results and its correction.
    more_columns: Callable[..., pd.DataFrame] | None = None


# Each is a method of LinearityTest, whose code is in `_methods`.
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

# In a report on several series, the likelihood ratio should take seconds. The mean
# form's cost doubles with each lag, and either's grows as dates times coefficients.
_MEAN_FORM_LAGS = 2
_AFFORDABLE = 30_000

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
    for label, listed in value.items():
        if not isinstance(listed, Mapping | None):
            raise ArgumentError(
                f"The options of {label!r} must be a mapping such as "
                f"{{'reps': 999}}, not {listed!r}."
            )
        options = dict(listed or {})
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


def default_tests(
    test: object, sample: Sample, common: dict[str, Any], exact: bool
) -> dict[str, MonteCarloResults]:
    """Run the default report's tests. One that cannot run leaves a note instead."""
    names = [name for name in REPORTED if name in EXACT or not exact]
    plan: dict[str, dict[str, Any]] = {name: {} for name in names}
    notes: list[Note] = []
    if len(sample.names) > 1:
        plan, notes = _for_several_series(sample, exact)
    results, errors = {}, []
    for name, (_, options) in methods(plan, exact).items():
        try:
            results[name] = getattr(test, name)(**options, **common)
        except InputError as error:
            errors.append(error)
            notes.append(Note(f"{name} was left out.", str(error)))
    if not results:
        raise errors[0]
    first = next(iter(results))
    for note in notes:
        results[first] = results[first]._with_note(note)
    return results


def _for_several_series(
    sample: Sample, exact: bool
) -> tuple[dict[str, dict[str, Any]], list[Note]]:
    """The moment test and, where it is quick, the likelihood ratio; and any notes."""
    design, q = sample.model.design, len(sample.names)
    form = "mean" if design.order <= _MEAN_FORM_LAGS else "intercept"
    coefficients = q * (q * (design.order + 1) + len(design.basis))
    # Exact samples of several series are slow to draw.
    moments = {"reps": 999} if exact else {}
    if design.nobs * coefficients <= _AFFORDABLE:
        ratio = {"reps": 99, "form": form, "errors": "normal" if exact else "iid"}
        return {"lmc": moments, "likelihood_ratio": ratio}, []
    note = Note(
        "likelihood_ratio was left out. It may take minutes on a model this large.",
        "Run it by itself.",
    )
    return {"lmc": moments}, [note]
