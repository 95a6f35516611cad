"""The tables of docs/breaks.md."""

from break_designs import COUNTED, SETTINGS, WITHOUT_BREAKS
from rate_tables import number, table
from rates import Rates, Row


def _rate(rates: Rates, design, breaking: str, statistic: str = "UDmax") -> str:
    return number(rates.mean(Row("", f"bai_perron {breaking}", statistic), [design]))


def size(rates: Rates) -> str:
    lines = [
        [
            case.name + {0: ", no lags", 1: ", one lag"}.get(lags, ""),
            *(_rate(rates, case.design(n, lags), what) for n, what, _ in SETTINGS),
        ]
        for case, lags in WITHOUT_BREAKS
    ]
    names = [f"{nobs:,}{', `all`' * (what == 'all')}" for nobs, what, _ in SETTINGS]
    return table(["series, by length", *names], lines)


def power(rates: Rates) -> str:
    events = ("UDmax", "right count", "too many", "covered")
    lines = [
        [case.name, *(_rate(rates, case.design(), "mean", x) for x in events)]
        for case in COUNTED
    ]
    return table(["series", "rejects", "right count", "too many", "coverage"], lines)


TABLES = {"size": size, "power": power}
