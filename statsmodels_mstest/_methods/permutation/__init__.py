"""A permutation test for regimes that persist."""
