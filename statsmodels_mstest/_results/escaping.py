"""Moved."""

from .._core.formatting import one_line  # noqa: F401
