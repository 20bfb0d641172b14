"""Coils of tubes through plate fins."""
