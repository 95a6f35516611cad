"""What to change in a model whose results may mislead, with the code that does it."""

from ..inputs.additions import Addition
from .wording import counted, joined

COUNTS = (
    "The series holds counts, whose variance rises and falls with their level. That "
    "alone can pass for a switching variance, with any law for the errors: trust only "
    "what changes() says of the mean."
)


def on_addition(addition: Addition, k_series: int) -> str:
    """The sentence that a larger linear model fits better, and how to get it."""
    what, arguments, others = [], [], []
    if addition.lags:
        what.append(counted(addition.lags, "lag"))
        arguments.append(f"{'lags' if k_series == 1 else 'maxlags'}={addition.lags}")
    if addition.season:
        what.append(f"a seasonal pattern by {addition.season}")
        if addition.period and k_series == 1:
            arguments.append(f"seasonal=True, period={addition.period}")
        else:
            dummies = f"pd.get_dummies(dates.{addition.attribute}, drop_first=True)"
            others.append(f"add {dummies}.to_numpy(float) to exog")
    if addition.trend:
        what.append("a trend" if addition.trend == "ct" else "a quadratic trend")
        arguments.append(f'trend="{addition.trend}"')
    if addition.exog_lags:
        what.append(f"the regressors' past up to lag {addition.exog_lags}")
        call = f"ARDL(y, lags, exog, order={addition.exog_lags})"
        others.append(f"fit {call}" if k_series == 1 else "add those lags to exog")
    steps = [f"pass {', '.join(arguments)}", *others] if arguments else others
    return (
        f"A linear model with {joined(what)} fits clearly better, and what this one "
        f"misses can pass for a change: {joined(steps)}, and test that model first."
    )
