"""What labels say about time: spellings, order, gaps and exclusions."""
