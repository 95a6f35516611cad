"""The largest sizes that we accept. Each is well above real use.

The manual lists them all in one table, in docs/input.md.
"""

REPS = 10_000_000
SAMPLES = 10_000_000  # series that rejection_rates or generate_sample simulates
OBSERVATIONS = 10_000_000  # the length of a series
ELEMENTS = 100_000_000  # numbers in one array that a call reads or returns
LAGS = 200  # estimated autoregressive coefficients of one series
ORDER = 1000  # the largest lag of a simulated process
REGRESSORS = 500  # fixed regressors, seasonal dummies included
SERIES = 12  # in a vector autoregression
DEGREES_OF_FREEDOM = 100  # values that dist="t" searches
REGIMES = 10
FILTER_STATES = 4096
PARAMETERS = 400  # of a switching model
STARTS = 100_000
SEARCH_POINTS = 10_000  # of the maximized likelihood-ratio test
GRID_POINTS = 1_000_000  # of Hansen's test
BANDWIDTH = 200  # of Hansen's test
