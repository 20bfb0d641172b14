"""Everything that drives gmsh itself."""
