"""What the kinds share in stating their CFD problems."""

from dataclasses import astuple, dataclass, replace
from typing import Self

from hxflow.geometry.grid import Grid
from hxflow.postproc.results.table import MODEL_LABELS as MODEL_LABELS
from hxflow.solvers.problem import Properties
from hxflow.workflow.kinds.base import MeshSpec


@dataclass(frozen=True)
class GridMesh(MeshSpec):
    """A mesh whose cell sizes all follow from one `Grid`."""

    refinement: float

    @property
    def grid(self) -> Grid:
        return Grid(self.refinement, self.first_height)

    def refined(self, ratio: float) -> Self:
        grid = self.grid.refined(ratio)
        return replace(self, refinement=grid.refinement, first_height=grid.first_height)


def rounded(value: float, digits: int = 7) -> float:
    """To significant digits, so that rounding errors do not make two equal problems differ."""
    return float(f"{value:.{digits}g}")


def rounded_fluid(fluid: Properties) -> Properties:
    return Properties(*(value and rounded(value) for value in astuple(fluid)))
