"""The tables of docs/breaks.md."""

from break_designs import (
    BEYOND_THE_NULL,
    COUNTED,
    CRASH,
    SETTINGS,
    STEADY,
    WITH_MORE_LAGS,
)
from rate_tables import number, table
from rates import Rates, Row


def _rate(rates: Rates, design, breaking: str, statistic: str = "UDmax") -> str:
    return number(rates.mean(Row("", f"bai_perron {breaking}", statistic), [design]))


def size(rates: Rates) -> str:
    lines = [
        [case.name, *(_rate(rates, case.design(n), what) for n, what in SETTINGS)]
        for case in (*STEADY, *BEYOND_THE_NULL)
    ]
    unwarned = [_rate(rates, CRASH.design(n), what, "unwarned") for n, what in SETTINGS]
    lines.insert(-1, ["the same, without a warning", *unwarned])
    more_lags = _rate(rates, WITH_MORE_LAGS, "mean")
    lines.append(["the same, with 8 lags", "", "", more_lags, ""])
    names = [f"T = {nobs}, `{breaking}`" for nobs, breaking in SETTINGS]
    return table(["series", *names], lines)


def power(rates: Rates) -> str:
    events = ("UDmax", "right count", "too many", "covered")
    lines = [
        [case.name, *(_rate(rates, case.design(), "mean", x) for x in events)]
        for case in COUNTED
    ]
    return table(["series", "rejects", "right count", "too many", "coverage"], lines)


TABLES = {"size": size, "power": power}
