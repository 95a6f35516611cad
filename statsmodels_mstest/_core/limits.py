"""The largest sizes that we accept. Each is well above real use.

The table in docs/input.md has a row for each, in the words of its comment.
"""

OBSERVATIONS = 10_000_000  # Observations
ELEMENTS = 100_000_000  # Numbers in one array, such as rows times columns
LAGS = 200  # Lag coefficients per equation
ORDER = 1000  # The largest lag
REGRESSORS = 500  # Regressors, with dummies
SERIES = 12  # Series in a VAR
REPS = 10_000_000  # `reps`
SAMPLES = 10_000_000  # Simulated series
DEGREES_OF_FREEDOM = 100  # Values of `df`
BREAKS = 100  # `max_breaks`
REGIMES = 10  # Regimes
FILTER_STATES = 4096  # Filter states
PARAMETERS = 400  # Switching-model parameters
STARTS = 100_000  # `starts`
SEARCH_POINTS = 10_000  # `max_points`
GRID_POINTS = 1_000_000  # Hansen's grid points
BANDWIDTH = 200  # `bandwidth`
STEPS = 10_000  # `steps` of a forecast
