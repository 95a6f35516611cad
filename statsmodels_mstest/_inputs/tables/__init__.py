"""From frames and formulas to columns of numbers."""
