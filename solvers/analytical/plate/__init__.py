"""Plate packs."""
