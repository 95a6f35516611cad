"""Choosing the number of regimes, by testing each against one more."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..._core.arrays import Array
from ..._core.errors import ArgumentError
from ..._core.formatting import counted
from ..._core.monte_carlo import (
    MonteCarlo,
    count_failures,
    pvalues,
    settle,
    smallest_pvalue,
)
from ..._core.sentences import Note, Text, paragraph
from ..._core.workers import one_blas_thread
from ..._inputs import arguments
from ..._inputs.sample import Sample
from ..._results import plots
from ..._results.base import sample_dates, significance_level
from ..._results.notes import AT_FLOOR, Notes, near_level
from ..._results.tables import (
    ShowsSummary,
    Summary,
    facts_table,
    frame_table,
    number,
    percent,
)
from ..._results.wording import is_borderline, too_few_reps
from ..._switching.describing import aside_notes, what_switches
from ..._switching.fit import (
    SwitchingFit,
    convergence_notes,
    names_of,
    outlier_notes,
    switching_fit,
)
from ..._switching.fitting import Maximum
from ..._switching.kernels import warn_if_slow
from ..._switching.likelihood import Likelihood
from .maximized import maximize_pvalue
from .results import (
    ANY_SWITCHING,
    EXTRA_REGIME,
    method_notes,
)
from .statistic import (
    Hypotheses,
    all_draws,
    check_room_for_draws,
    compare,
    fits_up_to,
    on_fitted_dates,
    replicate_on,
    screening_range,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_TITLE = "Choice of the Number of Regimes"
_CRITERIA = ("aic", "bic", "hqic")
_LEAST_EXCEEDANCES = 10  # A p-value from so many has a relative error under a third.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RegimeSelection(ShowsSummary):
    """The results of `select_regimes`. They are immutable, and they pickle.

    Attributes
    ----------
    k_regimes : int
        The first number of regimes that its test does not reject; `max_regimes` if
        all are rejected.
    level : float
        The level of each test.
    reps : int
        The most simulated samples in each. A test stops once it cannot reject.
    seed : int
        Pass it as `rng` to repeat the result.
    """

    k_regimes: int
    level: float
    reps: int
    seed: int
    _fits: tuple[SwitchingFit, ...]
    _statistics: Array
    _pvalues: Array
    _dates: str
    _models: str  # what switches, in words
    _notes: Notes

    @property
    def fits(self) -> dict[int, SwitchingFit]:
        """The fitted model for each number of regimes."""
        return dict(enumerate(self._fits, 1))

    @property
    def table(self) -> pd.DataFrame:
        """A row for each k: llf, aic, bic, hqic, and the test of k against k + 1.

        The first test that does not reject may stop early: once h of its n samples
        have reached its statistic, where h is 10 by default. Its pvalue is then h / n.
        Later ones are missing.
        """
        columns = {
            name: [getattr(fit, name) for fit in self._fits]
            for name in ("llf", *_CRITERIA)
        }
        index = pd.RangeIndex(1, len(self._fits) + 1, name="k_regimes")
        return pd.DataFrame(columns, index).assign(
            statistic=self._statistics.copy(), pvalue=self._pvalues.copy()
        )

    def summary(self, alpha: float | None = None, *, verbose: bool = False) -> Summary:
        """State the choice, and tabulate the tests beside the information criteria.

        Parameters
        ----------
        alpha : float, optional
            The level at which to read the tests; by default, `level`. At a higher
            one, a test that was not run may be needed, and the summary says so.
        verbose : bool
            Whether to add how the tests work. Notes on these data always show.

        Returns
        -------
        statsmodels.iolib.summary.Summary
            Print it, or call its ``as_html``, ``as_latex`` or ``as_csv``.

        See Also
        --------
        table : The same numbers as a DataFrame.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 1).fit())
        >>> "the tests choose" in str(test.select_regimes(2, 19, rng=0).summary())
        True
        """
        alpha = self.level if alpha is None else significance_level(alpha)
        table, (series, model) = self.table, names_of(self._fits[-1])
        left = {"Dep. Variable": series, "Model": model, "Sample": self._dates}
        right = {
            "No. Observations": self._fits[0].nobs,
            "Replications": self.reps,
            "Seed": self.seed,
        }
        picks = [f"{name.upper()} {table[name].idxmin()}" for name in _CRITERIA]
        answer = [
            *self._notes.on_model(),
            *self._answer(alpha, f"The criteria choose: {', '.join(picks)}."),
        ]
        enough = _enough(self.level, self.reps)  # a test that stopped had enough / p
        tests = {
            f"k = {k}": (pvalue, min(self.reps, enough / pvalue))
            for k, pvalue in enumerate(self._pvalues, 1)
        }
        notes = [
            *self._notes.cautions,
            *outlier_notes(self._fits[self.k_regimes - 1]),
            *self._notes.sample,
            *self._notes.method,
            *near_level(tests, alpha),
        ]
        if arguments.flag("verbose", verbose):
            at_floor = (self._pvalues == smallest_pvalue(self.reps)).any()
            notes += [*self._notes.standing, *[AT_FLOOR] * int(at_floor)]
        table.columns = ["log lik.", "AIC", "BIC", "HQIC", "LR of k + 1", "p-value"]
        frame = frame_table(table.rename("k = {}".format), "Regimes")
        return Summary(
            [facts_table(_TITLE, left, right), frame],
            [self._models],
            notes,
            [paragraph(answer, "Conclusion:")],
        )

    def plot(
        self, fig: "Figure | None" = None, figsize: plots.Size | None = None
    ) -> "Figure":
        """Plot the criteria against the number of regimes, and the tests' p-values.

        Parameters
        ----------
        fig : Figure or SubFigure, optional
            Where to draw the panels. By default a new figure is made.
        figsize : (float, float), optional
            The width and height of a new figure, in inches.

        Returns
        -------
        matplotlib.figure.Figure

        See Also
        --------
        SwitchingFit.plot : The regimes of one of the `fits`.

        Examples
        --------
        >>> import statsmodels_mstest as mst
        >>> from statsmodels.tsa.ar_model import AutoReg
        >>> test = mst.LinearityTest(AutoReg(mst.datasets.load_hamilton_gnp(), 1).fit())
        >>> len(test.select_regimes(2, 19, rng=0).plot().axes)
        2
        """
        title = f"{_TITLE}: {names_of(self._fits[0])[0]}"
        figure, (criteria, tests) = plots.new_figure(title, 2, fig, figsize)
        table = self.table
        for name, style in zip(_CRITERIA, ("-", "--", ":"), strict=True):
            best = [int(table[name].argmin())]
            criteria.plot(
                table[name], style, marker="o", markevery=best, label=name.upper()
            )
        criteria.set_xticks(table.index)
        plots.label(criteria, "Information criteria, with each minimum", "regimes", "")
        plots.legend(criteria)

        p = table["pvalue"].dropna()
        tests.bar_label(tests.bar(p.index, p, 0.5, color=plots.DATA), fmt=number)
        level = f"level {percent(self.level)}"
        tests.axhline(self.level, color=plots.OBSERVED, linestyle="--", label=level)
        ticks = table.index[:-1]
        tests.set_xticks(ticks, [f"{k} against {k + 1}" for k in ticks])
        tests.set(
            xlim=(0.4, len(table) - 0.4), ylim=(0, 1.25 * max(p.max(), self.level))
        )
        plots.label(
            tests,
            f"The tests choose {counted(self.k_regimes, 'regime')}",
            "",
            "p-value",
        )
        plots.legend(tests)
        return figure

    def _all_notes(self) -> Notes:
        """The notes on the sample and on the tests."""
        return self._notes

    def _answer(self, alpha: float, on_criteria: str) -> list[Text]:
        k = int((~(self._pvalues <= alpha)).argmax()) + 1
        choice = (
            f"At the {percent(alpha)} level the tests choose {counted(k, 'regime')}"
        )
        pvalue = self._pvalues[k - 1]
        stated: Text
        if np.isnan(pvalue):
            more = (
                "Raise max_regimes" if k == len(self._fits) else f"Pass level={alpha:g}"
            )
            stated = Note(f"{choice} or more.", f"{more} to go on.")
        elif is_borderline(pvalue, alpha):
            level = percent(2 * alpha)
            stated = f"{choice}, but at {level} more (p = {number(pvalue)})."
        else:
            stated = f"{choice}."
        return [stated, on_criteria]


@dataclass(frozen=True, eq=False)
class SelectionOutcome:
    """A fit for each number of regimes, and the test of each against the next."""

    fits: list[Maximum]
    statistics: Array  # NaN for the largest number
    pvalues: Array  # NaN after the first that is not rejected
    chosen: int
    simulated: list[Array]  # the ratios of each test that was run


def selection_results(
    sample: Sample,
    outcome: SelectionOutcome,
    largest: Hypotheses,
    level: float,
    mc: MonteCarlo,
) -> RegimeSelection:
    """Describe the sequence of tests."""
    fits = tuple(
        switching_fit(sample, largest.switching, largest.options, best, largest.aside)
        for best in outcome.fits
    )
    notes: list[Text] = [*aside_notes(sample, largest.aside)]
    notes += [note for fit in fits for note in convergence_notes(fit)]
    standing: list[Text] = [
        *method_notes(largest),
        Note(
            "The tests stop at the first k that is not rejected.",
            "fits[k] is the model with k regimes.",
        ),
    ]
    if largest.model.has_slopes and outcome.chosen > 1:
        notes.append(ANY_SWITCHING)
    if (last := len(outcome.simulated[-1])) < mc.reps:
        notes.append(
            f"The test of k = {outcome.chosen} stopped after {last} samples, since "
            f"{_enough(level, mc.reps)} had reached its ratio. The p-value is their "
            "share."
        )
    if outcome.chosen > 1 and not largest.any_law:
        notes.append(Note(EXTRA_REGIME, "errors='iid' allows for them."))
    simulated = np.concatenate(outcome.simulated)
    return RegimeSelection(
        k_regimes=outcome.chosen,
        level=level,
        reps=mc.reps,
        seed=mc.seed,
        _fits=fits,
        _statistics=outcome.statistics,
        _pvalues=outcome.pvalues,
        _dates=sample_dates(sample),
        _models=what_switches(sample, largest.model, "k"),
        _notes=Notes.collect(
            sample,
            notes,
            count_failures(simulated),
            len(simulated),
            standing,
            largest.aside,
        ),
    )


def _enough(level: float, reps: int) -> int:
    """After so many samples reach the observed ratio, a test can no longer reject."""
    return max(_LEAST_EXCEEDANCES, int(round(level * (reps + 1), 6)))


def _ratios_until_sure(
    hypotheses: Hypotheses, null: Maximum, observed: Array, enough: int, mc: MonteCarlo
) -> Array:
    """The samples' ratios in their order, until `enough` reach the observed one."""
    hypotheses = replace(hypotheses, threshold=observed.item())
    draws, quiet = all_draws(hypotheses, mc), replace(mc.workers, progress=False)
    ratios, reached = np.empty((0, 1)), np.zeros(1, dtype=int)
    with mc.workers.progress_bar(mc.reps, "Replications") as advance:
        while len(ratios) < mc.reps and reached[-1] < enough:
            # One worker computes no sample in vain; several need more at a time.
            size = enough - reached[-1] if quiet.n_jobs == 1 else 4 * enough
            rows = draws[len(ratios) :][:size]
            ratios = np.r_[
                ratios, replicate_on(quiet, hypotheses, null, null.theta, rows)
            ]
            reached = np.cumsum(settle(observed, ratios) >= observed)
            for _ in rows:
                advance()
    return ratios[: np.searchsorted(reached, enough) + 1]


