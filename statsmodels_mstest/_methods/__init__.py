"""A folder for each test, with its options, its statistic and its results.

Each `statistic.py` opens with the test's equations and their source. "The paper", and
any equation or table number without a name, is Dufour and Luger (2017).
"""
