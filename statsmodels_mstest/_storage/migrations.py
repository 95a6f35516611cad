"""From the fields that a pickle of formats 1 to 4 holds to today's records.

A migration gets a dict of the old fields, whose own parts are records already. Entries
that today's record lacks may stay: nothing reads them. What an old result never held
is None or NaN, which `_core.errors.held` refuses.
"""

import re
from collections.abc import Callable
from typing import Any

from .old_fits import KIND, Record, fit_of_format_1, fit_record

# What stands for an entry in the results that were stored before it was added.
ADDED: dict[str, Record] = {
    "notes": {"standing": (), "added": (), "counts": False},
    "breaks": {"robust": False},
    "segments": {"correlations": None, "error_lags": 0},
    "changes": {
        "levels_return": True,
        "in_trend": False,
        "unusual_end": 0,
        "regime_means": None,
        "discrete": False,
        "trend_fits": False,
        "lowest": -5.0,  # a floor that only the statistics of format 3 had
    },
    "likelihood_ratio": {
        "llf_mixture": None,
        "points_tried": 1,
        "maximizer": None,
        "restriction": None,
        "slope_warning": "",
    },
    "process": {"form": "mean", "cov": None},
    "forecast": {"draws": 0, "linked": False},
    "fit": {"estimated": None},
}


def _note(old: Record) -> Record:
    """Its text went on from the facts, which alone may have ended in a full stop."""
    advice = old["text"][len(old["facts"]) :].strip()
    if not old["text"].startswith(old["facts"]):
        advice = advice[:1].upper() + advice[1:]
    return {"fact": old["facts"], "remedy": advice}


def _notes(old: Record) -> Record:
    """What the model lacked was a set of arguments, and also a note on the sample."""
    addition = old["addition"] or {}
    lags, season = addition.get("lags"), addition.get("season")
    trend, exog_lags = addition.get("trend"), addition.get("exog_lags")
    phrases = (
        lags and f"{lags} lag{'s' * (lags > 1)}",
        season and f"a seasonal pattern {'of' if 'rows' in season else 'by'} {season}",
        trend and ("a trend" if trend == "ct" else "a quadratic trend"),
        exog_lags and f"the regressors' past up to lag {exog_lags}",
    )
    sample = tuple(x for x in old["sample"] if "fits clearly better" not in str(x))
    return old | {"lacks": tuple(filter(None, phrases)), "sample": sample}


def _with_notes(old: Record) -> Record:
    """Before format 3, the notes were several fields."""
    if "cautions" not in old:
        return old
    notes = {
        "cautions": old["cautions"],
        "sample": old.get("sample_notes", ()),
        "method": old["notes"],
        "addition": {"lags": old.get("better_lags")},
    }
    return old | {"notes": migrated("notes", notes)}


def _test(old: Record) -> Record:
    """Before format 3, the errors of a test's null were known only in words."""
    signs = {"GARCH": "garch", "of any law": "iid", "normal errors": "normal"}
    names = (name for sign, name in signs.items() if sign in old["null_hypothesis"])
    return {"k_series": 1, "errors": next(names, "stated")} | _with_notes(old)


def _likelihood_ratio(old: Record) -> Record:
    """In format 1 the estimates were its own fields, and there was no fit."""
    if "fit" in old:
        return _test(old)
    linear = "linear" in old["null_hypothesis"]
    return _test(old) | {
        "fit": migrated("fit", fit_of_format_1(old)),
        "ar_labels": tuple(f"{old['name']}.L{lag}" for lag in old["lags"]),
        "ar": old["phi"],
        "null_regimes": 1 if linear else len(old["means"]) - 1,
    }


def _breaks(old: Record) -> Record:
    """The conclusion said if extreme dates decided it. Names show the regressors."""
    notes = old["notes"] | {"method": (*old["notes"]["method"], *old["on_extremes"])}
    others = [x for x in old["coefficients"][1:] if not re.search(r"\.L\d+$", x)]
    return old | {"notes": notes, "has_regressors": bool(others)}


def _segments(old: Record) -> Record:
    """No date was estimated again without the trimming."""
    return old | {"trimmed_dates": tuple(x["date"] for x in old["breaks"])}


_MIGRATIONS: dict[str, Callable[[Record], Record]] = {
    "note": _note,
    "notes": _notes,
    "breaks": _breaks,
    "segments": _segments,
    **dict.fromkeys(["chp", "hansen", "omnibus", "permutation"], _test),
    **dict.fromkeys(["moments", "vector_moments"], _test),
    "likelihood_ratio": _likelihood_ratio,
    "selection": _with_notes,
    "fit": fit_record,
}


def migrated(kind: str, old: dict[str, Any]) -> Record:
    """Today's record of this kind. Without a kind, the fields stay as they are."""
    if not kind:
        return old
    return {KIND: kind} | ADDED.get(kind, {}) | _MIGRATIONS.get(kind, dict)(old)
