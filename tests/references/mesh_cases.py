"""The meshes that the manual describes, and the friction of a laminar cell."""

from dataclasses import replace

import numpy as np

from hxflow.geometry.grid import Grid
from hxflow.geometry.manifold.dimensions import Branches, Header, Manifold, Taper
from hxflow.geometry.manifold.grid import ManifoldGrid, count_manifold
from hxflow.geometry.manifold.meshing import mesh_manifold
from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.geometry.plate.grid import cell_size, count_cell, count_channel, count_pair
from hxflow.geometry.plate.meshing import mesh_cell, mesh_channel, mesh_pair
from hxflow.geometry.plate.pack import PortPack, count_pack
from hxflow.geometry.plate.pack_meshing import mesh_pack
from hxflow.geometry.sections import Round
from hxflow.solvers import fv
from hxflow.solvers.problem import Drive, Problem, Properties, Wall

BOILER = ChevronPlate(0.154, 0.04, 0.018, 0.07, 0.0014, 0.0054, 65, thickness=3e-4)
DISTRIBUTOR = Manifold("dividing", Header(Round(0.03), 0.3), Branches(14, Round(0.008), 1.85, 0.02))
_MIXED = replace(BOILER, second_degrees_from_flow=30)
_TAPERED = replace(DISTRIBUTOR, header=Header(Round(0.03), 0.3, Taper(0, 0.29, insert=True)))
_CELL, _MANIFOLD = (mesh_cell, count_cell), (mesh_manifold, count_manifold)

# The mesher, its estimate, and their arguments
MESHES = {
    "Cell": (*_CELL, BOILER, Grid()),
    "Cell, 65° and 30° mixed": (*_CELL, _MIXED, Grid()),
    "Channel": (mesh_channel, count_channel, BOILER, Grid()),
    "Channel, 20 µm wall cells": (mesh_channel, count_channel, BOILER, Grid(1, 2e-5)),
    "Pair": (mesh_pair, count_pair, BOILER, Grid()),
    "Pack, 50 channels": (mesh_pack, count_pack, PortPack(BOILER, 50), Grid()),
    "Distributor": (*_MANIFOLD, DISTRIBUTOR, ManifoldGrid()),
    "Distributor, 0.1 mm wall cells": (*_MANIFOLD, DISTRIBUTOR, ManifoldGrid(1, 1e-4)),
    "The same, tapered to nothing": (*_MANIFOLD, _TAPERED, ManifoldGrid(1, 1e-4)),
}

# Darcy's f at Re 150, both on twice the depth: simpleFoam v1912 on 40 × 40 × 20 cells or more
LAMINAR_FRICTION = {65: 5.90, 45: 1.94}


def laminar_friction(degrees, refinement):
    plate, fluid = replace(BOILER, degrees_from_flow=degrees), Properties(1000, 1e-3)
    mesh, (length, width) = mesh_cell(plate, Grid(refinement)), cell_size(plate)
    speed = 150 * fluid.kinematic_viscosity / (2 * plate.depth)
    walls = {"lower_plate": Wall(), "upper_plate": Wall()}
    drive = Drive("upstream", speed * plate.depth * width)
    solution = fv.solve(mesh, Problem(fluid, walls, drive=drive))
    upstream, downstream = (
        np.average(
            solution.boundary["pressure"][mesh.boundary_slice(name)],
            weights=mesh.metrics.face_areas[mesh.patch(name).faces],
        )
        for name in ("upstream", "downstream")
    )
    friction = (upstream - downstream) / length * 4 * plate.depth / (fluid.density * speed**2)
    return friction, solution.status
