"""Whether the data of a case's fluids can rule out that they boil or freeze."""

from collections.abc import Iterator, Sequence

from hxflow.postproc.report.content import Check
from hxflow.postproc.results.table import Row
from hxflow.solvers.properties.fluids import named_fluid
from hxflow.workflow.case.fields import Model
from hxflow.workflow.case.schema import Case, Inflow


def fluid_checks(case: Case, rows: Sequence[Row] = ()) -> list[Check]:
    """A fluid is taken to reach the warmest inlet or outlet, as it may at the wall."""
    sections = list(_sections(case))
    given = [getattr(section, "temperature", None) for section in sections]
    given += [row.value for row in rows if row.quantity == "outlet_temperature"]
    warmest = max((value for value in given if isinstance(value, float)), default=None)
    findings = []
    for section in sections:
        fluid, pressure = getattr(section, "fluid", None), getattr(section, "pressure", None)
        if isinstance(section, Inflow | Case) and isinstance(fluid, str) and pressure and warmest:
            findings += named_fluid(fluid).cautions(warmest, pressure)
    if not findings:
        return []
    advice = "Check with its supplier's data that it stays liquid."
    return [Check("Boiling and freezing", "caution", " ".join([*dict.fromkeys(findings), advice]))]


def _sections(value: object) -> Iterator[Model]:
    if isinstance(value, Model):
        yield value
        value = dict(value)
    for inner in value.values() if isinstance(value, dict) else ():
        yield from _sections(inner)
