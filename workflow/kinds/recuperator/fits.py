"""Curves through a rig's points, and the rating that they give at other conditions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.recuperator.dimensions import SIDES, Side
from hxflow.postproc.results.flags import outside_range
from hxflow.postproc.results.table import MEASURED, Row, values_of
from hxflow.solvers.analytical.recuperator.rating import Recuperator
from hxflow.workflow.kinds.base import Result, Tests
from hxflow.workflow.kinds.recuperator.rating import rating_rows
from hxflow.workflow.kinds.recuperator.results import performance_rows
from hxflow.workflow.kinds.recuperator.rig import balance_fault
from hxflow.workflow.kinds.recuperator.schema import RecuperatorCase
from hxflow.workflow.kinds.recuperator.validate import inlets_of

FIT = "fit"
EFFICIENCY = Result("all", "temperature_efficiency")

_LEAST_SPAN = 1.1  # of the flows, for a slope
_REACH = 1.02  # beyond the tested flows
_DRY_BELOW = 0.05  # the condensate's heat over the duty, up to which a test counts as dry
_LATENT_HEAT = 2.5e6


class Sample(NamedTuple):
    case: RecuperatorCase
    flow: float  # m³/s at the inlet
    value: float
    balanced: bool


@dataclass(frozen=True)
class Curve:
    """`level` + `slope` ln v, or for a power law `level` v^`slope`, with v = flow / `reference`."""

    samples: Sequence[Sample]
    reference: float
    level: float
    slope: float
    power_law: bool

    def at(self, flow: Floats | float) -> Floats:
        change = self.slope * np.log(flow / self.reference)
        return np.asarray(self.level * np.exp(change) if self.power_law else self.level + change)

    @property
    def span(self) -> tuple[float, float]:
        flows = [sample.flow for sample in self.samples]
        return min(flows), max(flows)

    @property
    def worst(self) -> float:
        """The greatest miss: relative for a power law, and else absolute."""
        return max(
            abs(float(self.at(s.flow)) - s.value) / (s.value if self.power_law else 1)
            for s in self.samples
        )

    def outside(self, flow: float) -> list[str]:
        low, high = self.span
        inside = low / _REACH <= flow <= high * _REACH
        tested = f"the tested {3600 * low:.0f}-{3600 * high:.0f} m³/h"
        return [] if inside else [outside_range(tested)]


def side_of(result: Result) -> Side:
    """The stream against whose flow a result is plotted."""
    return "exhaust" if result.part == "exhaust" else "supply"


def curves_of(tests: Tests[RecuperatorCase]) -> dict[Result, Curve]:
    """Of the dry efficiency and both pressure drops, if each was read at flows that differ."""
    found = {}
    readings = [(case, values_of(rows, MEASURED)) for case, rows in tests.values()]
    flows = [3600 * read["supply", "volume_flow"] for _, read in readings]
    reference = float(f"{math.exp(np.log(flows).mean()):.1g}") / 3600
    for result in (EFFICIENCY, *(Result(side, "pressure_drop") for side in SIDES)):
        samples = [
            Sample(
                case,
                read[side_of(result), "volume_flow"],
                read[result],
                not balance_fault(case, read),
            )
            for case, read in readings
            if result in read and (result != EFFICIENCY or _is_dry(read))
        ]
        logs = np.log([sample.flow / reference for sample in samples])
        if not samples or np.ptp(logs) < math.log(_LEAST_SPAN):
            continue
        values, power_law = np.array([sample.value for sample in samples]), result != EFFICIENCY
        slope, level = np.polyfit(logs, np.log(values) if power_law else values, 1).tolist()
        found[result] = Curve(
            samples, reference, math.exp(level) if power_law else level, slope, power_law
        )
    return found


def fitted_rows(case: RecuperatorCase, tests: Tests[RecuperatorCase]) -> list[Row]:
    """The tested pack at the case's own air, wet or dry. Tests of another geometry do not count."""
    tests = {name: test for name, test in tests.items() if test[0].geometry == case.geometry}
    if not tests or any(case.stream(side).flow is None for side in SIDES):
        return []
    curves, inlets = curves_of(tests), inlets_of(case)
    drops, notes = {}, {}
    for side in SIDES:
        if curve := curves.get(result := Result(side, "pressure_drop")):
            drops[side] = float(curve.at(inlets[side].volume_flow))
            notes[result] = curve.outside(inlets[side].volume_flow)
    if EFFICIENCY not in curves:
        rows = [
            row
            for row in performance_rows(FIT, inlets, {}, drops)
            if (row.part, row.quantity) in notes
        ]
        doubts: list[str] = []
    else:
        exchanger, doubts = calibrated(case, curves[EFFICIENCY])
        rows = rating_rows(FIT, case, exchanger, drops)
    return [row.noted(*notes.get(Result(row.part, row.quantity), doubts)) for row in rows]


def calibrated(case: RecuperatorCase, curve: Curve) -> tuple[Recuperator, list[str]]:
    """With the conductance that the curve implies, and the doubts on it.

    That is read off for the test's own air and ratio of flows, at the case's mean mass flow.
    """
    inlets = inlets_of(case)
    nearest = min(curve.samples, key=lambda s: abs(math.log(s.flow / inlets["supply"].volume_flow)))
    tested = inlets_of(nearest.case)
    scale = math.sqrt(math.prod(inlets[side].dry_flow / tested[side].dry_flow for side in SIDES))
    tested = {side: own._replace(dry_flow=scale * own.dry_flow) for side, own in tested.items()}
    flow = tested["supply"].volume_flow
    on_rig = Recuperator(case.geometry.layout, tested, case.geometry.pack)
    on_rig = on_rig.with_dry_efficiency(float(curve.at(flow)))
    doubts = curve.outside(flow)
    doubts += ["rests on tests that fail their balance"] * any(
        not s.balanced for s in curve.samples
    )
    return replace(on_rig, inlets=inlets), doubts


def _is_dry(read: Mapping[tuple[str, str], float]) -> bool:
    latent = read.get(("all", "condensate_flow"), 0.0) * _LATENT_HEAT
    return latent <= _DRY_BELOW * read.get(("all", "duty"), 0.0)
