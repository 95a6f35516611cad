"""Moved to breaks.py."""

from .breaks import date_columns, from_to, how_often, on_dates, when  # noqa: F401
