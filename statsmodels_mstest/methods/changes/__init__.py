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
its alternative or penalized for them, much as a log Bayes factor is. A *row* is one
statistic of the results, with its p-value. Most functions take a batch of samples,
because the data and the simulated series go through the same code.
"""
