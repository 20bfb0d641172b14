"""Curves through a rig's points, and the rating that they give at other conditions."""

import math

import numpy as np

from hxflow.geometry.recuperator.dimensions import SIDES, Side
from hxflow.postproc.results.flags import outside_range
from hxflow.postproc.results.table import MEASURED, Row, values_of
from hxflow.solvers.analytical.recuperator.rating import Recuperator
from hxflow.solvers.analytical.recuperator.rig import Curve, Sample, calibrated, fit_curve, is_dry
from hxflow.solvers.correlations.flat_gaps import IN_GAPS
from hxflow.workflow.kinds.base import Result, Tests
from hxflow.workflow.kinds.recuperator.rating import rating_rows
from hxflow.workflow.kinds.recuperator.results import performance_rows
from hxflow.workflow.kinds.recuperator.rig import fails_balance
from hxflow.workflow.kinds.recuperator.schema import RecuperatorCase
from hxflow.workflow.kinds.recuperator.validate import inlets_of

FIT = "fit"
EFFICIENCY = Result("all", "temperature_efficiency")

_REACH = 1.02  # beyond the tested flows


def side_of(result: Result) -> Side:
    """The stream against whose flow a result is plotted."""
    return "exhaust" if result.part == "exhaust" else "supply"


def curves_of(tests: Tests[RecuperatorCase]) -> dict[Result, Curve]:
    """Fit the dry efficiency and both pressure drops, where each was read at different flows."""
    curves = {}
    readings = [(case, values_of(rows, MEASURED)) for case, rows in tests.values()]
    flows = [3600 * read["supply", "volume_flow"] for _, read in readings]
    reference = float(f"{math.exp(np.log(flows).mean()):.1g}") / 3600
    for result in (EFFICIENCY, *(Result(side, "pressure_drop") for side in SIDES)):
        samples = [
            Sample(
                inlets_of(case),
                read[side_of(result), "volume_flow"],
                read[result],
                not fails_balance(case, read),
            )
            for case, read in readings
            if result in read
            and (
                result != EFFICIENCY
                or is_dry(*(read.get(("all", q), 0.0) for q in ("condensate_flow", "duty")))
            )
        ]
        if curve := fit_curve(samples, reference, power_law=result != EFFICIENCY):
            curves[result] = curve
    return curves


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
            notes[result] = _outside(curve, inlets[side].volume_flow)
    if EFFICIENCY not in curves:
        rows = [
            row
            for row in performance_rows(FIT, inlets, {}, drops)
            if (row.part, row.quantity) in notes
        ]
        warnings: list[str] = []
    else:
        geometry, curve = case.geometry, curves[EFFICIENCY]
        unrated = Recuperator(
            geometry.layout, inlets, geometry.pack, correlation=IN_GAPS[case.correlation]
        )
        exchanger, flow = calibrated(unrated, curve)
        warnings = _outside(curve, flow)
        if not all(sample.balanced for sample in curve.samples):
            warnings.append("rests on tests that fail their balance")
        rows = rating_rows(FIT, case, exchanger, drops)
    return [row.noted(*notes.get(Result(row.part, row.quantity), warnings)) for row in rows]


def _outside(curve: Curve, flow: float) -> list[str]:
    low, high = curve.span
    inside = low / _REACH <= flow <= high * _REACH
    return [] if inside else [outside_range(f"the tested {3600 * low:.0f}-{3600 * high:.0f} m³/h")]
