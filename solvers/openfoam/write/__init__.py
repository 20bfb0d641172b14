"""Writing OpenFOAM's cases."""
