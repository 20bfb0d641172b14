"""What another kind may use of this one: a manifold's keys, its models and its CFD."""

from typing import TYPE_CHECKING

from hxflow.postproc.results.table import Row
from hxflow.workflow.kinds.manifold.cfd import simulation
from hxflow.workflow.kinds.manifold.rating import MODELS
from hxflow.workflow.kinds.manifold.schema import (
    MOST_ROUGHNESS,
    Geometry,
    ManifoldCase,
    ManifoldCfd,
    Momentum,
)

if TYPE_CHECKING:
    from hxflow.postproc.fields.flows import Plane
    from hxflow.postproc.fields.run import Run

__all__ = [
    "MODELS",
    "MOST_ROUGHNESS",
    "Geometry",
    "ManifoldCase",
    "ManifoldCfd",
    "Momentum",
    "cfd_rows",
    "cuts",
    "simulation",
]


def cfd_rows(case: ManifoldCase, run: "Run") -> list[Row]:
    from hxflow.workflow.kinds.manifold import reduction

    return reduction.cfd_rows(case, run)


def cuts(case: ManifoldCase) -> dict[str, "Plane"]:
    from hxflow.workflow.kinds.manifold import reduction

    return reduction.cuts(case)
