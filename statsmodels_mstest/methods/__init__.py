"""A folder for each test, with its options, its statistic and its results.

Equation and table numbers are those of Dufour and Luger (2017).
"""
