"""Reading a patsy formula."""

import keyword
import re
from collections.abc import Hashable, Iterable
from dataclasses import replace
from tokenize import TokenError
from typing import Any

import numpy as np
import pandas as pd
import patsy

from ..._core.aliases import Lags
from ..._core.arrays import Array
from ..._core.errors import ArgumentError, InputError
from ..dates.exclusion import Exclude
from ..dates.gaps import trim
from ..sample import Sample, build_sample
from ..source import Formula, column_arrays
from ..specification import specify
from .evaluation import Side, evaluate, mentioned
from .frames import (
    Dates,
    fewer_levels,
    misread,
    refuse_misread,
    to_frame,
    unknown_column,
)
from .numbers import (
    are_codes,
    holds_numbers,
    not_numbers,
    numbers_as_text,
    without_text,
)
from .timeline import Timeline, timeline

# Where a formula means to use text: in C(), or to compare it, or to convert it.
_AS_TEXT = re.compile(
    r"\b(C|to_numeric|to_datetime)\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
    r"|(\w+|Q\([^)]*\))(\.(str|astype|map|apply|replace|isin|eq|ne)\b"
    r"|\s*[=!<>]=?\s*['\"])"
)
_QUOTED = r"'[^']*'|\"[^\"]*\""
_FEW_CATEGORIES = 10  # so many are plausible, however short the table


def _unintended_dummies(name: str, cells: pd.Series, more: str) -> InputError:
    what = f"The regressor {name} would become {cells.nunique()} dummies, because it"
    return not_numbers(what, cells, more)


def _without_excluded_text(
    formula: str, frame: pd.DataFrame, excluded: Array
) -> pd.DataFrame:
    """A copy in which columns with text only at excluded dates are numbers."""
    frame = frame.copy(deep=False)
    for name in mentioned(formula, frame.columns):
        if isinstance(frame[name], pd.DataFrame):
            raise InputError(f"Several columns are named {name!r}. Rename or drop one.")
        frame.isetitem(
            frame.columns.get_loc(name), without_text(frame[name], excluded).array
        )
    return frame


def refuse_bad_columns(formula: str, frame: pd.DataFrame, time: Timeline) -> None:
    """Refuse numbers that are held as text, unless the formula treats them as text."""
    for name in mentioned(formula, frame.columns):
        if not frame[name].count():
            raise InputError(f"The column {name!r} has no observations. Drop it.")
    left, _, right = _AS_TEXT.sub("", formula).partition("~")
    for name in mentioned(left, frame.columns):
        if numbers_as_text(frame[name]):
            raise not_numbers(f"The column {name!r}", frame[name], misread(frame))
    for name in mentioned(right, frame.columns):
        column = frame[name]
        if name not in time.names and numbers_as_text(column) and not are_codes(column):
            more = " If it holds categories, wrap it in C()."
            raise _unintended_dummies(str(name), column, more)


def _refuse_unquoted(formula: str, names: Iterable[Hashable]) -> None:
    """Refuse a formula that spells out any of these names, if it needs ``Q()``."""
    odd = [
        re.escape(name)
        for name in sorted(map(str, names), key=len, reverse=True)
        if name == name.strip()
        and re.search(r"[^\W\d]", name)
        and (not name.isidentifier() or keyword.iskeyword(name))
    ]
    if not odd:
        return
    pattern = rf"{_QUOTED}|(?<![\w.])({'|'.join(odd)})(?!\w)"
    if found := [name for name in re.findall(pattern, formula) if name]:
        quoted = re.sub(pattern, lambda m: f"Q({m[1]!r})" if m[1] else m[0], formula)
        raise InputError(
            f"A formula reads the name {found[0]!r} as code. To mean the column, "
            f"write {quoted!r}."
        )


def _refuse_hidden_columns(formula: str, frame: pd.DataFrame) -> None:
    """Refuse to take a part of a name, or the caller's variable, for a column."""
    # Outside of brackets, a-b is a without b, and patsy has no complaint.
    bare = re.sub(r"\([^()]*\)", "", formula)
    names = [name for name in frame.columns if isinstance(name, str)]
    _refuse_unquoted(formula, [name for name in names if "-" in name and name in bare])
    for word in re.findall(r"(?<![\w.])\w+", re.sub(_QUOTED, "", formula)):
        if hint := fewer_levels(word, frame.columns):
            raise InputError(f"{word!r} is only a part of a column's name.{hint}")


def _failure(error: Exception, frame: pd.DataFrame) -> InputError:
    """patsy's error, or its cause if that lies in the data."""
    if isinstance(error.__cause__, NameError) and error.__cause__.name:
        name = error.__cause__.name
        if name in ("np", "pd", "log", "exp"):
            return InputError(
                f"The formula uses {name}, which is not defined where from_formula is "
                "called. Import it; the log is np.log, after import numpy as np."
            )
        return InputError(unknown_column(name, frame))
    if quoted := re.search(r"no data named '(.*)' found", str(error)):
        return InputError(unknown_column(quoted[1], frame))
    origin = getattr(error, "origin", None)
    if isinstance(error.__cause__, TypeError | AttributeError) and origin:
        for used in mentioned(origin.relevant_code(), frame.columns):
            if not holds_numbers(frame[used]):
                return not_numbers(f"The column {used!r}", frame[used], misread(frame))
    return InputError(f"The formula cannot be evaluated. {error}")


