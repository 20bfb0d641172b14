"""The general solver's order of accuracy, by the method of manufactured solutions.

A vortex, a pressure and a temperature are chosen in the unit square. The sources that make them
exact are added to the solver's residuals, so every term of each equation is put to the test.
"""

import numpy as np
import pytest
from references.flows import COLD, FLAT, HOT, ONE_CELL, even, solved

from hxflow.geometry.mesh.box import block_mesh
from hxflow.solvers.fv.equations.energy import Energy
from hxflow.solvers.fv.equations.porous import PorousZones
from hxflow.solvers.problem import Controls, Problem, Properties, Wall

FLUID = Properties(density=2.0, viscosity=0.1, heat_capacity=3.0, conductivity=0.2)
STEP = 1e-4  # of the central differences that give the sources, to seven digits


def velocity(at):
    """The curl of sin²(πx) sin²(πy) / π: free of divergence, and zero on the walls."""
    x, y, z = np.pi * at.T
    return np.stack([np.sin(x) ** 2 * np.sin(2 * y), -np.sin(2 * x) * np.sin(y) ** 2, 0 * z], 1)


def pressure(at):
    return np.cos(np.pi * at[:, 0]) * np.cos(np.pi * at[:, 1])


def temperature(at):
    """From COLD at y = 0 to HOT at y = 1, with adiabatic sides."""
    x, y, _ = at.T
    return COLD + (HOT - COLD) * (y + np.cos(np.pi * x) * np.sin(np.pi * y) / 4)


def gradient(field, at):
    return np.array([field(at + h) - field(at - h) for h in STEP * np.eye(3)]) / (2 * STEP)


def transport(field, diffusivity, at):
    """u · ∇q - Γ ∇²q"""
    laplacian = sum(field(at + h) - 2 * field(at) + field(at - h) for h in STEP * np.eye(3))
    convection = np.einsum("ni,in...->n...", velocity(at), gradient(field, at))
    return convection - diffusivity * laplacian / STEP**2


@pytest.fixture
def with_sources(monkeypatch):
    """The force enters where a porous zone's does, and the heat with each cell's residual."""
    imbalance, sources = Energy.imbalance, {}

    def of(grid):
        if grid not in sources:
            at, capacity = (
                grid.mesh.metrics.cell_centres[grid.order],
                FLUID.density * FLUID.heat_capacity,
            )
            force = transport(velocity, FLUID.kinematic_viscosity, at)
            force += gradient(pressure, at).T / FLUID.density
            heat = capacity * transport(temperature, FLUID.conductivity / capacity, at)
            sources[grid] = force * grid.volume[:, None], heat * grid.volume
        return sources[grid]

    def forced(zones, force, _):
        force += of(zones.flow.grid)[0]

    def heated(energy, gain):
        scale = imbalance(energy, gain)
        gain += of(energy.grid)[1]
        return scale

    monkeypatch.setattr(PorousZones, "resist", forced)
    monkeypatch.setattr(Energy, "imbalance", heated)


def errors(n, distortion):
    """The root mean square errors of velocity, pressure and temperature."""
    x, y, z = np.meshgrid(even(1, n), even(1, n), ONE_CELL, indexing="ij")
    shift = distortion * np.sin(2 * np.pi * x) * np.sin(2 * np.pi * y)
    mesh = block_mesh(np.stack([x + shift, y + shift, z], axis=-1))
    walls = {"xmin": Wall(), "xmax": Wall()}
    walls |= {"ymin": Wall(temperature=COLD), "ymax": Wall(temperature=HOT)}
    cells = solved(mesh, Problem(FLUID, walls | FLAT, controls=Controls(5000, 1e-5))).cells
    at, volumes = mesh.metrics.cell_centres, mesh.metrics.cell_volumes
    of_pressure = cells["pressure"] - pressure(at)
    differences = (
        np.linalg.norm(cells["velocity"] - velocity(at), axis=1),
        of_pressure - np.average(of_pressure, weights=volumes),  # its level is free
        cells["temperature"] - temperature(at),
    )
    return [np.sqrt(np.average(each**2, weights=volumes)) for each in differences]


@pytest.mark.parametrize(
    ("distortion", "known_misses"), [(0.05, set()), (0.0, {"pressure", "temperature"})]
)
def test_which_fields_converge_at_second_order(with_sources, distortion, known_misses):
    """On the uniform mesh, the pressure's order is only 1.7, and the temperature's is over 2.2."""
    orders = np.log2(np.divide(errors(32, distortion), errors(64, distortion)))
    fields = dict(zip(("velocity", "pressure", "temperature"), orders, strict=True))
    misses = {name for name, order in fields.items() if order != pytest.approx(2, abs=0.2)}
    assert misses == known_misses, fields
