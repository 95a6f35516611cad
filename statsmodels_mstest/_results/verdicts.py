"""Moved to base.py."""

from .base import Detects  # noqa: F401
