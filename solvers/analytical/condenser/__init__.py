"""Condensers, zone by zone."""
