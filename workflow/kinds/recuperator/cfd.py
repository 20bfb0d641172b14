"""A pair of channels as a conjugate CFD problem."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hxflow.geometry.grid import REFINEMENT
from hxflow.geometry.recuperator.dimensions import SIDES, Foil, count_pair
from hxflow.solvers.conjugate import Conjugate, Passage, Solid
from hxflow.solvers.correlations.duct_friction import LAMINAR_BELOW
from hxflow.solvers.problem import Boundary, Inlet, Outlet, Problem, Wall
from hxflow.workflow.kinds.base import Simulation
from hxflow.workflow.kinds.recuperator.schema import RecuperatorCase
from hxflow.workflow.kinds.recuperator.validate import exchanger_of
from hxflow.workflow.kinds.simulation import GridMesh, rounded, rounded_fluid

if TYPE_CHECKING:
    from hxflow.geometry.mesh.polyhedral import Mesh

_COARSE_YPLUS = 2.0


@dataclass(frozen=True)
class PairMesh(GridMesh):
    foil: Foil

    def cells(self) -> int:
        return count_pair(self.foil, self.grid)

    def build(self) -> "Mesh":
        from hxflow.geometry.recuperator.meshing import mesh_pair

        return mesh_pair(self.foil, self.grid)


def simulations(case: RecuperatorCase) -> Mapping[str, Simulation]:
    exchanger, cfd = exchanger_of(case), case.settings
    pack = exchanger.pack
    assert pack
    fastest = max((films[0] for films in exchanger.films.values()), key=lambda f: f.reynolds)
    turbulent = fastest.reynolds > LAMINAR_BELOW
    model, passages = cfd.model(turbulent=turbulent), {}
    for side in SIDES:
        air = rounded_fluid(exchanger.air[side])
        flow = rounded(exchanger.inlets[side].mass_flow / pack.channels / air.density)
        stream = case.stream(side)
        inlet = Inlet(flow, stream.temperature, pressure_drop=stream.pressure_difference)
        boundaries: dict[str, Boundary] = {"inlet": inlet, "outlet": Outlet(), "walls": Wall()}
        passages[str(side)] = Passage(Problem(air, boundaries, model))

    # At laminar Reynolds numbers every model shares one mesh, whose wall cells are viscous anyway.
    refinement, height = REFINEMENT[cfd.resolution], None
    if turbulent and model == "sst":
        wall_unit = pack.foil.hydraulic_diameter / fastest.reynolds / (fastest.friction / 8) ** 0.5
        height = 2 * _COARSE_YPLUS / refinement * wall_unit
    mesh = PairMesh(refinement, pack.foil, first_height=height)
    mesh.cells()  # raises an input error for ridges that cannot be meshed
    problem = Conjugate(passages, {"metal": Solid(pack.conductivity)}, cfd.controls)
    return {"all": Simulation(mesh, problem)}
