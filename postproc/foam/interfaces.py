"""Whether the heat that leaves a region is the heat that its neighbours receive."""

from collections import defaultdict

import numpy as np

from hxflow.errors import InputError
from hxflow.postproc.checks.trust import HEAT_LIMITS
from hxflow.postproc.fields.run import Run
from hxflow.postproc.fields.walls import heat_flow
from hxflow.postproc.foam.fluid import Fluid, Given
from hxflow.postproc.foam.source import UNNAMED_REGION, Source
from hxflow.postproc.foam.wall_values import heat_flux
from hxflow.postproc.report.content import Check
from hxflow.postproc.results.flags import Flag
from hxflow.postproc.results.quantities import percent, show
from hxflow.solvers.openfoam.read.case import FoamCase
from hxflow.solvers.openfoam.write.entries import word


def interface_checks(source: Source, run: Run) -> list[Check]:
    """Regions are solved in turn, so their two sides of a wall agree only at convergence."""
    flows = {name: heat_flow(run, name) or 0.0 for name in run.walls}
    given = {
        name: flow
        for region, facing in _neighbours(source, run).items()
        for name, flow in _given_by(source, region, facing).items()
    }
    gaps = {name: abs(flows[name] - flow) for name, flow in given.items()}
    scale = sum(max(abs(flow), abs(given.get(name, 0.0))) for name, flow in flows.items())
    if not gaps or not scale:
        return []
    if (share := sum(gaps.values()) / scale) <= HEAT_LIMITS[1]:
        finding = f"The neighbouring regions' heat flows agree with these to {percent(share)}."
        return [Check("Interfaces", "good", finding)]
    name = max(gaps, key=lambda name: gaps[name])
    finding = (
        f"The heat in through {name} is {show('heat_flow', flows[name], 3)} on this side, and "
        f"{show('heat_flow', given[name], 3)} on the other. Continue the run, with more outer "
        "correctors if it is transient, and write enough digits."
    )
    return [
        Check(
            "Interfaces",
            "caution",
            finding,
            note=Flag("the regions disagree on the heat", "interface_imbalance"),
        )
    ]


def _neighbours(source: Source, run: Run) -> dict[str, dict[str, str]]:
    """For each other region, its patch behind each wall whose temperature is coupled to it."""
    facing: dict[str, dict[str, str]] = defaultdict(dict)
    temperature, here = source.find("T"), source.snapshot.case.region or UNNAMED_REGION
    if not temperature or "qr" in source.names:
        return {}
    for name in run.walls:
        own = source.snapshot.patches[name]
        region = word(own, "sampleRegion") or word(own, "neighbourRegion")
        patch = word(own, "samplePatch") or word(own, "neighbourPatch")
        coupled = "coupled" in temperature.condition(name).lower()
        if coupled and patch and region not in ("", here) and heat_flow(run, name) is not None:
            facing[region][name] = patch
    return facing


def _given_by(source: Source, region: str, facing: dict[str, str]) -> dict[str, float]:
    """What a region gives up to each wall that it faces, where that can be worked out."""
    case = FoamCase(source.snapshot.case.path, "" if region == UNNAMED_REGION else region)
    try:
        other = Source(case.at(source.snapshot.time))
        if "qr" in other.snapshot.names or not other.find("T"):
            return {}
        facing = {name: patch for name, patch in facing.items() if patch in other.snapshot.patches}
        flux = heat_flux(other, Fluid(other, Given()), list(facing.values()))
    except InputError:
        return {}  # the region that was asked for does not depend on it
    mesh = other.mesh
    heat = flux * mesh.metrics.face_areas[mesh.n_internal :]
    given = {name: -float(heat[mesh.boundary_slice(patch)].sum()) for name, patch in facing.items()}
    return {name: flow for name, flow in given.items() if np.isfinite(flow)}
