"""From the fields of a solved run to numbers."""
