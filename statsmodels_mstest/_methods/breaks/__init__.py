"""Bai and Perron's tests for breaks, with bootstrap p-values."""
