"""The results of the likelihood-ratio tests."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from ..._core.arrays import Array
from ..._core.conditioning import EXACT
from ..._core.error_nulls import IID
from ..._core.formatting import joined, listed, plural
from ..._core.monte_carlo import MonteCarlo
from ..._core.sentences import Note, Text
from ..._core.workers import one_blas_thread
from ..._inputs.sample import Sample
from ..._results import plots
from ..._results.base import MonteCarloResults, common_fields
from ..._results.tables import MAX_COLUMNS, Table, asymptotic_pvalue, frame_table
from ..._switching.describing import aside_notes, what_switches, where_lines_meet
from ..._switching.estimates import Coefficients, coefficients, data_llf, in_order
from ..._switching.fit import (
    SwitchingFit,
    draw_regimes,
    meaning_notes,
    regime_tables,
    switching_fit,
)
from ..._switching.kernels import warn_if_slow
from ..._switching.labels import flatten, labelled, lag_entries
from ..._switching.model import SwitchingModel
from .maximized import maximize_pvalue
from .models import switching_names
from .statistic import (
    Fits,
    Hypotheses,
    null_distribution,
    observed_fits,
    on_fitted_dates,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TITLE = "Monte Carlo Likelihood-Ratio Test"
EXTRA_REGIME = (
    "With heavy tails or an outlier, an extra regime may only describe those."
)
_MAX_TESTED_ROWS = 16
_ASK_FOR_ANY = "To ask whether there are any, test one regime: null_regimes=1."
ANY_SWITCHING = Note(
    "Against the linear model, a moving variance or mean can cause a rejection even if "
    "no slope switches.",
    "To test a slope, pass null_switching= with all the other coefficients.",
)


class Restriction(NamedTuple):
    """What the null of `null_switching` holds equal across regimes."""

    words: str  # such as "the variance and the coefficient of x"
    labels: tuple[str, ...]  # of these parameters in the fitted alternative
    df: int


def restriction_words(
    sample: Sample, full: SwitchingModel, restricted: SwitchingModel
) -> str:
    """What switches in the full model alone."""
    several = len(sample.names) > 1
    parts = []
    if full.mean and not restricted.mean:
        level = "mean" if full.mean_form or not len(full.ar) else "intercept"
        parts.append(f"the {plural(level, len(sample.names))}")
    if full.variance and not restricted.variance:
        parts.append("the covariance" if several else "the variance")
    if slopes := switching_names(sample, full, but=restricted)[len(parts) :]:
        if not (several or full.mean_form):  # the lags are then named as regressors
            dataset = sample.data
            own = {
                f"ar.L{lag}": dataset.lag_names[i] for i, lag in enumerate(dataset.lags)
            }
            slopes = [own.get(name, name) for name in slopes]
        noun = plural("coefficient", len(slopes) + several)
        parts.append(f"the {noun} of {listed(slopes)}")
    return joined(parts)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LikelihoodRatioResults(MonteCarloResults):
    """The results of `likelihood_ratio`, with the one row LR.

    `plot` adds the series over its shaded regimes, and their probabilities.

    Attributes
    ----------
    fit : SwitchingFit
        The fitted alternative, with its coefficients, standard errors and dates.
    llf, llf_null : float
        The log likelihoods of the alternative and of the null.
    llf_mixture : float or None
        With ``errors="iid"`` and a linear null, that of the alternative with regimes
        that are drawn anew each period. The statistic is twice the gain over it.
    null_regimes : int
        The number of regimes under the null.
    points_tried : int
        The null models that were simulated: more than 1 only with `region`.
    """

    fit: SwitchingFit
    llf: float
    llf_null: float
    llf_mixture: float | None = None
    null_regimes: int
    points_tried: int = 1
    _ar_labels: tuple[str, ...]
    _ar: Array
    _maximizer: tuple[tuple[str, ...], Array] | None = None  # labels and values
    _restriction: Restriction | None = None
    _slope_warning: str = ""

    _shows_hypotheses = True

    @property
    def k_regimes(self) -> int:
        """The number of regimes under the alternative."""
        return self.fit.k_regimes

    @property
    def means(self) -> pd.Series | pd.DataFrame:
        """Each regime's mean, as in `fit`."""
        return self.fit.means

    @property
    def sigmas(self) -> pd.Series | pd.DataFrame:
        """Each regime's error standard deviation, as in `fit`."""
        return self.fit.sigmas

    @property
    def ar_params(self) -> pd.Series:
        """The autoregressive coefficients. Those that switch have one a regime."""
        return pd.Series(self._ar, list(self._ar_labels), copy=True)

    @property
    def transition(self) -> pd.DataFrame:
        """The probability of going from a row's regime to a column's, as in `fit`."""
        return self.fit.transition

    @property
    def expected_durations(self) -> pd.Series:
        """The number of periods that each regime lasts on average."""
        return self.fit.expected_durations

    @property
    def smoothed_probabilities(self) -> pd.DataFrame:
        """Each regime's probability at each date, given the whole sample."""
        return self.fit.smoothed_probabilities

    @property
    def maximizer(self) -> pd.Series | None:
        """With `region`, the null's parameters that gave the largest p-value."""
        if self._maximizer is None:
            return None
        labels, values = self._maximizer
        return pd.Series(values, list(labels), copy=True)

    @property
    def df(self) -> int | None:
        """With `null_switching`, the number of restrictions."""
        return None if self._restriction is None else self._restriction.df

    @property
    def pvalue_chi2(self) -> float | None:
        """With `null_switching`, the p-value from the chi-squared law with `df`.

        It is valid in large samples if the null's regimes exist, and far too small if
        they do not. A test of the number of regimes has no such limit, and gives None.
        """
        if self.df is None:
            return None
        return float(stats.chi2.sf(self.statistic, self.df))

    def _answer(self, alpha: float) -> Sequence[Text]:
        sentences = super()._answer(alpha)
        if self.pvalue_chi2 is None:
            return sentences
        caveat = (
            "Heavy tails, or a change that neither model has, can cause that too."
            if self.pvalue <= alpha
            else "A small difference could still have gone unseen."
        )
        chi2 = asymptotic_pvalue(self.pvalue_chi2)
        on_chi2 = f"The chi-squared({self.df}) p-value is {chi2}."
        return [sentences[0], on_chi2, caveat]

    def _verdict_notes(self, alpha: float) -> Sequence[Text]:
        warns = self._slope_warning and self.pvalue <= alpha
        return [ANY_SWITCHING] if warns else []

    def _null_model(self) -> str:
        if self._restriction is not None:
            return f"H0, that the regimes share {self._restriction.words},"
        linear = self.null_regimes == 1
        return super()._null_model() if linear else "The smaller model, H0,"

    def _row_meanings(self) -> dict[str, str]:
        if self._restriction is not None:
            named = f"switches in {self._restriction.words.removeprefix('the ')}"
            return {"LR": named if len(named) <= 32 else "more parameters that switch"}
        return {"LR": f"{self.k_regimes} regimes, against {self.null_regimes}"}

    def _null_is_linear(self) -> bool:
        return self.null_regimes == 1

    def _other_causes(self) -> Sequence[Text]:
        if self._errors == IID.name:
            return [
                "Volatility clustering, a single break or too few lags can cause that "
                "as well as regimes."
            ]
        return [EXTRA_REGIME] if self.null_regimes > 1 else super()._other_causes()

    def _tables(self, alpha: float) -> list[Table]:
        tables = regime_tables(self.fit, "Under H1")
        if self._restriction and len(self._restriction.labels) <= _MAX_TESTED_ROWS:
            estimates = pd.DataFrame({"coef": self.fit.params, "std err": self.fit.bse})
            tested = estimates.loc[list(self._restriction.labels)]
            tables.insert(0, frame_table(tested, "Equal under H0"))
        return tables

    def _verbose_tables(self, alpha: float) -> list[Table]:
        llfs = {
            "H0": self.llf_null,
            "H1 without memory": self.llf_mixture,
            "H1": self.llf,
        }
        row = pd.Series(llfs, name="log likelihood", dtype=float).dropna()
        tables = [frame_table(row.to_frame().T)]
        if self._k_series == 1 and 0 < len(self._ar) <= 2 * MAX_COLUMNS:
            ar = self.ar_params.rename(lambda x: x.removeprefix(f"{self._name}."))
            tables.append(_coefficient_table(ar, "AR coefficients"))
        if self.maximizer is not None:
            tables.append(_coefficient_table(self.maximizer, "H0 at the maximum"))
        return tables

    def _layout(self) -> plots.Layout:
        return [[row, row, 0] for row in range(1, self._k_series + 2)]

    def _plot_details(self, axes: list["Axes"]) -> None:
        draw_regimes(self.fit, axes)


