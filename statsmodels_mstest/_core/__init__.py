"""What every layer uses: the null model, Monte Carlo ranks, workers and array tools."""
