"""Hansen's (1992, 1996) test."""
