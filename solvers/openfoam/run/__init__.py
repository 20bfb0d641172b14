"""Running OpenFOAM, and collecting what it has solved."""
