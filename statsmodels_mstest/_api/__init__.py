"""What users call, and the one table of tests."""
