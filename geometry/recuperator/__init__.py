"""Packs of foils between two air streams."""
