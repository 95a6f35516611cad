"""The likelihood-ratio tests. All but `options` and `models` load numba."""
