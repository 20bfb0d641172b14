"""The properties of fluids."""