def sequential_tests(
    largest: Hypotheses, level: float, mc: MonteCarlo
) -> SelectionOutcome:
    """Fit up to `largest.regimes`; simulate only until a test does not reject.

    That last test ends at the n-th sample, if it is the h-th to reach the observed
    ratio. Its p-value is then h / n, which is as valid as the usual one, and leads to
    the same decision (Besag and Clifford, 1991, Biometrika 78, 301-304).
    """
    linear = Likelihood.of_linear(largest.model, largest.linear)
    maxima, enough = fits_up_to(largest, linear, mc.workers), _enough(level, mc.reps)
    statistics, p = np.full((2, len(maxima)), np.nan)
    chosen, simulated = None, []
    for k in range(1, len(maxima)):
        hypotheses = largest.one_more(k)
        fits = compare(hypotheses, maxima)
        statistics[k - 1], observed = fits.ratio, np.array([fits.ratio])
        if chosen is None:
            if hypotheses.region is None:
                if k > 1:
                    observed = observed.clip(*screening_range(hypotheses, fits.null))
                ratios = _ratios_until_sure(hypotheses, fits.null, observed, enough, mc)
            else:
                ratios, _ = maximize_pvalue(hypotheses, fits, mc)
            settled = settle(observed, ratios)
            p[k - 1] = pvalues(observed, settled)[0]
            if hypotheses.region is None and (settled >= observed).sum() == enough:
                p[k - 1] = enough / len(ratios)
            simulated.append(ratios)
            chosen = k if p[k - 1] > level else None
    return SelectionOutcome(maxima, statistics, p, chosen or len(maxima), simulated)


def select_regimes(
    sample: Sample, largest: Hypotheses, level: float, mc: MonteCarlo
) -> RegimeSelection:
    """Test each number of regimes against the next, up to `largest.regimes`."""
    level = arguments.between("level", level, 0, 1)
    if smallest_pvalue(mc.reps) > level:
        raise ArgumentError(f"{too_few_reps(level)} Raise reps.")
    check_room_for_draws(sample, mc.reps)
    warn_if_slow()
    with one_blas_thread:
        # All fits share their dates, so that their likelihoods can be compared.
        largest = on_fitted_dates(sample, largest, 2)
        outcome = sequential_tests(largest, level, mc)
    return selection_results(sample, outcome, largest, level, mc)
