"""The results that any CFD run has, whatever it is a model of."""

from collections.abc import Mapping

from hxflow.errors import InputError
from hxflow.postproc.fields.balances import heat_imbalance, mass_imbalance
from hxflow.postproc.fields.flows import (
    Crossing,
    Plane,
    flow_weighted_pressure_drop,
    pressure_drop,
    through_patches,
    through_plane,
)
from hxflow.postproc.fields.run import Run
from hxflow.postproc.fields.walls import heat_flow, wall_mean, yplus
from hxflow.postproc.results.table import Row
from hxflow.solvers.problem import Symmetry


def standard_rows(run: Run) -> list[Row]:
    return overall_rows(run) + boundary_rows(run) + diagnostic_rows(run)


def overall_rows(run: Run) -> list[Row]:
    """From the inlets to the outlets. The duty is the net heat through the walls."""
    inflow, outflow = through_patches(run, *run.inlets), through_patches(run, *run.outlets)
    heat = heat_flow(run)
    weighted = flow_weighted_pressure_drop(run) if len(run.outlets) > 1 else None
    return _rows(
        run,
        run.part,
        {
            "volume_flow": -inflow.flow if inflow.area else None,
            run.quantity("pressure_drop"): pressure_drop(run),
            run.quantity("flow_weighted_pressure_drop"): weighted,
            "duty": abs(heat) if heat else None,
            "outlet_temperature": outflow.temperature,
        },
    )


def boundary_rows(run: Run) -> list[Row]:
    """Each opening's flow, outwards, each outlet's share, and each wall's heat, shear and y+."""
    rows, leaving = [], through_patches(run, *run.outlets).flow
    for patch in run.mesh.patches:
        name = patch.name
        if name in run.walls and patch.size:
            spread = yplus(run, name)
            values = {
                "area": float(run.mesh.metrics.face_areas[patch.faces].sum()),
                "heat_flow": heat_flow(run, name),
                "temperature": wall_mean(run, "temperature", name),
                run.quantity("wall_shear"): wall_mean(run, "wall_shear", name),
                "yplus_mean": spread.mean if spread else None,
            }
            rows += _rows(run, part_of(run, name), values)
        elif name in run.inlets + run.outlets or _carries_flow(run, name):
            crossing = through_patches(run, name)
            rows += _crossing_rows(run, name, crossing)
            if name in run.outlets and len(run.outlets) > 1 and leaving:
                rows += _rows(run, part_of(run, name), {"flow_share": crossing.flow / leaving})
    return rows


def plane_rows(run: Run, planes: Mapping[str, Plane]) -> list[Row]:
    """The flow along each named plane's normal, with its area, pressure and temperature."""
    rows = []
    for name, plane in planes.items():
        crossing = through_plane(run, plane)
        if not crossing.area:
            low, high = run.mesh.points.min(axis=0), run.mesh.points.max(axis=0)
            spans = [f"{x} from {a:g} to {b:g}" for x, a, b in zip("xyz", low, high, strict=True)]
            raise InputError(
                f"The plane {name!r} through {plane.origin} m does not cut the fluid. "
                f"The mesh spans {', '.join(spans)} m."
            )
        rows += _crossing_rows(run, name, crossing)
    return rows


def diagnostic_rows(run: Run) -> list[Row]:
    spread = yplus(run)
    values = {
        "yplus_min": spread.least if spread else None,
        "yplus_mean": spread.mean if spread else None,
        "yplus_max": spread.greatest if spread else None,
        "mass_imbalance": mass_imbalance(run),
        "heat_imbalance": heat_imbalance(run),
        "cells": run.mesh.n_cells,
        "iterations": run.solution.iterations or None,
        "solve_cpu_time": run.solution.cpu_time or None,
    }
    return _rows(run, run.part, values)


def part_of(run: Run, name: str) -> str:
    """A patch's or a plane's part in the results: `inlet`, or a stream's `hot.inlet`."""
    if run.part != "all":
        return f"{run.part}.{name}"
    return "boundary.all" if name == "all" else name


def _carries_flow(run: Run, name: str) -> bool:
    """Whether a patch with no stated role, in a case written elsewhere, is an opening."""
    periodic = any(name in (pair.first, pair.second) for pair in run.mesh.periodic)
    mirror = name in run.problem.names(Symmetry)
    return not (periodic or mirror) and bool(run.solution.flux[run.faces(name)].any())


def _crossing_rows(run: Run, name: str, crossing: Crossing) -> list[Row]:
    values = {
        "volume_flow": crossing.flow,
        "mass_flow": None if run.kinematic else crossing.flow * run.problem.fluid.density,
        "area": crossing.area,
        run.quantity("pressure"): crossing.pressure,
        "bulk_temperature": crossing.temperature,
    }
    return _rows(run, part_of(run, name), values)


def _rows(run: Run, part: str, values: Mapping[str, float | None]) -> list[Row]:
    return [Row(run.method, part, name, v) for name, v in values.items() if v is not None]
