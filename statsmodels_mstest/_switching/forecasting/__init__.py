"""Fitted values and forecasts of a fitted switching model. They need no numba."""
