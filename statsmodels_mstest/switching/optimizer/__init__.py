"""BFGS from many starts at once.

SciPy's optimizers take one start at a time, and a step of theirs costs far more than
our likelihoods do.
"""
