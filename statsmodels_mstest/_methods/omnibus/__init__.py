"""The omnibus test: an average likelihood ratio, ranked under three nulls."""
