"""Air-to-air recuperators."""
