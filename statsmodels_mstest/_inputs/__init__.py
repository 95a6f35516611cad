"""From statsmodels results, formulas and pandas data to a checked sample.

Every input becomes a series and a `Specification`: lags, row labels, the regressors
that simulations hold fixed, and a mask of excluded dates. Then:

    results  -> readers/dispatch.py --+
                                      +-> sample.build_sample -> Sample
    formula  -> tables/formula.py ----+   (usable.py, then least squares)
    Sample + switching.py -> new_data/model_data.py -> forecast, append, apply

`dates/` reads labels as dates, checks their order, and interprets exclude=.

With largest lag p, the first p dates are the presample: they only serve as lags. The
estimation sample is the later dates that have a residual, which are those that are not
excluded and have no excluded lag. A "caution" is a note that is also a warning.

Rows are numbered in five ways. Each follows from the one before:

    user's row    in the data as passed; used by `Formula` and `Source.table_index`
    source row    user's row - Source.skipped; used by `Source.exog` and `.levels`
    index row     source row - start; used by the series, `index`, masks, `ModelData`
    fixed row     index row - p, in a Sample; used by `Specification.fixed`
    residual      number j is at index row Design.positions[j]

For example, ``y.diff() ~ x`` with two lags has skipped = 1 and start = 0, so the user's
row 3 is source row 2, index row 2, fixed row 0 and residual 0. `start` is positive if
first rows are trimmed later. It is negative if a regressor proves to be a lag of y
(lagged.py): a column of y_{t-2} supplies two values before row 0, so start = -2.

Each specification has its own `start`, and so its own index rows. The one "as read"
usually has start = 0, but not in a refit, which reads a fit's trimmed data. To go from
one specification's rows to another's, pass through the source row.
"""
