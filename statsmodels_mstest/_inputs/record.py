"""The stored record of a fit's data, under names that outlast those of its fields."""

from typing import Any

import pandas as pd

from .dataset import Dataset, Recipe, Table
from .dates import as_dates
from .terms import Term
from .timeline import Timeline

_TERM = ("name", "kind", "column", "lag", "power", "period", "season")
_TABLE = ("values", "excluded", "lost", "tvtp")
_SEQUENCES = (
    *("names", "exog_names", "lags", "notes", "differences", "tvtp_names"),
    *("tvtp_columns", "unnamed", "date_names"),
)
_OTHERS = (
    *("title", "first_time", "process", "hold_back", "lead", "ar_errors", "formula"),
    "date_format",
)


def _term_record(term: Term) -> dict[str, Any]:
    return {name: getattr(term, name) for name in _TERM}


def data_record(data: Dataset) -> dict[str, Any]:
    """The table and the recipe, from which all else follows."""
    table, recipe, time = data.table, data.recipe, data.table.time
    return {
        "index": time.index,
        "dates": time.dates,
        "own_labels": time.own,
        "skipped": time.skipped,
        "start": data.start,
        "y": data.y,
        "raw": {name: pd.Index(cells) for name, cells in table.raw.items()},
        **{name: getattr(table, name) for name in _TABLE},
        **{name: list(getattr(recipe, name)) for name in _SEQUENCES},
        **{name: getattr(recipe, name) for name in _OTHERS},
        "terms": list(map(_term_record, recipe.terms)),
        "adopted": [[lag, _term_record(x)] for lag, x in recipe.adopted.items()],
    }


def data_of(record: dict[str, Any]) -> Dataset:
    """The data with this record."""
    index, present = record["index"], ~record["skipped"]
    rows = None if present.all() else present.cumsum() * present - 1
    # Format 3 held only the labels, which may be dates as text.
    dates = record["dates"] if "dates" in record else as_dates(index)
    time = Timeline(index, dates, record["own_labels"], rows, present.sum())
    raw = {name: pd.Series(x, index, x.dtype) for name, x in record["raw"].items()}
    table = Table(time, raw=raw, **{name: record[name] for name in _TABLE})
    fields: dict[str, Any] = {name: tuple(record[name]) for name in _SEQUENCES}
    recipe = Recipe(
        terms=tuple(Term(**term) for term in record["terms"]),
        adopted={lag: Term(**term) for lag, term in record["adopted"]},
        **{name: record[name] for name in _OTHERS} | fields,
    )
    start, y = record["start"], record["y"]
    x = recipe.variables(table.values)[1][start : start + len(y)]
    return Dataset(table, recipe, start, y, x)
