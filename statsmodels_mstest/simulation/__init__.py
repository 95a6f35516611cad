"""Simulating Markov-switching series, and the tests' size and power on them."""
