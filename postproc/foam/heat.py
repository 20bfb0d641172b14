"""Where the heat comes from, and whether what the boundary shows of it must balance."""

import numpy as np

from hxflow.postproc.fields.run import Run
from hxflow.postproc.fields.walls import heat_flow
from hxflow.postproc.foam.fluid import Fluid, known
from hxflow.postproc.foam.source import Source
from hxflow.postproc.results.quantities import listed, show
from hxflow.solvers.openfoam.read.syntax import TEMPLATE
from hxflow.solvers.openfoam.write.entries import is_active, word

_MOMENTUM_ONLY = (
    "explicitPorositySource",
    "interRegionExplicitPorositySource",
    "porosityForce",
    "interRegionPorosityForce",
    "limitVelocity",
    "velocityDampingConstraint",
)
_MOST_NAMED = 3  # walls, in a sentence


def _sources(source: Source) -> str:
    """Those of the case's sources that may add heat or take it, in words."""
    names = []
    for folder in ("constant", "system"):
        options = source.settings(folder, "fvOptions", "fvModels")
        inner = options.get("options")
        for name, own in (inner if isinstance(inner, dict) else options).items():
            if is_active(own) and (word(own, "type") or word(own, TEMPLATE)) not in _MOMENTUM_ONLY:
                names.append(name)
    return f"the source{'s' * (len(names) > 1)} {listed(names)}" if names else ""


def why_unbalanced(source: Source, fluid: Fluid, run: Run) -> str:
    """Why the heat through the boundary need not sum to zero, or nothing if it must."""
    capacity, temperature, velocity = fluid.heat_capacity, source.find("T"), source.find("U")
    assert temperature is not None
    if source.steady is None:
        return "the run is not known to be steady"
    if not source.steady:
        return "the run is transient, so some may be stored"
    if run.problem.drive:
        return "the flow is periodic"
    if names := _sources(source):
        return f"{names} may add some, or take it"
    if source.names & {"qr", "Qdot"}:
        return "some is radiated or released"
    if not known(capacity) or not known(fluid.density):
        return "the density or the heat capacity is not known"
    if run.solution.flux.any() and not np.ptp(capacity) < 1e-3 * np.mean(capacity):
        return "the heat capacity varies"
    kinetic = float(np.vecdot(velocity.internal, velocity.internal).max()) / 2 if velocity else 0.0
    heat = float(np.mean(capacity) * np.ptp(temperature.internal))
    return "" if kinetic < 1e-3 * heat else "the flow's kinetic energy is not small beside it"


def note_sources(source: Source, fluid: Fluid, run: Run) -> None:
    """A porous core or a heater in a cell zone passes its heat through no wall.

    The stream's gain is then ρ cp Σ V (T - T_in) in W, over the flows V out of its openings.
    """
    ends = run.faces(*run.inlets, *run.outlets)
    temperature, names = run.on_boundary("temperature", ends), _sources(source)
    if not names or "temperature" not in run.solution.cells or run.problem.drive:
        return
    source.note(f"Any heat from {names} is in neither the walls' heat flows nor the duty.")
    flux, capacity = run.solution.flux[ends], fluid.on_boundary(fluid.heat_capacity)
    whole = run.inlets and run.outlets and source.steady and known(fluid.density)
    if temperature is None or not whole or not known(capacity):
        return
    datum = np.average(temperature, weights=np.maximum(-flux, 0))
    mean = np.average(capacity[ends - run.mesh.n_internal], weights=np.abs(flux))
    gain = float(run.problem.fluid.density * mean * flux @ (temperature - datum))
    if gain and np.isfinite(gain):
        source.note(
            f"By its flow and its bulk temperatures, the fluid {'gains' if gain > 0 else 'loses'} "
            f"{show('duty', abs(gain))} in all."
        )


def heat_path(run: Run) -> str:
    """The answer for a solid or an enclosure, which has no stream to follow."""
    flows = {name: heat_flow(run, name) for name in run.walls}
    if run.inlets or run.outlets or None in flows.values():
        return ""
    clauses = []
    for verb, sign in (("enters", 1), ("leaves", -1)):
        own = {name: sign * flow for name, flow in flows.items() if flow and sign * flow > 0}
        names, total = sorted(own, key=lambda name: -own[name]), sum(own.values())
        if len(names) > _MOST_NAMED:
            names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more walls"]
        if names:
            clauses.append(f"{show('duty', total, 3)} {verb} through {listed(names)}")
    return f"Heat: {'; '.join(clauses)}." if clauses else ""
