"""The scale-resolving solver for channels between two plates."""

from hxflow.solvers.les.solver import solve

__all__ = ["solve"]
