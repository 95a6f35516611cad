"""The one search for break dates, by least squares (Bai and Perron, 1998 and 2003).

In the regression

    y_t = z_t' d_j + x_t' b + e_t,    for T_j <= t < T_{j+1},  j = 0, ..., m,

the coefficients of z take new values at each break date T_j, and those of x do not. A
break's date is the number of the first observation after it. Callers weight the
observations, and leave out the excluded ones, before they come here.

1. Given b, dynamic programming finds the best dates among a set of candidates, for
   every number of breaks at once. Without x, that is the least-squares solution.
2. With x, the search alternates that step with least squares. It starts twice: from
   the fit without breaks, and with the lags' coefficients at zero. The second start
   finds steps that the lags have absorbed.
3. Each date then moves to its best place between its neighbours, with all coefficients
   estimated again at every place. So a single break is always dated exactly.

The candidates are all dates, or in a long sample a grid of about 1,000. A search for
any number of breaks takes the peaks of CUSUM statistics in windows of every length
instead. Either way, time and memory grow about linearly with a long sample.

`search` has these steps, and `intervals` the dates' confidence intervals. The loops are
in `kernels`. Only the functions that are about to run them import it, and so numba.
"""
