"""From statsmodels results, formulas and pandas data to a checked sample."""
