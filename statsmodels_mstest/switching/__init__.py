"""Markov-switching models: one filter, the densities of each model, and the fitting."""
