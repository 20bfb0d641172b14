"""One-dimensional models of manifolds."""
