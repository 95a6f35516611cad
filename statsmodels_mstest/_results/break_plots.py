"""Moved to breaks.py."""

from .breaks import SERIES, SeriesPanel, segment_lines  # noqa: F401
