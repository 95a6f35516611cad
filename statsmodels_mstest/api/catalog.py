"""Which tests to run, and with which options."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..core.errors import ArgumentError
from ..inputs.arguments import choice

METHODS = (
    "omnibus",
    "lmc",
    "mmc",
    "chp_bootstrap",
    "permutation",
    "likelihood_ratio",
    "hansen",
)

Methods = str | Iterable[str] | Mapping[str, Mapping[str, Any] | None]


def methods(value: Methods) -> dict[str, tuple[str, dict[str, Any]]]:
    """For each label, the method's name and its options."""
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
        plan[label] = choice("method", options.pop("method", label), METHODS), options
    return plan