def _coefficient_table(values: pd.Series, name: str) -> Table:
    frame = values.to_frame(name)
    fits_in_a_row = sum(max(len(label), 7) + 1 for label in values.index) <= 58
    return frame_table(frame.T if fits_in_a_row else frame)


def method_notes(hypotheses: Hypotheses) -> list[str]:
    """How the p-values were found, and what they guarantee."""
    search = f"each searched as the data were, from {hypotheses.starts} starts."
    if hypotheses.errors is EXACT:
        return [f"The samples have the data's least-squares fit, and were {search}"]
    source = "the fitted null"
    if hypotheses.any_law:
        source = "the null's residuals, permuted within its regimes"
    elif hypotheses.restricted is not None:
        source += ", with regimes drawn given the data"
    notes = [
        f"The p-value is valid in large samples. It comes from samples of {source}, "
        f"{search}"
    ]
    if hypotheses.any_law:
        driven = (
            ", or that follow their regressors," if hypotheses.model.tvtp.names else ""
        )
        notes.append(
            f"With i.i.d. errors only regimes that persist{driven} count. Against one "
            "regime, the ratio is the gain over regimes drawn anew each period."
        )
    return notes


def _search_note(points: int) -> str:
    """What the maximized test guarantees, after it has tried so many null models."""
    if points == 1:
        return "The search tried only the estimate, so this is the local test."
    return (
        f"The p-value is the largest at {points} values of the null's parameters, the "
        "estimate among them. Another may give a larger one, so the test is not exact."
    )


