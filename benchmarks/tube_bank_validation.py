"""Tube banks against published cases, closed forms and each other's solver. About 2 minutes."""

import ht
import numpy as np
import record
from record import Check
from references.in_process import run_on
from references.tube_banks import (
    EXAMPLES,
    PREHEATER,
    SOURCE,
    SUPERHEATER_SPLITS,
    TWO_PASS_OUTLETS,
    rated,
    solved_bank,
    two_pass_outlets,
)

from hxflow.geometry.tube_bank.bundle import TubeBundle
from hxflow.postproc.results.quantities import QUANTITIES
from hxflow.postproc.results.table import SOLVERS, value_of
from hxflow.solvers.analytical.tube_bank.matrix import Circuit
from hxflow.solvers.correlations.tube_bank import PLAIN, outside_drop, outside_film
from hxflow.solvers.problem import Properties
from hxflow.workflow.case.file import read_case
from hxflow.workflow.kinds.tube_bank.results import gathered


def published():
    for links, outlets in TWO_PASS_OUTLETS.items():
        gap = float(np.abs(two_pass_outlets(links) - outlets).max())
        note = "two groups are fitted" if links == "mixing-chamber" else "predicted"
        name = f"Two passes, {links}"
        yield Check(name, "Worst of 6 rows' outlets, K", gap, 0.0, SOURCE, 0.03, note, True)

    rows = rated("air-preheater.yaml")
    for part, quantity, reference, fitted in PREHEATER:
        unit = QUANTITIES[quantity].unit_for([reference])
        side = part.partition(".")[2]
        label = ", ".join(filter(None, [QUANTITIES[quantity].label, side, unit.symbol]))
        values = map(unit.from_si, (value_of(rows, part=part, quantity=quantity), reference))
        note = "fitted" if fitted else "predicted"
        yield Check("Air preheater, even flow", label, *values, SOURCE, 0.02, note, True)

    for layout, references in SUPERHEATER_SPLITS.items():
        rows = rated(
            "superheater.yaml", {"outside.profile": None, "inside.manifold.layout": layout}
        )
        results = {
            "Steam flow RSD, %": ("inside", "flow_rsd"),
            "Steam flow at Y03, %": ("column.5", "flow_ratio"),
            "Steam flow at Y31, %": ("column.61", "flow_ratio"),
        }
        for (label, (part, quantity)), reference in zip(results.items(), references, strict=True):
            value = 100 * value_of(rows, part=part, quantity=quantity)
            name = f"Superheater, {layout}"
            yield Check(name, label, value, reference, SOURCE, 0.06, "headers fitted", True)
    for name, part, reference, note in (
        ("even flow", "uniform.column", 82_665, "fitted"),
        ("Z, at Y03", "column.5", 82_500, "predicted"),
    ):
        duty = value_of(rows, part=part, quantity="duty")
        yield Check(
            f"Superheater, {name}", "A column's duty, W", duty, reference, SOURCE, 60, note, True
        )


def closed_forms():
    for name, circuit, reference in (
        (
            "4 rows, 1 pass",
            Circuit(1, 4, strips=200),
            ht.temperature_effectiveness_air_cooler(0.8, 2, 4, 1),
        ),
        (
            "3 rows, 3 passes",
            Circuit(3, 1, strips=200),
            ht.temperature_effectiveness_air_cooler(0.8, 2, 3, 3),
        ),
        (
            "Unmixed cross-flow",
            Circuit(1, 200, strips=200),
            ht.effectiveness_from_NTU(2, 0.8, "crossflow"),
        ),
    ):
        bank = solved_bank(circuit, (1.25, 1.0) if circuit.rows == 200 else (1.0, 1.25), 2.0)
        yield Check(name, "Effectiveness at NTU 2", float(bank.heat.sum()), reference, "ht", 1e-4)

    random, worst = np.random.default_rng(0), 0.0
    for links in ("mixing-chamber", "nested-bends", "same-order"):
        circuit = Circuit(6, 4, 12, 8, links=links)
        outside, tubes = (np.maximum(random.normal(1, 1, (12, n)), 0) for n in (8, 4))
        inlets = random.uniform(0.5, 1.5, outside.shape), 0.0
        bank = solved_bank(circuit, (1, 1), 5.0, inlets, outside, circuit.through_bends(tubes))
        worst = max(worst, bank.imbalance)
    name = "Random profiles, a sixth of them blocked"
    yield Check(name, "Heat imbalance", worst, 0.0, "Conservation", 1e-9, absolute=True)


def correlations():
    surface = TubeBundle(0.0164, 0.001, 1.0, 0.0313, 0.0343, True, 7, 8).surface
    air = Properties(1.217, 1.217 * 14.82e-6, 1007, 0.0253)
    flow, name = 6 * air.density * surface.face_area, "7 staggered rows, air at 6 m/s"
    drop = ht.dP_Zukauskas(13943, 7, 0.0313, 0.0343, 0.0164, 1.217, 12.6)
    predicted = outside_drop(surface, flow, air).pressure
    yield Check(name, "Pressure drop, Pa", predicted, drop, "Žukauskas's charts, by ht", 0.1)
    predicted = outside_film(surface, flow, air, PLAIN["gnielinski"]).nusselt
    reference = ht.Nu_Zukauskas_Bejan(13943, air.prandtl, 7, 0.0343, 0.0313)
    yield Check(name, "Nu by Gnielinski", predicted, reference, "Žukauskas's, by ht", 0.15)


def duct():
    source = read_case(EXAMPLES / "economiser-duct.yaml")
    kind, case = source.kind, source.case
    simulation = kind.simulations(case)["duct"]
    mesh, problem = simulation.mesh.build(), simulation.problem
    both = [kind.reduce(case, {"duct": run_on(mesh, problem, name, "duct")}) for name in SOLVERS]
    name, against = f"Economiser behind a bend, {mesh.n_cells} cells", "OpenFOAM, same mesh"
    for label, part, quantity, scale, tolerance in (
        ("Gas flow RSD, %", "outside", "flow_rsd", 100, 0.1),
        ("Duct's pressure drop, Pa", "duct", "pressure_drop", 1, 0.05),
        ("Duty, kW", "all", "duty", 1e-3, 0.005),
    ):
        values = (scale * value_of(rows, part=part, quantity=quantity) for rows in both)
        yield Check(name, label, *values, against, tolerance)
    zones = [gathered(rows, "zone", "flow_ratio") for rows in both]
    skews = (float(flows[-5:].sum() / flows[:5].sum()) for flows in zones)
    yield Check(name, "Outer quarter's flow over the inner's", *skews, against, 0.05)
    gaps = 100 * np.abs(zones[0] - zones[1])
    spread = float(np.sqrt(np.mean(gaps**2)))
    yield Check(name, "RMS over 200 zones, % of the mean flow", spread, 0.0, against, absolute=True)
    where = f"in column {gaps.max(axis=1).argmax() + 1} of {len(gaps)}"
    yield Check(name, "Worst zone, % of the mean flow", gaps.max(), 0.0, against, 5, where, True)


def checks():
    for group in (published, closed_forms, correlations, duct):
        yield from group()


if __name__ == "__main__":
    record.publish("tube banks", checks())
