"""Chevron plates, their channels, and the ports of a pack."""