def _own_fit_notes(
    hypotheses: Hypotheses, fits: Fits, regimes: int, llf: float | None
) -> list[Text]:
    """Set the user's own fit, with so many `regimes`, beside the test's."""
    k, notes = hypotheses.null_regimes, list[Text]()
    if 1 < k < hypotheses.regimes:
        notes.append(Note(f"This takes {k} regimes as given.", _ASK_FOR_ANY))
    same = {k: fits.null, hypotheses.regimes: fits.alternative}.get(regimes)
    if llf is None or same is None or len(hypotheses.aside):
        return notes
    if abs(gap := llf - data_llf(same)) > 0.01:
        fact = (
            "The model was estimated anew. Your own fit's log likelihood, "
            f"{llf:.4f}, is {'higher' if gap > 0 else 'lower'}."
        )
        remedy = "For the highest maximum, pass a small min_sigma and more starts."
        notes.append(Note(fact, remedy if gap > 0 else ""))
    return notes


def _restriction(
    sample: Sample, hypotheses: Hypotheses, values: Coefficients
) -> Restriction | None:
    full, restricted = hypotheses.model, hypotheses.restricted
    if restricted is None:
        return None
    free, tied = (labelled(sample, model, values).index for model in (full, restricted))
    words = restriction_words(sample, full, restricted)
    labels = tuple(free.difference(tied, sort=False))
    return Restriction(words, labels, df=len(free) - len(tied))


def ratio_test(
    sample: Sample,
    hypotheses: Hypotheses,
    mc: MonteCarlo,
    own_fit: tuple[int, float | None] | None = None,
) -> LikelihoodRatioResults:
    """Fit both models, then do the very same on samples from the null.

    `own_fit` is the number of regimes and the log likelihood of the user's own model.
    """
    warn_if_slow()
    with one_blas_thread:
        hypotheses = on_fitted_dates(sample, hypotheses, hypotheses.regimes)
        fits = observed_fits(hypotheses, mc)
        if hypotheses.region is None:
            simulated, searched = null_distribution(hypotheses, fits.null, mc), None
        else:
            simulated, searched = maximize_pvalue(hypotheses, fits, mc)

    model, k = hypotheses.model, hypotheses.null_regimes
    best = in_order(fits.alternative)
    values = coefficients(best.likelihood, best.theta)
    fit = switching_fit(
        sample, hypotheses.switching, hypotheses.options, best, hypotheses.aside
    )
    notes: list[Text] = [
        *aside_notes(sample, hypotheses.aside),
        *meaning_notes(fit),
    ]
    null_model, maximizer, on_slopes = hypotheses.restricted or model, None, ""
    if hypotheses.restricted is not None:
        # If the mean does not switch, the alternative's own note names the point.
        if model.mean and (point := where_lines_meet(sample, null_model)):
            notes.append(
                f"Under H0 the regimes' lines are forced to meet where {point}."
            )
        fact = (
            f"The test takes the {k} regimes of H0 as given. If there are none, the "
            "chi-squared p-value is far too small."
        )
        notes.append(Note(fact, _ASK_FOR_ANY))
    elif k == 1 and model.has_slopes:
        on_slopes = ANY_SWITCHING.fact
    if searched is not None:
        notes.append(_search_note(searched.points))
        found = labelled(sample, null_model, searched.maximizer)
        maximizer = tuple(found.index), found.to_numpy()
    if own_fit is not None:
        notes += _own_fit_notes(hypotheses, fits, *own_fit)
    # AutoReg's names for the lags, in either form.
    as_regressors = replace(model, mean_form=False)
    ar = flatten(list(lag_entries(sample, as_regressors, values)))
    fields = common_fields(
        sample,
        mc.seed,
        np.array([fits.ratio]),
        simulated,
        hypotheses.errors,
        notes,
        standing=method_notes(hypotheses),
        aside=hypotheses.aside,
    )
    fields["nobs"] = fit.nobs  # less any dates set aside
    if k > 1:
        switches = what_switches(sample, null_model, k).removesuffix(".")
        fields["null_hypothesis"] = f"{switches}, with {hypotheses.errors}."
    return LikelihoodRatioResults(
        **fields,
        alternative_hypothesis=what_switches(sample, model, hypotheses.regimes),
        fit=fit,
        llf=fit.llf,
        llf_null=data_llf(fits.null),
        llf_mixture=data_llf(fits.baseline) if hypotheses.against_mixture else None,
        null_regimes=k,
        points_tried=searched.points if searched else 1,
        _title=f"Maximized {_TITLE}" if searched else _TITLE,
        _rows=("LR",),
        _ar_labels=tuple(ar.index),
        _ar=ar.to_numpy(),
        _maximizer=maximizer,
        _restriction=_restriction(sample, hypotheses, values),
        _slope_warning=on_slopes,
    )
