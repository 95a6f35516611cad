"""The likelihood-ratio tests.

`statistic` has the hypotheses, the ratio and its simulation, and `maximized` the search
for the largest p-value. `results.ratio_test` runs one test, and `selection` a sequence.
"""
