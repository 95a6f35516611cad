"""Markov-switching models: their likelihood, its maximization, and the fitted model.

Throughout, k is the number of regimes and q the number of series.

From a sample to a fit
----------------------
1. `specifying` builds a `model.SwitchingModel`, which says what switches.
2. `likelihood.Likelihood` joins that model to one standardized sample. It is the Python
   front of the two likelihood kernels below, and has no recursion of its own.
3. `fitting` maximizes it from the `starts`, subject to the `constraints`.
   `estimator` runs these three steps.
4. `estimates` returns to the data's units, with standard errors from `curvature`. The
   result is an `equation.SwitchingEquation`, which filters and simulates any data.
5. `fit.SwitchingFit` is that equation with its data, as users see it. Its words are in
   `describing`, its plots in `charts`, and its stored form in `records`.

What a fit goes on to use
-------------------------
`extreme_values` and `stand_ins` prepare the data for its filter. `predictive` has the
law of coming values, and `forecast` presents it. `residuals` judges each value by that
law, and `diagnostics` tests the result. `bootstrap` draws samples and refits them.

Three implementations of Hamilton's filter
------------------------------------------
`kernels.filter`, called by `kernels.likelihood`, is compiled by numba. It gives the
optimizer the log likelihood and its gradient, for standardized data. The `llf` of a
newly estimated fit comes from it.

`kernels.plain` computes the same in NumPy. It is the readable specification against
which the unit tests check the compiled code, and it runs where that cannot be compiled.

`filtering`, called by `SwitchingEquation.filter`, wraps statsmodels' filter and
smoother, in the data's units. All probabilities, fitted values and forecasts that users
see come from it, as does the `llf` after `append` or `apply` without a refit. So a
stored fit needs no numba. The unit tests check that the log likelihoods agree.

Modules that serve a hypothesis test, and take no part in a fit
---------------------------------------------------------------
=======================================  ===============================================
`simulation`                             The null samples of `likelihood_ratio` and
                                         `select_regimes`
`nested`                                 ``likelihood_ratio(null_switching=...)``
`alternatives`, `kernels.averages`       The average likelihood ratios of `omnibus` and
                                         `changes`, whose models have t errors
`kernels.garch`                          GARCH as a competing model in those two tests,
                                         and as a law for a null's errors
=======================================  ===============================================
"""
