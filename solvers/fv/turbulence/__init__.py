"""Two-equation turbulence models."""
