"""What another kind may use of this one: a manifold's keys, their validation and its CFD."""

from typing import TYPE_CHECKING

from hxflow.postproc.results.table import Row
from hxflow.workflow.kinds.manifold.cfd import simulation
from hxflow.workflow.kinds.manifold.schema import (
    Geometry,
    ManifoldCase,
    ManifoldCfd,
    Momentum,
)
from hxflow.workflow.kinds.manifold.validate import MOST_ROUGHNESS, check_geometry

if TYPE_CHECKING:
    from hxflow.postproc.fields.flows import Plane
    from hxflow.postproc.fields.run import Run

__all__ = [
    "MOST_ROUGHNESS",
    "Geometry",
    "ManifoldCase",
    "ManifoldCfd",
    "Momentum",
    "cfd_rows",
    "check_geometry",
    "cuts",
    "simulation",
]


def cfd_rows(case: ManifoldCase, run: "Run") -> list[Row]:
    from hxflow.workflow.kinds.manifold import reduction

    return reduction.cfd_rows(case, run)


def cuts(case: ManifoldCase) -> dict[str, "Plane"]:
    from hxflow.workflow.kinds.manifold import reduction

    return reduction.cuts(case)
