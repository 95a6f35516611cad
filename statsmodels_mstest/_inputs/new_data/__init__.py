"""Data that come after a fit: future regressors, new observations, other samples."""
