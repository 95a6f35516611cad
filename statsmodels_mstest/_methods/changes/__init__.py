"""The test of what changes: the mean, the slopes or the variance; once or repeatedly.

Start with `statistic`, which has the steps in order. docs/changes.md has the formulas,
and what each constant was chosen for.

the series   `series`, with `checks` and `regressors`; `clear_shifts`, with
             `mean_paths` and `levels`
the scores   `shifts`, `slopes`, `moving_average` and `averages`, by the weighted least
             squares of `weighting`
the rows     `mean`, with its null in `wild_bootstrap`; `variance`, on `net_residuals`
estimates    `estimates`, with `dating`; `regime_means` for the plot
results      `findings` (the verdicts' rule), `results`, `conclusion`, `next_calls`,
             `panels` and `screening`

A *score* is a log likelihood ratio to the linear model, averaged over the parameters of
its alternative or penalized for them, much as a log Bayes factor is. Most functions
take a batch of samples, because the simulated series go through the same code as the
data. Arrays have time as their last axis, so a regressor or a sample is a row of an
array. The *rows of the results* are the five statistics. A *segment*, or *spell*, is
the stretch between two shifts.

The penalties and thresholds are not derived from a theory, unless their comment gives a
source. They were tuned by simulation, for the most power that keeps false rejections
near 5% on the designs in docs/scripts. Each comment says what goes wrong without it.
"""
