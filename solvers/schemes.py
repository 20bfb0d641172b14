"""Choices of discretisation that both solvers must make alike."""

from hxflow.geometry.mesh.polyhedral import Mesh

TETRAHEDRON = 10  # VTK's number


def uses_least_squares(mesh: Mesh) -> bool:
    """Gauss's gradient conserves momentum exactly, but on tetrahedra it misses a linear field."""
    return mesh.cell_types is not None and bool((mesh.cell_types == TETRAHEDRON).any())
