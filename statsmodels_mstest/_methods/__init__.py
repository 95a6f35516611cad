"""The tests. A short one is a file, with its checks, its statistic and its results.

Each opens with the test's equations and their source. "The paper", and any equation or
table number without a name, is Dufour and Luger (2017).
"""