def _refuse_unintended_categories(left: Side, right: Side, frame: pd.DataFrame) -> None:
    """Refuse text and dates that patsy has turned into dummies."""
    for factor, info in (left.info.factor_infos | right.info.factor_infos).items():
        if not info.categories:
            continue
        name = factor.name()
        cells = frame[name] if name in frame else pd.Series(info.categories)
        if factor in left.info.factor_infos:
            what = f"The formula's left side, {name},"
            raise not_numbers(what, cells, misread(frame))
        if len(info.categories) > max(_FEW_CATEGORIES, 0.9 * len(frame)):
            raise _unintended_dummies(
                name, cells, " For a time trend, pass trend='ct'."
            )


def read_formula(
    formula: str,
    data: object,
    lags: Lags,
    names: patsy.EvalEnvironment,
    exclude: Exclude = None,
    dates: Dates = None,
    **options: Any,
) -> Sample:
    """The sample that `formula` describes; `options` are AutoReg's."""
    if not isinstance(formula, str) or not all(map(str.strip, formula.partition("~"))):
        raise ArgumentError(
            f"formula must be text of the form 'y ~ x' or 'y ~ 1', not {formula!r}."
        )
    if "exog" in options:
        raise ArgumentError("Put regressors on the formula's right side, not in exog.")
    frame = to_frame(data, "data")
    _refuse_hidden_columns(formula, frame)
    time = timeline(frame, dates)
    # A misread file would make exclude= fail with "matches no row", which hides the
    # cause. Without exclude=, the formula fails first, and that error names the
    # misreading.
    if exclude is not None:
        refuse_misread(frame)
    excluded = time.excluded(exclude)
    trim(excluded)  # called only to raise if every row is excluded
    frame = _without_excluded_text(formula, frame, excluded)
    in_use = frame.set_axis(time.index)[~excluded]  # for messages that name a date
    refuse_bad_columns(formula, in_use, time)
    try:
        left, right = evaluate(formula, frame, names, excluded, time.names)
    except (patsy.PatsyError, SyntaxError, TokenError) as error:
        _refuse_unquoted(formula, frame.columns)
        raise _failure(error, in_use) from error
    _refuse_unintended_categories(left, right, in_use)
    if left.values.shape != (len(frame), 1):
        raise InputError(
            f"The formula's left side, {formula.partition('~')[0].strip()}, has "
            f"{left.values.shape[1]} columns of {len(left.values)} values, and the "
            f"tests take one series of {len(frame)}. Write I(a + b) for a sum, or use "
            "screen()."
        )

    # `observed` runs from the first to the last row that is complete and not excluded.
    # Outside it y is blanked: as in statsmodels, such a row is not even a lag.
    y, complete = np.full(len(frame), np.nan), ~np.isnan(right.values).any(axis=1)
    observed = trim(np.isnan(left.values[:, 0]) | ~complete | excluded)
    y[observed] = left.values[observed, 0]
    # `rows`, which the model gets, adds the excluded rows at either end, and the last
    # rows that are computed from them, since forecasts must start after those. For
    # y.diff() on rows 0 to 99 with 98 excluded, `observed` is 1 to 97 and `rows` is 1
    # to 99.
    unknown = np.isnan(y) & ~excluded
    rows = slice(
        trim(unknown).start, trim(unknown & ~left.derived & ~right.derived).stop
    )
    # Dates are checked on all rows whose raw data are used, which includes row 0 in
    # that example.
    has_raw_data = (
        frame[mentioned(formula, frame.columns)].notna().to_numpy().all(axis=1)
        & ~excluded
    )
    has_raw_data[observed] = True
    cautions, index = time.check(trim(~has_raw_data)), time.index[rows]

    exog = pd.DataFrame(right.known[rows], columns=right.info.column_names)
    if (deterministic := options.get("deterministic")) is not None:
        options = {"trend": "n", **options}
        if len(index) < len(frame) and hasattr(deterministic, "apply"):
            options["deterministic"] = deterministic.apply(frame.index[rows])
    options.setdefault("trend", "c" if "Intercept" in exog else "n")
    exog = exog.drop(columns="Intercept", errors="ignore")
    spec = specify(index, lags, exog=exog if exog.size else None, **options)
    columns = column_arrays(frame, mentioned(formula, frame.columns))
    terms = (*left.info.column_names, *right.info.column_names)
    spec = replace(
        spec,
        cautions=(*cautions, *spec.cautions),
        notes=(*time.notes, *spec.notes),
        excluded=excluded[rows],
        source=spec.source._replace(
            formula=Formula(formula, columns, excluded, terms),
            skipped=rows.start,
            table_index=frame.index,
            date_columns=time.names,
        ),
        derived_series=left.derived[rows],
        derived_regressors=right.derived[rows],
        interface="formula",
    )
    return build_sample(y[rows], left.info.column_names[0], spec)
