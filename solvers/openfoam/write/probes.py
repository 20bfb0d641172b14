"""Sums over patches and zones that OpenFOAM logs each iteration, for the stopping test."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from hxflow.solvers.openfoam.plan import Plan
from hxflow.solvers.openfoam.read.case import Snapshot
from hxflow.solvers.openfoam.run.log import GRADIENT
from hxflow.solvers.openfoam.settings import Release
from hxflow.solvers.openfoam.write.entries import Entries
from hxflow.solvers.openfoam.write.faces import backward_faces
from hxflow.solvers.problem import Inlet, Outlet, Wall

Readings = Mapping[str, float]


class Probe(NamedTuple):
    """`what` is a field's area mean, the flow, the flow `through` a face zone, or the sum of flow
    times temperature that it has `carried`. `where` is OpenFOAM's name of the patch or zone.

    `region` is that of a case with several.
    """

    what: Literal["p", "T", "flow", "through", "carried"]
    where: str
    region: str = ""

    @property
    def name(self) -> str:
        return f"{self.what}_{self.where}" + (f"_in_{self.region}" if self.region else "")

    def function_object(self, release: Release) -> Entries:
        part = "faceZone" if self.what == "through" else "patch"
        field, operation = {
            "flow": ("phi", "sum"),
            "through": ("phi", "orientedSum" if release.is_org else "sum"),
            "carried": ("T", "sum" if release.is_org else "weightedSum"),
        }.get(self.what, (self.what, "areaAverage"))
        place: Entries = {"regionType": part, "name": self.where, "writeToFile": False}
        return {
            "type": "surfaceFieldValue",
            "libs": ['"libfieldFunctionObjects.so"'],
            **({"select": part, part: self.where} if release.is_org else place),
            **({"region": self.region} if self.region else {}),
            "fields": [field],
            "operation": operation,
            **({"weightField": "phi"} if self.what == "carried" else {}),
            "log": True,
            "writeFields": False,
        }

    def measure(self, plan: Plan, written: Snapshot) -> float:
        """The same from written fields, for an OpenFOAM whose function objects do not work."""
        mesh = plan.foam.mesh
        if self.what == "through":
            zone = mesh.face_zones[self.where]
            return float(written.flux()[zone] @ np.where(backward_faces(mesh, zone), -1, 1))
        faces = mesh.patch(self.where).faces
        if self.what == "flow":
            return float(written.flux()[faces].sum())
        values = written.field("p" if self.what == "p" else "T").boundary
        values = values[mesh.boundary_slice(self.where)]
        if self.what == "carried":
            return float(written.flux()[faces] @ values)
        return float(np.average(values, weights=mesh.metrics.face_areas[faces]))


def flow_probes(plan: Plan) -> list[Probe]:
    inlets = [_on(plan, "p", name) for name in plan.problem.names(Inlet)]
    return [*inlets, *_monitored_flows(plan).values()]


def flow_quantities(plan: Plan, readings: Readings) -> dict[str, float]:
    problem, quantities = plan.problem, {}
    inlets = {name: b for name, b in problem.boundaries.items() if isinstance(b, Inlet)}
    outlets = {name: b for name, b in problem.boundaries.items() if isinstance(b, Outlet)}
    if problem.drive:
        length = 1 / float(np.linalg.norm(plan.period_counter))
        quantities["pressure_drop"] = problem.fluid.density * readings[GRADIENT] * length
    elif inlets:
        pascals = problem.fluid.density / plan.scale
        entering = {n: pascals * readings[_on(plan, "p", n).name] for n in inlets}
        fall = _mean(plan, entering) - _mean(plan, {n: b.pressure for n, b in outlets.items()})
        quantities["pressure_drop"] = fall if any(b.flow >= 0 for b in inlets.values()) else -fall
    for name, probe in _monitored_flows(plan).items():
        flow = readings[probe.name] / plan.scale
        quantities[f"flow.{name}"] = flow if name in outlets else abs(flow)
    return quantities


def heat_probes(plan: Plan) -> list[Probe]:
    walls = [_on(plan, "T", name) for name in _heated_walls(plan)]
    return walls + [_on(plan, what, name) for name in _ends(plan) for what in ("flow", "carried")]


def heat_quantities(plan: Plan, readings: Readings) -> dict[str, float]:
    """The heat is that which the flow takes up."""
    flow, carried = (
        np.array([readings[_on(plan, what, name).name] for name in _ends(plan)])
        for what in ("flow", "carried")
    )
    bulk = carried[flow > 0].sum() / flow[flow > 0].sum() if (flow > 0).any() else 0.0
    walls = {name: readings[_on(plan, "T", name).name] for name in _heated_walls(plan)}
    if not walls:
        return {}
    capacity = plan.problem.fluid.density / plan.scale * plan.problem.fluid.thermal[0]
    return {
        "heat": float(capacity * abs(carried.sum() - bulk * flow.sum())),
        "temperature_difference": float(_mean(plan, walls) - bulk),
    }


def _on(plan: Plan, what: Literal["p", "T", "flow", "carried"], patch: str) -> Probe:
    return Probe(what, plan.foam.patch_names[patch])


def _monitored_flows(plan: Plan) -> dict[str, Probe]:
    outlets, foam = plan.problem.names(Outlet), plan.foam
    probes = {name: _on(plan, "flow", name) for name in outlets if len(outlets) > 1}
    for name, zone in plan.mesh.face_zones.items():
        if name in foam.baffles:
            probes[name] = Probe("flow", foam.baffles[name].first)
        elif len(zone):
            probes[name] = Probe("through", foam.zone_names[name])
    return probes


def _ends(plan: Plan) -> list[str]:
    pair = [plan.driven_pair.first, plan.driven_pair.second] if plan.problem.drive else []
    return plan.problem.names(Inlet) + plan.problem.names(Outlet) + pair


def _heated_walls(plan: Plan) -> list[str]:
    walls = {name: b for name, b in plan.conditions.items() if isinstance(b, Wall)}
    return [n for n, w in walls.items() if w.temperature is not None or w.heat_flux or w.conjugate]


def _mean(plan: Plan, by_patch: Readings) -> float:
    areas = [plan.area(name) for name in by_patch]
    return float(np.average(list(by_patch.values()), weights=areas))
