"""`kind: tube-bank`."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from hxflow.errors import InputError
from hxflow.postproc.checks.bounds import Bounds
from hxflow.postproc.report.content import Check, Report
from hxflow.postproc.results.table import Row
from hxflow.workflow.kinds.base import Kind, Result, Simulation
from hxflow.workflow.kinds.manifold.shared import simulation as manifold_simulation
from hxflow.workflow.kinds.tube_bank.cfd import duct_simulation
from hxflow.workflow.kinds.tube_bank.headers import as_headers, manifold_case
from hxflow.workflow.kinds.tube_bank.profiles import read_face
from hxflow.workflow.kinds.tube_bank.rating import leading_rating, model_rows
from hxflow.workflow.kinds.tube_bank.results import SIDES, UNIFORM
from hxflow.workflow.kinds.tube_bank.schema import TubeBankCase
from hxflow.workflow.kinds.tube_bank.solved import solved_bank
from hxflow.workflow.kinds.tube_bank.validate import check_case

if TYPE_CHECKING:
    from hxflow.postproc.fields.flows import Plane
    from hxflow.postproc.fields.run import Run


class TubeBankKind(Kind[TubeBankCase]):
    schema = TubeBankCase

    def check(self, case: TubeBankCase) -> None:
        check_case(case)

    def key_results(self, case: TubeBankCase) -> Sequence[Result]:
        outside, inside = case.outside, case.inside
        uneven = outside.profile or outside.duct or inside.profile or inside.manifold
        return [
            Result("all", "duty"),
            Result("all", "max_wall_temperature"),
            Result("all", "min_wall_temperature"),
            Result("all", "tubes_beyond_limits"),
            *(Result(side, "pressure_drop") for side in SIDES),
            *(Result(side, "outlet_temperature") for side in reversed(SIDES)),
            *[Result(UNIFORM, "duty")] * bool(uneven),
        ]

    def aim(self, case: TubeBankCase) -> Literal["maximise"]:
        return "maximise"

    def rate(self, case: TubeBankCase) -> list[Row]:
        return model_rows(case)

    def checks(self, case: TubeBankCase, rows: Sequence[Row]) -> list[Check]:
        from hxflow.workflow.kinds.tube_bank.checks import bank_checks

        return bank_checks(case, rows, solved_bank(case, rows))

    def bounds(self, case: TubeBankCase, rows: Sequence[Row]) -> Bounds:
        """The outside stream may enter unevenly warm. A duct or a header may act as a diffuser."""
        inlets = [case.inside.temperature, case.outside.temperature]
        inlets += [row.value for row in rows if row.quantity == "inlet_temperature"]
        if case.outside.profile:
            face = read_face(case.outside.profile, case.outside)
            if face.temperatures is not None:
                mean = np.average(face.temperatures, weights=face.flows)
                inlets += (case.outside.temperature + face.temperatures - mean).ravel().tolist()
        return Bounds((min(inlets), max(inlets)), dict.fromkeys(("duct", "manifold"), math.inf))

    def parts(self, case: TubeBankCase) -> Sequence[str]:
        circuit = case.geometry.circuit
        counts = {
            "column": circuit.columns,
            "row": circuit.passes * circuit.rows,
            "strip": circuit.strips,
        }
        numbered = [f"{name}.{i + 1}" for name, count in counts.items() for i in range(count)]
        return ["all", *SIDES, "duct", "manifold", *numbered]

    def simulations(self, case: TubeBankCase) -> Mapping[str, Simulation]:
        domain, simulations = case.cfd.domain if case.cfd else "all", {}
        if case.outside.duct and domain != "manifold":
            simulations["duct"] = duct_simulation(case, leading_rating(case))
        if case.inside.manifold and domain != "duct":
            with as_headers():
                simulations["manifold"] = manifold_simulation(manifold_case(case))
                simulations["manifold"].mesh.cells()
        if not simulations:
            needs = {"duct": "outside.duct", "manifold": "inside.manifold"}
            wanted = needs.get(domain) or " or ".join(needs.values())
            raise InputError(
                f"There is nothing to mesh or solve without {wanted}. "
                "Add it, or rate the case without a cfd section.",
                key="cfd",
            )
        return simulations

    def reduce(self, case: TubeBankCase, runs: Mapping[str, "Run"]) -> list[Row]:
        from hxflow.workflow.kinds.tube_bank.reduction import cfd_rows

        return cfd_rows(case, runs)

    def cuts(self, case: TubeBankCase, run: "Run") -> Mapping[str, "Plane"]:
        from hxflow.workflow.kinds.tube_bank.reduction import cuts

        return cuts(case, run)

    def report(
        self, case: TubeBankCase, rows: Sequence[Row], runs: Sequence["Run"], folder: Path
    ) -> Report:
        from hxflow.workflow.kinds.tube_bank.report import bank_report

        return bank_report(case, rows, runs, folder)

    def study_report(
        self,
        case: TubeBankCase,
        points: Mapping[str, tuple[TubeBankCase, Sequence[Row]]],
        folder: Path,
    ) -> Report:
        from hxflow.workflow.kinds.tube_bank.report import limits_report

        return limits_report({label: rows for label, (_, rows) in points.items()})

    def export(self, case: TubeBankCase, rows: Sequence[Row], folder: Path) -> None:
        from hxflow.workflow.kinds.tube_bank.tube_table import write_tubes

        write_tubes(case, rows, folder / "tubes.csv")


KIND = TubeBankKind()
