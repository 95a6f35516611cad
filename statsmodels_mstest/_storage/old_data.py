"""From the data that a fit of format 3 or 4 holds to the record of a dataset."""

import re
from typing import Any

import numpy as np
import pandas as pd

Record = dict[str, Any]


def _rows(values: Any, first: int, count: int) -> Any:
    """So many rows that start with row `first`; NaN where `values` have none."""
    return (
        pd.DataFrame(values).reset_index(drop=True).reindex(range(first, first + count))
    )


def _record(
    data: Record, source: Record, labels: Record, terms: list[Record]
) -> Record:
    """Its table starts at the user's first row, or earlier if the dates did."""
    first = source["skipped"] + data["start"]  # the user's row at the first date
    start, y = max(first, 0), data["y"]
    count, at_source = start + len(y), data["start"] - start
    series = _rows(y, -start, count)
    if source["levels"] is not None:
        series = _rows(source["levels"], at_source, count)
    values = np.c_[series, _rows(source["exog"], at_source, count)].astype(float)
    # The rows before the first date had no labels, and get the first one.
    rows = np.maximum(np.arange(-start, len(y)), 0)
    index, dates, own = (
        None if labels[name] is None else labels[name][rows]
        for name in ("index", "dates", "table_index")
    )
    formula = source["formula"] or {"text": "", "columns": {}}
    process = {} if source["process"] is None else source["process"]
    prefix = "".join("D." if n == 1 else f"S{n}." for n in source["differences"])
    lag_names = dict(zip(data["lags"], data["lag_names"], strict=True))
    stated = re.compile(rf"({re.escape(data['names'][0])}\.)?L\d+")
    nested = any(term["kind"] == "added lag" for term in terms)
    return {
        "index": index,
        "dates": dates,
        "own_labels": None if labels["made_up"] else index if own is None else own,
        "skipped": np.zeros(count, dtype=bool),
        "start": start,
        "y": y,
        "raw": {
            name: pd.Index(_rows(pd.Series(cells), first - start, count)[0])
            for name, cells in formula["columns"].items()
        },
        "values": values,
        "excluded": np.isnan(values).all(axis=1) & (np.arange(count) >= start),
        "lost": np.isnan(values),
        "tvtp": _rows(data["tvtp"], -start, count)
        .set_axis(list(data["tvtp_columns"]), axis=1)
        .reindex(columns=range(len(data["tvtp_names"])), fill_value=0)
        .to_numpy(float),
        "names": [name.removeprefix(prefix) for name in data["names"]],
        "exog_names": list(source["exog_names"]),
        "terms": terms,
        "lags": list(data["lags"]),
        "adopted": [
            [lag, {"name": name, "kind": "regressor"}]
            for lag, name in lag_names.items()
            if not stated.fullmatch(name)
        ],
        "title": data["model_name"],
        "notes": list(data["model_notes"]),
        "differences": list(source["differences"]),
        "first_time": source["first_time"] + at_source,
        "process": {str(name): x.to_numpy(float) for name, x in process.items()},
        "hold_back": start + max(data["lags"], default=0),
        "lead": 0,
        "ar_errors": "in the mean" if data["in_mean"] else "nested" * nested,
        "tvtp_names": list(data["tvtp_names"]),
        "tvtp_columns": list(data["tvtp_columns"]),
        "formula": formula["text"],
        "unnamed": sorted(source["made_up_names"]),
        "date_names": list(map(str, labels["date_columns"])),
        "date_format": None,
    }


def data_of_format_4(data: Record) -> Record:
    """The record for the fields of a ModelData."""
    source, terms = data["source"], list(data["terms"])
    return _record(data, source, data["labels"], terms)


def _labels(index: pd.Index, before: int, after: int) -> pd.Index:
    """With the first label repeated, and with the next ones if they follow a rule."""
    rows = np.arange(-before, len(index) + after).clip(0, len(index) - 1)
    if after and (step := 1 if index.dtype.kind in "iu" else getattr(index, "freq", 0)):
        more = [index[-1] + n * step for n in range(1, after + 1)]
        return index[rows[:-after]].append(pd.Index(more, name=index.name))
    return index[rows]


def data_of_format_3(origin: Record, index: pd.Index, names: tuple[str, ...]) -> Record:
    """The record for a forecast's origin, which has the values of only the last rows.

    `index` has the fit's own dates, without the first lags or any excluded last ones.
    """
    old, equation = origin["regressors"], origin["equation"]
    lags, terms, recent = equation["lags"], old["terms"], len(origin["y"])
    index = _labels(index, max(lags, default=0), origin["excluded_after"])
    first = recent - len(index)  # of all dates, counted from the first that is held
    exog = np.full((old["reach"] + recent, len(old["exog_names"])), np.nan)
    exog[:, sorted({term["column"] for term in terms} - {None})] = old["exog"]
    kinds = {x["name"]: x["kind"] for x in terms if x["column"] is None}
    columns = [name for name, kind in kinds.items() if kind == "deterministic"]
    process = _rows(
        old["process"], 1 - old["time"], old["time"] - 1 + len(old["process"])
    )
    source = {
        "exog": exog,
        "exog_names": old["exog_names"],
        "differences": old["differences"],
        "process": process.set_axis(columns, axis=1) if columns else None,
        "first_time": old["time"] - old["reach"],
        "levels": None,
        "made_up_names": [x for x in old["exog_names"] if re.fullmatch(r"x?\d+", x)],
        "formula": None,
        "skipped": -first - old["reach"],
    }
    data = {
        "names": names,
        "start": first + old["reach"],
        "lags": lags,
        "lag_names": [f"L{lag}" for lag in lags],
        "model_name": "",
        "model_notes": (),
        "in_mean": bool(np.any(equation["in_mean"])),
        **{x: _rows(origin[x], first, len(index)).to_numpy() for x in ("y", "tvtp")},
        **{x: origin[x] for x in ("tvtp_names", "tvtp_columns")},
    }
    labels = dict.fromkeys(["dates", "table_index", "made_up"])
    record = _record(data, source, labels | {"index": index, "date_columns": ()}, terms)
    del record["dates"]  # which are then read from the labels
    return record
