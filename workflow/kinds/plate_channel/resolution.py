"""Where a resolution of the scale-resolving solver ends, and what a sufficient one would cost."""

from hxflow.geometry.grid import REFINEMENT
from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.geometry.plate.resolved_grid import column_width
from hxflow.postproc.report.content import Check
from hxflow.postproc.results.flags import UNDER_RESOLVED
from hxflow.postproc.results.quantities import number
from hxflow.solvers.backend import BUILTIN
from hxflow.solvers.correlations.chevron import WANNIARACHCHI, Conditions
from hxflow.workflow.jobs import resources
from hxflow.workflow.kinds.plate_channel.meshes import resolved_mesh
from hxflow.workflow.kinds.plate_channel.schema import PlateCfd

# A column's width over the Kolmogorov length, times a power of Pr. See docs/plate-cfd.md.
MOST_COARSENESS = 35.0
PRANDTL_POWER = 0.1


def coarseness(plate: ChevronPlate, refinement: float, at: Conditions) -> float:
    """The mean dissipation follows from a correlation's friction, so no run is needed."""
    assert WANNIARACHCHI.friction
    kolmogorov = (
        plate.hydraulic_diameter * (WANNIARACHCHI.friction(at) * at.reynolds**3 / 2) ** -0.25
    )
    return float(column_width(plate, refinement) / kolmogorov * max(at.prandtl, 1) ** PRANDTL_POWER)


def resolution_checks(
    plate: ChevronPlate, cfd: PlateCfd, at: Conditions, subject: str = "", *, heat: bool = True
) -> list[Check]:
    """None for a resolved run that is within the range of its resolution."""
    at = at if heat else at._replace(prandtl=1.0)
    needed = coarseness(plate, 1.0, at) / MOST_COARSENESS
    if needed <= REFINEMENT[cfd.resolution]:
        return []
    name = next((name for name, refinement in REFINEMENT.items() if refinement >= needed), "")
    as_strip = cfd.model_copy(update={"edges": cfd.edges or cfd.domain != "cell"})
    mesh = resolved_mesh(plate, as_strip, at, heat=heat)
    mesh = mesh.refined(REFINEMENT.get(name, needed) / mesh.refinement)
    seconds = resources.seconds(BUILTIN.rule, mesh.cells(), mesh.cell_steps())
    cost = f"{number(mesh.cells() / 1e6, 2)} million cells and about {resources.duration(seconds)}"
    flow = f"Re {number(at.reynolds, 3)}" + f" with Pr {number(at.prandtl, 3)}" * heat
    cure = f"cfd.resolution: {name} would do" if name else "Even fine would not do. It would take"
    finding = (
        f"{flow} is beyond the range of the resolution {cfd.resolution}, so the results may be "
        f"too low by more than their ±. {cure}{', with' * bool(name)} {cost} on one core."
    )
    return [Check("Resolution", "bad", finding, subject, note=UNDER_RESOLVED, code="resolution")]
