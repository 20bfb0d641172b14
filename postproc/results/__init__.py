"""The results table, and what is worked out from results alone."""
