"""From statsmodels' results, formulas and tables to a checked sample.

Each call gives the right data, or an error that names the cause. Nothing here warns.

    a table   -> tables -> timeline -> formulas -+  (autoreg.py)
                                                 +-> Table + Recipe -> Dataset -> Sample
    results   -> readers ------------------------+         ^
    new data  -> new_data: more rows for the Table --------+

`timeline` finds a table's dates, sorts its rows and marks its gaps. It reads labels
with `dates`, and their steps with `spacing`. `exclusion` interprets ``exclude=``.

With largest lag p, a dataset's first p dates only serve as lags. The estimation sample
is the later dates that are not excluded, and have no excluded lag.
"""
