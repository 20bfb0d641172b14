"""A flow with no pump and no heat source in it loses total pressure, and creates no extreme."""

from collections.abc import Iterator

import numpy as np

from hxflow.postproc.fields.run import Run
from hxflow.postproc.report.content import PHYSICS, Check
from hxflow.postproc.results.flags import PRESSURE_GAIN, UNBOUNDED_TEMPERATURE
from hxflow.postproc.results.quantities import percent, show
from hxflow.solvers.problem import Wall

# What discretisation may add to a flow that has almost no loss, as a share of the velocity head.
MOST_GAIN = 0.05
# Second-order schemes overshoot in a few cells. Both are shares of the range of temperatures.
MOST_OUTLET_EXCESS, MOST_CELL_EXCESS = 0.01, 0.05
MOST_VOLUME_BEYOND = 0.01


def passivity_checks(run: Run) -> list[Check]:
    """Those that fail. The run must have no body force, and no source of momentum or heat."""
    return [*_pressure(run), *_temperature(run)]


def _pressure(run: Run) -> Iterator[Check]:
    """The power that the flow dissipates, −Σ (p + ρ |u|² / 2) V in W, cannot be negative.

    V is the flow out through each face of the openings, in m³/s. A moving wall may drive the flow.
    """
    faces = run.faces(*run.inlets, *run.outlets)
    pressure, velocity = (run.on_boundary(name, faces) for name in ("pressure", "velocity"))
    flux = run.solution.flux[faces].astype(np.float64)
    entering, leaving = np.maximum(-flux, 0), np.maximum(flux, 0)
    moving = any(any(wall.velocity) for wall in _walls(run).values())
    if pressure is None or velocity is None or moving or not (entering.any() and leaving.any()):
        return
    head = (1.0 if run.kinematic else run.problem.fluid.density) * (velocity**2).sum(axis=1) / 2
    total = pressure + head
    gain = float(np.average(total, weights=leaving) - np.average(total, weights=entering))
    if gain > MOST_GAIN * np.average(head, weights=entering):
        finding = (
            f"The total pressure rises by {show(run.quantity('pressure_drop'), gain, 3)} from the "
            "inlets to the outlets, although nothing drives the flow between them. Refine the "
            "mesh, above all at the openings."
        )
        yield Check("Physical bounds", "bad", finding, note=PRESSURE_GAIN, code=PHYSICS)


def _temperature(run: Run) -> Iterator[Check]:
    """The maximum principle: no fluid is hotter or colder than the inflow and the heated walls."""
    flux, cells = run.solution.flux, run.solution.cells.get("temperature")
    heated = [
        name
        for name, wall in _walls(run).items()
        if wall.temperature or wall.heat_flux or wall.temperature_slope or wall.conjugate
    ]
    pairs = [name for pair in run.mesh.periodic for name in (pair.first, pair.second)]
    feeding = run.faces(*run.inlets, *pairs)
    sources = np.concatenate([feeding[flux[feeding] < 0], run.faces(*heated)])
    given = run.on_boundary("temperature", sources)
    if cells is None or given is None or not given.size:
        return
    low, high = float(given.min()), float(given.max())
    span, ends = max(high - low, 1e-3 * high), [show("temperature", t, 3) for t in (low, high)]
    # An imposed heat flux can take the fluid to any temperature on its own side.
    fluxes = [wall.heat_flux or 0.0 for wall in _walls(run).values()]
    low = -np.inf if min(fluxes, default=0.0) < 0 else low
    high = np.inf if max(fluxes, default=0.0) > 0 else high

    faults = []
    for name in run.outlets:
        faces = run.faces(name)
        leaving, values = np.maximum(flux[faces], 0), run.on_boundary("temperature", faces)
        if values is not None and leaving.any():
            mean = float(np.average(values, weights=leaving))
            if max(low - mean, mean - high) > MOST_OUTLET_EXCESS * span:
                faults.append(f"The fluid leaves by {name} at {show('temperature', mean, 3)},")
    beyond = np.maximum(low - cells, cells - high) > MOST_CELL_EXCESS * span
    volume = float(np.average(beyond, weights=np.abs(run.mesh.metrics.cell_volumes)))
    if volume > MOST_VOLUME_BEYOND:
        faults.append(f"Of the fluid, {percent(volume)} is")
    if faults:
        finding = (
            f"{faults[0]} outside the range of the inlets and the walls, {ends[0]} to {ends[1]}. "
            "Refine the mesh, or improve its worst cells."
        )
        yield Check("Physical bounds", "bad", finding, note=UNBOUNDED_TEMPERATURE, code=PHYSICS)


def _walls(run: Run) -> dict[str, Wall]:
    return {name: b for name, b in run.problem.boundaries.items() if isinstance(b, Wall)}
