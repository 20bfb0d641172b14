"""Bundles of tubes, and the ducts that lead to them."""
