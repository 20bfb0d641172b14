"""The order of trust of the methods, and the checks of one operating point."""

from collections.abc import Sequence
from dataclasses import replace

from hxflow.postproc.report.content import Check
from hxflow.postproc.results.leading import best_first
from hxflow.postproc.results.quantities import listed, percent, show
from hxflow.postproc.results.table import (
    MEASURED,
    Row,
    method_label,
    method_phrase,
    select,
    values_of,
)
from hxflow.solvers.analytical.recuperator.rating import Recuperator
from hxflow.workflow.kinds.base import Result
from hxflow.workflow.kinds.recuperator.annual import read_weather
from hxflow.workflow.kinds.recuperator.fits import EFFICIENCY, FIT
from hxflow.workflow.kinds.recuperator.rating import NETWORK
from hxflow.workflow.kinds.recuperator.results import key_results
from hxflow.workflow.kinds.recuperator.rig import Readings
from hxflow.workflow.kinds.recuperator.schema import RecuperatorCase
from hxflow.workflow.kinds.recuperator.validate import exchanger_of
from hxflow.workflow.tables.weather import HOURS_IN_A_YEAR

_POINTS, _SHARE = 0.03, 0.2  # how near a prediction should come to a test
_LONGEST_STEP = 6.0  # h between outdoor temperatures that still show the night's cold


def by_trust(rows: Sequence[Row], result: Result) -> list[Row]:
    """Tests of the real pack come before any result that depends on its dimensions."""
    measured = select(rows, method=MEASURED, part=result.part, quantity=result.quantity)
    return [*measured, *best_first(rows, result, calibrated=FIT)]


def source(method: str) -> str:
    known = {MEASURED: "as measured", FIT: "from the fit to the tests"}
    return known.get(method, f"by {method_phrase(method)}")


def best_rating(case: RecuperatorCase, rows: Sequence[Row]) -> tuple[str, Readings, Recuperator]:
    """The most trusted method that has rated the plate, which a measurement has not."""
    method = by_trust(rows, Result("all", "min_wall_temperature"))[0].method
    rated, exchanger = values_of(rows, method), exchanger_of(case)
    if method != NETWORK:
        inlets = {
            side: own._replace(dry_flow=own.dry_flow * rated[side, "mass_flow"] / own.mass_flow)
            for side, own in exchanger.inlets.items()
        }
        conductance = rated["all", "conductance"]
        exchanger = replace(exchanger, inlets=inlets, given_ua=conductance, lumped=False)
    return method, rated, exchanger


def recuperator_checks(case: RecuperatorCase, rows: Sequence[Row]) -> list[Check]:
    frost = _frost(*best_rating(case, rows))
    return [frost, *_weather(case, rows), *_shape(case), *_agreement(case, rows)]


def _weather(case: RecuperatorCase, rows: Sequence[Row]) -> list[Check]:
    if case.annual is None:
        return []
    weather, findings = read_weather(case.annual.weather), []
    if any(row.has("partial_year") for row in rows):
        findings.append(
            f"The weather covers {weather.hours.sum():.0f} of a year’s {HOURS_IN_A_YEAR} hours, "
            "and the annual results are not scaled up."
        )
        if weather.step is None and (weather.hours == 1).all():
            findings.append("Without time stamps or a column of hours, each line counts as one.")
    step = weather.step or 0.0
    if step > 24 or (step > _LONGEST_STEP and select(rows, quantity="frost_limit")):
        findings.append(
            f"The weather has one temperature for every {step:.0f} hours. Such means hide the "
            "coldest and the warmest hours, and with them some of the preheating."
        )
    return [Check("Weather", "caution", " ".join(findings))] if findings else []


def _frost(method: str, rated: Readings, exchanger: Recuperator) -> Check:
    coldest = show("temperature", rated["all", "min_wall_temperature"], 2)
    wet, frozen = rated["all", "wet_share"], rated["all", "frost_share"]
    limit = exchanger.frost_limit() if exchanger.difference > 0 else None
    begins = f" Frost begins at {show('temperature', limit, 2)} outdoors." if limit else ""
    if frozen:
        finding = (
            f"Water freezes on {percent(frozen)} of the plate, which falls to {coldest}. The "
            f"results hold only until the ice has grown.{begins} Preheat the supply air to that, "
            "or lower its flow."
        )
        return Check("Frost", "caution", finding, method_label(method))
    state = (
        f"{percent(wet)} of the plate is wet, so it needs a drain" if wet else "The plate is dry"
    )
    if not any(inlet.state.humidity_ratio for inlet in exchanger.inlets.values()):
        finding = "No humidity is given, so the air is taken as dry. Real air may condense."
        return Check("Frost", "unknown" if exchanger.difference else "good", finding)
    finding = f"{state}. Its coldest part is at {coldest}.{begins}"
    return Check("Frost", "good", finding, method_label(method))


def _shape(case: RecuperatorCase) -> list[Check]:
    finding = (
        "The plate’s shape is a stand-in for one that is unknown. The CFD and the models describe "
        "the stand-in, so their deviation from a test includes the difference in shape."
    )
    return [Check("Plate’s shape", "caution", finding)] if case.geometry.stand_in else []


def gap(row: Row, reference: Row) -> tuple[str, bool]:
    """Return the deviation from the reference as text, and whether it is within tolerance."""
    if row.quantity == EFFICIENCY.quantity:
        deviation, limit, unit = row.value - reference.value, _POINTS, "points"
    else:
        deviation, limit, unit = row.value / reference.value - 1, _SHARE, "%"
    return f"{100 * deviation:+z.1f} {unit}".replace("-", "−"), abs(deviation) <= limit


def _agreement(case: RecuperatorCase, rows: Sequence[Row]) -> list[Check]:
    """Compare trusted CFD, or else the network model, with the tests."""
    gaps, subject, basis = {}, "", ""
    for result in key_results(case):
        ranked = by_trust(rows, result)
        predicted = [row for row in ranked if row.method not in (MEASURED, FIT)]
        compared = result == EFFICIENCY or result.quantity in ("pressure_drop", "volume_flow")
        if compared and predicted and ranked[0] is not predicted[0]:
            name = result.quantity.replace("_", " ")
            gaps[name if result.part == "all" else f"{result.part} {name}"] = gap(
                predicted[0], ranked[0]
            )
            subject = method_label(predicted[0].method)
            basis = "the test" if ranked[0].method == MEASURED else "the fit to the tests"
    if not gaps:
        return []
    finding = (
        f"Against {basis}: {listed([f'{name} {text}' for name, (text, _) in gaps.items()])}. "
        f"Within {100 * _POINTS:g} points and {100 * _SHARE:g} % would count as agreement."
    )
    close = all(small for _, small in gaps.values())
    return [Check("Agreement", "good" if close else "caution", finding, subject)]
