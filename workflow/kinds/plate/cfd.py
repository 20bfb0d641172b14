"""A plate pack as CFD problems. Properties and wall temperatures come from the main rating."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from hxflow.geometry.grid import REFINEMENT
from hxflow.geometry.plate.chevron import Side
from hxflow.geometry.plate.grid import PLATES
from hxflow.geometry.plate.pack import PortPack, count_pack
from hxflow.solvers.analytical.plate.cfd_coupling import channel_porous_terms
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.solvers.analytical.plate.rating import Rating
from hxflow.solvers.conjugate import Conjugate, Passage, Solid, Variation
from hxflow.solvers.correlations.duct_friction import LAMINAR_BELOW
from hxflow.solvers.problem import (
    Boundary,
    Inlet,
    Outlet,
    PorousJump,
    Problem,
    Properties,
    Symmetry,
    Wall,
)
from hxflow.workflow.kinds.base import Simulation
from hxflow.workflow.kinds.plate.design import Design
from hxflow.workflow.kinds.plate.fit_table import cell_part
from hxflow.workflow.kinds.plate.schema import PlateCase
from hxflow.workflow.kinds.plate_channel.cells import (
    cell,
    is_resolved,
    resolved_cell,
    strip,
    strip_part,
)
from hxflow.workflow.kinds.plate_channel.meshes import (
    PlateMesh,
    first_height,
    steady_mesh,
    steady_model,
)
from hxflow.workflow.kinds.plate_channel.schema import PlateCfd
from hxflow.workflow.kinds.simulation import GridMesh, rounded, rounded_fluid

if TYPE_CHECKING:
    from hxflow.geometry.mesh.polyhedral import Mesh

_FIT_POINTS = 5
_FIT_TEMPERATURES = (300.0, 310.0)


@dataclass(frozen=True)
class PortMesh(GridMesh):
    pack: PortPack

    def cells(self) -> int:
        return count_pack(self.pack, self.grid)

    def build(self) -> "Mesh":
        from hxflow.geometry.plate.pack_meshing import mesh_pack

        return mesh_pack(self.pack, self.grid)


def solved_design(case: PlateCase) -> Design:
    """The pack that CFD solves. Its f and Nu can be scaled to another, but its ports cannot."""
    design = Design.of(case)
    return design.selected if case.cfd and case.cfd.domain == "pack" else design


def simulations(design: Design) -> dict[str, Simulation]:
    rating, cfd = design.rating, design.case.settings
    if cfd.domain == "pair":
        return {"all": _pair(rating, cfd, design.case.geometry.material)} | _strips(rating, cfd)
    if cfd.domain == "pack":
        return {side: _ports(rating, cfd, side) for side in SIDES}
    if cfd.domain == "channel":
        return {side: _channel(rating, cfd, side) for side in SIDES} | _strips(rating, cfd)
    return {side: _periodic(cell, rating, cfd, side) for side in SIDES} | _fit_cells(rating, cfd)


def channel_resistance(rating: Rating, side: Side) -> PorousJump:
    """The resistance that takes the place of each channel in the mesh of the ports."""
    viscous, inertial = channel_porous_terms(rating, side, port_pack(rating, side).stub_area)
    return PorousJump(rounded(viscous), rounded(inertial))


def port_pack(rating: Rating, side: Side) -> PortPack:
    pack = rating.exchanger
    return PortPack(pack.plate.for_side(side), pack.channels(side), pack.arrangement)


def _strips(rating: Rating, cfd: PlateCfd) -> dict[str, Simulation]:
    resolved = (side for side in SIDES if is_resolved(cfd, rating.films[side].conditions))
    return {strip_part(side): _periodic(strip, rating, cfd, side) for side in resolved}


def _periodic(
    make: Callable[..., Simulation], rating: Rating, cfd: PlateCfd, side: Side
) -> Simulation:
    means = round(rating.mean_temperature(side), 6), round(rating.mean_surface_temperature(side), 6)
    plate, at = rating.exchanger.plate.for_side(side), rating.films[side].conditions
    return make(
        plate, cfd, rounded_fluid(rating.films[side].fluid), at, means if rating.heat else None
    )


def _fit_cells(rating: Rating, cfd: PlateCfd) -> dict[str, Simulation]:
    """The fluid is like water, with a conductivity that sets Pr: only Re and Pr matter."""
    if cfd.fit is None:
        return {}
    pack, cells = rating.exchanger, {}
    own = [film.conditions for film in rating.films.values()]
    span = min(at.reynolds for at in own) / 2, 1.5 * max(at.reynolds for at in own)
    reynolds = cfd.fit.reynolds or [rounded(x, 2) for x in np.geomspace(*span, _FIT_POINTS)]
    for side in SIDES if pack.plate.is_asymmetric else (None,):
        prandtl = cfd.fit.prandtl or {rounded(a.prandtl, 2) for a in own if side in (a.side, None)}
        plate, channel = pack.plate.for_side(side or "hot"), pack.channel(side or "hot")
        first, *others = sorted(prandtl)
        for line, re in enumerate(sorted(reynolds)):
            if is_resolved(cfd, at := channel.at(re, first)):  # one run carries every Pr
                runs = [resolved_cell(plate, cfd, _fluid(first), at, _FIT_TEMPERATURES, others)]
            else:
                runs = [
                    cell(plate, cfd, _fluid(pr), channel.at(re, pr), _FIT_TEMPERATURES)
                    for pr in (first, *others)
                ]
            for number, run in enumerate(runs, line * len(prandtl) + 1):
                cells[cell_part(side, number)] = replace(run, shown=False)
    return cells


def _fluid(prandtl: float) -> Properties:
    return Properties(1000.0, 1e-3, 4000.0, 4 / prandtl)


def _channel(rating: Rating, cfd: PlateCfd, side: Side) -> Simulation:
    wall = Wall(round(rating.mean_surface_temperature(side), 6) if rating.heat else None)
    problem = _passage(rating, cfd, side, {"edge": Wall(), **dict.fromkeys(PLATES, wall)})
    plate = rating.exchanger.plate.for_side(side)
    height = first_height(plate, cfd, rating.films[side].conditions)
    return Simulation(steady_mesh(plate, "channel", cfd, height), problem)


def _pair(rating: Rating, cfd: PlateCfd, conductivity: float) -> Simulation:
    pack, passages = rating.exchanger, {}
    for side in SIDES:
        stream = pack.stream(side)
        temperatures = np.linspace(*stream.span, 9).tolist()
        states = [stream.properties(temperature) for temperature in temperatures]
        variation = Variation(
            tuple(round(temperature, 6) for temperature in temperatures),
            tuple(rounded(state.viscosity) for state in states),
            tuple(rounded(state.thermal[1]) for state in states),
        )
        flow = _passage(rating, cfd, side, {"walls": Wall()})
        passages[str(side)] = Passage(flow, stream.fouling, variation)
    heights = [first_height(pack.plate.for_side(s), cfd, rating.films[s].conditions) for s in SIDES]
    height = min(filter(None, heights), default=None)
    mesh = PlateMesh(
        REFINEMENT[cfd.resolution], pack.plate, "pair", pack.counterflow, first_height=height
    )
    return Simulation(mesh, Conjugate(passages, {"metal": Solid(conductivity)}, cfd.controls))


def _ports(rating: Rating, cfd: PlateCfd, side: Side) -> Simulation:
    pack, fluid, ports = (
        rating.exchanger,
        rounded_fluid(rating.films[side].fluid),
        port_pack(rating, side),
    )
    flow = pack.stream(side).mass_flow
    reynolds = flow / pack.port_area * pack.plate.port_diameter / fluid.viscosity
    boundaries: dict[str, Boundary] = {
        "inlet": Inlet(rounded(flow / fluid.density), profile="developed"),
        "outlet": Outlet(),
        "port_wall": Wall(),
        "stub_wall": Symmetry(),
    }
    jump = channel_resistance(rating, side)
    problem = Problem(
        fluid,
        boundaries,
        cfd.model(turbulent=reynolds > LAMINAR_BELOW),
        porous_jumps={f"channel_{number}": jump for number in range(1, ports.channels + 1)},
        controls=cfd.controls,
    )
    return Simulation(PortMesh(REFINEMENT[cfd.resolution], ports), problem)


def _passage(rating: Rating, cfd: PlateCfd, side: Side, walls: dict[str, Wall]) -> Problem:
    pack, fluid = rating.exchanger, rounded_fluid(rating.films[side].fluid)
    temperature = pack.stream(side).temperature if rating.heat else None
    inlet = Inlet(rounded(pack.channel_flow(side) / fluid.density), temperature)
    turbulence = steady_model(cfd, rating.films[side].conditions)
    boundaries: dict[str, Boundary] = {"inlet": inlet, "outlet": Outlet(), **walls}
    return Problem(fluid, boundaries, turbulence, controls=cfd.controls)
