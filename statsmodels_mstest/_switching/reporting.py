"""A fit's summary, and the tables, notes and panels that other results show of it."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .._core.formatting import counted, listed, show
from .._core.sentences import with_advice
from .._results.tables import MAX_COLUMNS, Summary, Table, facts_table, frame_table
from .extreme_values import WINSOR_SIGMAS
from .regime_chart import RegimeHistory, draw_history

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .fit import SwitchingFit

TITLE = "Markov-Switching Model"
_MAX_SPELLS = 24  # in the summary
# A regime describes outliers if it has fewer dates than this, or is this short.
_FEW, _BRIEF = 6, 1.25


def names_of(fit: "SwitchingFit") -> tuple[str, str]:
    """What the series and the model are called."""
    return ", ".join(fit._names), fit._model.title


def sample_dates(fit: "SwitchingFit") -> str:
    """The first and the last date."""
    return " - ".join(map(show, fit._regimes.index[[0, -1]]))


def meaning_notes(fit: "SwitchingFit") -> list[str]:
    """What a reader of the estimates should know."""
    return [*outlier_notes(fit), *fit._model.notes]


def outlier_notes(fit: "SwitchingFit") -> list[str]:
    """Name the regimes that are only a few dates, or that last one period."""
    notes, regimes = [], fit._regimes
    sizes, likeliest = np.nansum(regimes.smoothed, axis=0), regimes.likeliest
    for regime, duration in fit.expected_durations.items():
        # A sample that the model was only applied to may well lack a regime.
        few = sizes[regime] < _FEW and not fit._estimated_on
        if not (few or duration < _BRIEF):
            continue
        what = f"holds about {counted(round(sizes[regime]), 'observation')}"
        if duration < _BRIEF:
            what += " and lasts about one period"
        dates = regimes.index[likeliest == regime]
        which = f" ({listed(dates)})" if len(dates) else ""
        notes.append(
            f"Regime {regime} {what}{which}. It describes outliers, or the errors' "
            "shape, not a state that lasts."
        )
    return notes


def regime_tables(fit: "SwitchingFit", corner: str = "") -> list[Table]:
    """Each regime's means, sigmas, correlations, duration and transitions."""
    names = fit._names
    if len(names) == 1:
        columns = [fit.means, fit.sigmas]
    else:
        pairs = {
            f"corr {names[a]}, {names[b]}": fit._model.correlations[:, a, b]
            for a, b in zip(*np.triu_indices(len(names), 1), strict=True)
        }
        columns = [fit.means.add_prefix("mean "), fit.sigmas.add_prefix("sigma ")]
        columns.append(pd.DataFrame(pairs, fit.means.index))
    if fit.k_regimes > 1:
        moves = fit.transition.round(10).add_prefix("P(to ").add_suffix(")")
        columns += [fit.expected_durations, moves]
    frame = pd.concat(columns, axis=1).rename("regime {}".format)
    tall = len(names) > 1 or frame.shape[1] >= MAX_COLUMNS
    return [frame_table(frame.T if tall else frame, corner)]


def regime_history(fit: "SwitchingFit") -> RegimeHistory:
    """What the chart of the regimes shows."""
    model, regimes = fit._model, fit._regimes
    series = pd.DataFrame(regimes.series, regimes.index, list(regimes.names))
    return RegimeHistory(
        series, regimes.smoothed, regimes.filtered, model.means, model.sigmas
    )


def draw_regimes(fit: "SwitchingFit", axes: list["Axes"]) -> None:
    """Fill a panel for each series, and a last one for the probabilities."""
    draw_history(axes, regime_history(fit))


def _data_notes(fit: "SwitchingFit") -> list[str]:
    """On the sample that the estimates are from, and on the extreme dates."""
    notes, regimes = [], fit._regimes
    if fit._estimated_on:
        notes.append(
            f"The parameters and their standard errors were estimated on "
            f"{fit._estimated_on}, and are applied to this sample as they are."
        )
    if len(regimes.extreme_after_lags):
        dates = listed(regimes.index[regimes.extreme_after_lags])
        # The estimates may be from a sample in which these dates were ordinary.
        left_out = "The estimates and the log likelihood leave them out."
        if fit._estimated_on:
            left_out = "The log likelihood leaves them out."
        notes.append(
            f"Extreme dates: {dates}. {left_out} The probabilities include them, with "
            f"each value pulled in to at most {WINSOR_SIGMAS:g} sigmas beyond the "
            "regimes."
        )
    return notes


def _single_spell_notes(fit: "SwitchingFit") -> list[str]:
    """Say if a regime never recurs."""
    counts = fit.spells["regime"].value_counts().sort_index()
    if fit.k_regimes == 1 or not (once := counts.index[counts == 1].tolist()):
        return []
    which = f"Regime {once[0]} occurs" if len(once) == 1 else "Several regimes occur"
    fact = f"{which} only once, as a break or a single episode would."
    return [
        with_advice(fact, "To look for regimes beside an episode, exclude its dates.")
    ]


def fit_summary(fit: "SwitchingFit", alpha: float, verbose: bool) -> Summary:
    """The tables of the regimes, the coefficients and the spells, with the notes."""
    bounds = fit.conf_int(alpha)
    bounds.columns = [f"[{alpha / 2:g}", f"{1 - alpha / 2:g}]"]
    z = fit.tvalues.where(fit.pvalues.notna())
    columns = {"coef": fit.params, "std err": fit.bse, "z": z, "P>|z|": fit.pvalues}
    estimates = pd.concat([pd.DataFrame(columns), bounds], axis=1)
    estimates["P>|z|"] = estimates["P>|z|"].round(4)  # the law is not exact further out
    series, model = names_of(fit)
    options = fit._model.options
    left = {
        "Dep. Variable": series,
        "Model": model,
        "Sample": sample_dates(fit),
        "Regimes": fit.k_regimes,
        "No. Observations": fit.nobs,
    }
    right = {
        "Log Likelihood": fit.llf,
        "AIC": fit.aic,
        "BIC": fit.bic,
        "HQIC": fit.hqic,
        "Covariance Type": "robust" if options and options.robust else "hessian",
    }
    tables = [
        facts_table(TITLE, left, right),
        *regime_tables(fit),
        frame_table(estimates),
    ]
    notes = [
        *(outlier_notes(fit) or _single_spell_notes(fit)),
        *_data_notes(fit),
        *fit._sample_notes,
        *fit._model.notes,
        *fit._model.fit_notes,
    ]
    spells = fit.spells
    if len(spells) > _MAX_SPELLS and not verbose:
        more = f"summary(verbose=True) and spells list all {len(spells)} spells."
        notes.append(with_advice("", more))
    elif fit.k_regimes > 1:
        dates = spells[["start", "end"]].map(show).assign(length=spells["length"])
        dates.index = [f"regime {number}" for number in spells["regime"]]
        tables.append(frame_table(dates, "Spells"))
    return Summary(tables, notes=notes)
