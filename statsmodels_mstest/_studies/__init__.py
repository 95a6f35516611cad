"""Many tests in one call: screening a table, simulating a process, size and power."""
