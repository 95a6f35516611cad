"""What to change in a model whose results may mislead, with the code that does it."""

from .._core.formatting import counted, joined, listed
from .._core.sentences import with_advice
from .._inputs.additions import Addition
from .._inputs.source import differencing

COUNTS = with_advice(
    "The series holds counts, whose variance rises and falls with their level. That "
    "alone can pass for a switching variance, with any law for the errors:",
    "trust only what changes() says of the mean.",
)


def on_addition(addition: Addition, k_series: int) -> str:
    """The sentence that a larger linear model fits better, and how to get it."""
    what = []
    if addition.lags:
        what.append(counted(addition.lags, "lag"))
    if addition.season:
        by = "by" if addition.attribute else "of"
        what.append(f"a seasonal pattern {by} {addition.season}")
    if addition.trend:
        what.append("a trend" if addition.trend == "ct" else "a quadratic trend")
    if addition.exog_lags:
        what.append(f"the regressors' past up to lag {addition.exog_lags}")
    interface = "VAR" if k_series > 1 else addition.given.interface
    dummies = bool(addition.season) and (interface == "VAR" or not addition.period)
    more_columns = dummies or addition.exog_lags
    if interface == "other" or (interface == "AutoReg" and more_columns):
        steps = _new_model(addition, dummies)
    else:
        steps = _amendments(addition, dummies, interface == "VAR")
    if dummies and addition.attribute:
        steps += " (dates is the series' DatetimeIndex)"
    if interface in ("AutoReg", "other") and addition.trend == "ctt":
        steps += " (that trend needs statsmodels 0.15)"
    return with_advice(
        f"A linear model with {joined(what)} fits clearly better, and what this one "
        "misses can pass for a change:",
        f"{steps}, and test that model first.",
    )


def _arguments(lags: object, period: int | None, trend: str | None) -> list[str]:
    """Those of AutoReg's that are not None."""
    arguments = []
    if lags is not None:
        arguments.append(f"lags={lags}")
    if period:
        arguments.append(f"seasonal=True, period={period}")
    if trend:
        arguments.append(f'trend="{trend}"')
    return arguments


def _dummies(addition: Addition) -> str:
    seasons = f"dates.{addition.attribute}"
    if not addition.attribute:
        seasons = f"np.arange(len(y)) % {addition.period}"
    return f"pd.get_dummies({seasons}, drop_first=True).to_numpy(float)"


def _amendments(addition: Addition, dummies: bool, var: bool) -> str:
    """What to change in the user's own call."""
    if var:
        arguments = _arguments(None, None, addition.trend)
        if addition.lags:
            arguments.insert(0, f"maxlags={addition.lags}")
    else:
        arguments = _arguments(addition.lags, addition.period, addition.trend)
    if 0 < addition.given.hold_back < (addition.lags or 0):
        arguments.append(f"hold_back={addition.lags}")
    steps = [f"pass {', '.join(arguments)}"] if arguments else []
    place = "exog" if var else "the formula"
    if dummies:
        columns = _dummies(addition) if var else f"C(list(dates.{addition.attribute}))"
        steps.append(f"add {columns} to {place}")
    if addition.exog_lags:
        steps.append(f"add those lags to {place}, with shift()")
    return joined(steps)


def _rows(first: int, last: int) -> str:
    """The slice that drops so many rows at the start and at the end."""
    return f"[{first or ''}:{-last or ''}]" if first or last else ""


def _new_model(addition: Addition, dummies: bool) -> str:
    """A call for the tested model and the addition, if the user's cannot take it."""
    given = addition.given
    lags = given.lags
    order = len(lags) if len(lags) == max(lags, default=0) else list(lags)
    trend = addition.trend or (None if given.trend == "c" else given.trend)
    arguments = _arguments(
        addition.lags or order, addition.period or given.period, trend
    )
    exog_order = addition.exog_lags or max(given.exog_lags, default=0)
    distributed = bool(exog_order or (given.exog and dummies))
    rows = _rows(*given.trimmed)
    y, x = (differencing(z + rows, given.differences, given.arrays) for z in "yx")
    if given.exog:
        # Before statsmodels 0.15, ARDL needs two dimensions.
        several = len(given.exog) > 1 or not distributed or x.startswith("pd.")
        arguments.append(f"exog={x if several else f'pd.DataFrame({x})'}")
    if distributed:
        arguments.append(f"order={exog_order}")
        if min(given.exog_lags):
            arguments.append("causal=True")
    if dummies:
        rows = _rows(given.trimmed[0] + sum(given.differences), given.trimmed[1])
        arguments.append(
            f"{'fixed' if distributed else 'exog'}={_dummies(addition)}{rows}"
        )
    model = "ARDL" if distributed else "AutoReg"
    call = f"fit {model}({y}, {', '.join(arguments)})"
    if given.exog:
        call += f", where x holds {listed(given.exog)}"
    return f"{call} (with any number at the excluded dates)" if given.gaps else call
