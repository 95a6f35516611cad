"""What changes: the mean, the slopes or the variance; once, or repeatedly."""
