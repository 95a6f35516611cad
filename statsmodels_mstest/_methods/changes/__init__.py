"""The test of what changes: the mean, the slopes or the variance; once or repeatedly.

Start with `statistic`, which has the steps in order. docs/changes.md has the formulas.

`series`       checks the series, and takes out its clear shifts and extreme dates
`weighting`    weighted least squares, also with a moving average or with new slopes
`shifts`       shifts of the mean: their scores, their path, and whether levels return
`mean`         the rows for the mean and the slopes, and their wild bootstrap
`fitted_mean`  the mean's model with its likely changes, and its quantile residuals
`variance`     the rows for the variance, on those residuals
`estimates`    the dates of the breaks, and the values around them
`verdicts`     from p-values to verdicts, and from those to sentences
`results`      what users get: tables, the plot, and the columns of `screen`

A *score* is a log likelihood ratio to the linear model, averaged over the parameters of
its alternative or penalized for them, much as a log Bayes factor is. Most functions
take a batch of samples, because the simulated series go through the same code as the
data. Arrays have time as their last axis, so a regressor or a sample is a row of an
array. The *rows of the results* are the six statistics. A *segment*, or *spell*, is
the stretch between two shifts.

The penalties and thresholds are not derived from a theory, unless their comment gives a
source. They were tuned by simulation, for the most power that keeps false rejections
near 5% on the designs in docs/scripts. Each comment says what goes wrong without it.
"""
