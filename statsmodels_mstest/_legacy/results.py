"""Opening results that an earlier release pickled."""

from typing import Any

from .._inputs.additions import Addition
from .._results.notes import Notes


def with_notes(state: dict[str, Any]) -> dict[str, Any]:
    """Gather the notes, which before version 3 were several fields."""
    if isinstance(state["_notes"], Notes):
        return state
    state = dict(state)
    order = state.pop("_better_lags", None)
    state["_notes"] = Notes(
        cautions=state.pop("_cautions"),
        sample=state.pop("_sample_notes", ()),
        method=state["_notes"],
        lacks=Addition(lags=order).phrases,
    )
    return state


def results_state(state: dict[str, Any]) -> dict[str, Any]:
    """The fields of any test's results. Before version 3, its null was only words."""
    if "_errors" in state:
        return state
    signs = {"GARCH": "garch", "of any law": "iid", "normal errors": "normal"}
    names = (name for sign, name in signs.items() if sign in state["null_hypothesis"])
    state = {"_k_series": 1, "_errors": next(names, "stated"), **with_notes(state)}
    del state["_if_rejected"]
    return state
