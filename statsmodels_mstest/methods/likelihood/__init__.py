"""The likelihood tests. `ratio` and `hansen` load numba: import them only to run."""
