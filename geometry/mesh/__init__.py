"""The face-based mesh: its type, its measures, its builders and its files."""
