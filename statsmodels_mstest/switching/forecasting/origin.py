"""What a fit keeps in order to forecast: its equation, and the end of its sample."""

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core import limits
from ...core.arrays import Array
from ...core.errors import InputError
from ...core.formatting import listed
from ...inputs.sample import Sample
from ..equation import Data
from ..equation import SwitchingEquation as Equation
from ..estimates import Coefficients, Estimates
from ..model import SwitchingModel
from .future import continued, future_values
from .projection import Projection
from .regressors import Continuation


def _finite(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise InputError(
            "The forecasts overflow, because the fitted autoregression is explosive. "
            "Ask for fewer steps, or difference the series."
        )
    return values


class Outlook(NamedTuple):
    """A projection, whose last dates are those that the user asked for."""

    projection: Projection
    steps: int
    dates: pd.Index  # the fit's own, any that were left out after them, and the steps
    notes: tuple[str, ...]

    @property
    def future(self) -> pd.Index:
        """The dates that are forecast."""
        return self.dates[-self.steps :]

    def means(self) -> tuple[Array, Array]:
        """The means and the regimes' probabilities, with a row for each step."""
        with np.errstate(over="ignore", invalid="ignore"):
            means, regimes = self.projection.means()
        return _finite(means[-self.steps :]), regimes[-self.steps :]

    def paths(self, count: int, rng: np.random.Generator) -> Array:
        """Simulated futures: (count, q, steps)."""
        with np.errstate(over="ignore", invalid="ignore"):
            return _finite(self.projection.simulate(count, rng)[:, -self.steps :])


@dataclass(frozen=True, eq=False)
class Origin:
    """The last dates at which all lags are known, and any after them in the data.

    A fit holds it as a dictionary of built-in types and arrays. Those are pickled, so
    a new field needs a default.
    """

    equation: Equation
    regressors: Continuation
    y: Array  # (dates, q); NaN where left out
    filtered: Array  # as in `Projection`
    tvtp: Array  # (dates, columns in use)
    tvtp_names: tuple[str, ...]  # of all the columns that the user gave
    tvtp_columns: tuple[int, ...]  # those in use
    excluded_after: int  # how many of the dates follow the fit's own
    rows: int  # of the user's data, up to the last of the dates

    def stored(self) -> dict[str, Any]:
        """This origin, as a fit holds it."""
        return asdict(self)

    @classmethod
    def from_stored(cls, stored: dict[str, Any] | str) -> "Origin":
        """The origin that a fit holds; or the error, if it holds why there is none."""
        if isinstance(stored, str):
            raise InputError(f"This fit cannot forecast: {stored}")
        parts: dict[str, Any] = {
            "equation": Equation(**stored["equation"]),
            "regressors": Continuation(**stored["regressors"]),
        }
        return cls(**stored | parts)

    def outlook(
        self, index: pd.Index, steps: int, exog: Any, exog_tvtp: Any
    ) -> Outlook:
        """Check a forecast's arguments. `index` has the fit's dates."""
        equation, after, notes = self.equation, self.excluded_after + steps, []
        if (dates := continued(index, after)) is None:
            stop = self.rows + steps
            dates = pd.RangeIndex(stop - after - len(index), stop)
            notes.append(
                "The data's labels follow no rule that could continue them, so the "
                "forecasts are labelled by position."
            )
        y = np.pad(self.y, ((0, steps), (0, 0)), constant_values=np.nan)
        unknown = np.isnan(y[:, :1])
        # A date's mean cancels out of later predictions if its value is predicted too.
        needed = unknown & ~equation.in_mean
        x = self.regressors.values(exog, dates, needed)
        tvtp = future_values(
            "exog_tvtp", exog_tvtp, self.tvtp_names, self.tvtp_columns, dates[-steps:]
        )
        if left_out := np.flatnonzero(unknown[:-steps]).tolist():
            notes.append(
                f"The fit leaves out {listed(dates[np.array(left_out) - len(y)])}. The "
                "forecast puts the model's predictions there, and allows for their "
                "error."
            )
        if self.regressors.differences:
            notes.append(
                "The model differenced the series, and these are forecasts of the "
                "differences, not of its level."
            )
        data = Data(y, x, np.concatenate([self.tvtp, tvtp]))
        projection = Projection(equation, data, self.filtered)
        return Outlook(projection, steps, dates, tuple(notes))


def _equation(model: SwitchingModel, found: Coefficients) -> Equation:
    count = len(model.fixed.names)
    means, intercepts = np.zeros_like(found.constants), found.constants
    if model.mean_form:  # the mean is then that at the fixed regressors' own means
        centre = model.fixed.values[model.design.positions].mean(axis=0)
        means, intercepts = found.constants, -found.slopes[..., :count] @ centre
    return Equation(
        lags=tuple(map(int, model.design.lags)),
        mean_form=bool(model.mean_form),
        memory=int(model.memory) if len(means) > 1 else 0,
        means=means,
        intercepts=intercepts,
        slopes=found.slopes,
        in_mean=np.arange(found.slopes.shape[-1]) >= count,
        phi=found.phi,
        sigmas=found.sigmas,
        correlations=found.correlations,
        chain=found.chain,
    )


def _data(sample: Sample, model: SwitchingModel, aside: Array) -> Data:
    """The data up to their last date, though the sample may end before it."""
    y, tvtp = sample.series.T.copy(), model.tvtp
    y[aside] = np.nan
    cut = sample.specification.excluded_after
    after = (0, 0 if cut is None else len(cut)), (0, 0)
    x = np.pad(np.c_[model.fixed.values, model.mean_exog.values], after)
    # Where a regressor of the transitions is left out, it stands at its mean.
    moves = np.where(
        np.pad(tvtp.used[:, None], after),
        np.pad(tvtp.values, after),
        tvtp.values[tvtp.used].mean(axis=0),
    )
    return Data(np.pad(y, after, constant_values=np.nan), x, moves)


def fitted_and_origin(
    sample: Sample, model: SwitchingModel, found: Estimates, aside: Array
) -> tuple[Array, dict[str, Any] | str]:
    """The fitted values as (q, dates), and the stored origin or why there is none."""
    spec, equation = sample.specification, _equation(model, found.values)
    data = _data(sample, model, aside)
    filtered = equation.filter(data)
    fitted = filtered.fitted[: model.design.span].T.copy()
    if filtered.origin is None:
        return fitted, (
            f"it needs {equation.order} dates in a row that are not left out, and the "
            f"last {limits.STEPS:,} have none. Exclude fewer, or end the data earlier."
        )
    names, count = (*model.fixed.names, *model.mean_exog.names), len(data.y)
    # With one regime, nothing is left for the transitions' regressors to do.
    in_use = model.tvtp.names if equation.k > 1 else ()
    recent = data.since(filtered.origin.start)
    origin = Origin(
        equation=equation,
        regressors=Continuation.of(spec, names, filtered.origin.start, count),
        y=recent.y,
        filtered=filtered.origin.states,
        tvtp=recent.tvtp[:, : len(in_use)],
        tvtp_names=model.tvtp.given,
        tvtp_columns=model.tvtp.columns[: len(in_use)],
        excluded_after=count - len(spec.index),
        rows=int(spec.start + count),
    )
    return fitted, origin.stored()
