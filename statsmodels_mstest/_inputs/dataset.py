"""A model's data, with a row for each date."""

from .specification import Specification as Dataset

__all__ = ["Dataset"]
