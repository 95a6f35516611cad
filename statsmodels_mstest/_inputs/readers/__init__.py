"""A reader for each kind of statsmodels results. Only these use its private names."""
