"""The likelihood-ratio tests. `run.py` is where they start."""
