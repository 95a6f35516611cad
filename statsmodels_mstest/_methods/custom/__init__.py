"""A Monte Carlo p-value for the user's own statistic of the residuals."""
