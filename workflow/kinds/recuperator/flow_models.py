"""A sweep over `cfd.turbulence`: the flow models side by side with the measurements."""

from collections.abc import Sequence
from dataclasses import replace

from hxflow.postproc.report.comparison import comparison_table, stated
from hxflow.postproc.report.content import Headline, Report, Section
from hxflow.postproc.results.leading import best_first, distrusted
from hxflow.postproc.results.quantities import listed, show
from hxflow.postproc.results.table import MEASURED, SOLVERS, Row, method_label, select
from hxflow.workflow.kinds.recuperator.checks import by_trust, gap, source
from hxflow.workflow.kinds.recuperator.fits import EFFICIENCY, FIT
from hxflow.workflow.kinds.recuperator.results import key_results
from hxflow.workflow.kinds.recuperator.schema import RecuperatorCase

Points = Sequence[tuple[RecuperatorCase, Sequence[Row]]]

_NAMES = {"laminar": "laminar", "k-epsilon": "k-ε", "sst": "SST", "auto": "auto"}


def cfd_name(case: RecuperatorCase) -> str:
    model = case.settings.turbulence
    return "CFD" if model == "auto" else f"CFD, {_NAMES[model]}"


def flow_models_report(points: Points) -> Report:
    """Empty unless the points differ in their flow model alone."""
    plain = [case.model_copy(update={"cfd": None}) for case, _ in points]
    names = [cfd_name(case) for case, _ in points if case.cfd]
    if len(set(names)) != len(points) or len(points) < 2 or any(c != plain[0] for c in plain):
        return Report()
    case, everything = points[0][0], [row for _, rows in points for row in rows]
    tested = [row for row in everything if row.method == MEASURED]
    tested = tested or select(points[0][1], method=FIT)
    order = list(_NAMES)
    solved = {
        cfd_name(own): [row for row in rows if row.method in SOLVERS]
        for own, rows in sorted(points, key=lambda p: order.index(p[0].settings.turbulence))
    }
    # Each run takes the place of a method, under a number whose label is its name.
    renamed = [replace(r, method=str(i)) for i, rows in enumerate(solved.values()) for r in rows]
    reference = [replace(row, method=MEASURED) for row in tested]
    labels = {str(i): name for i, name in enumerate(solved)}
    if tested:
        labels[MEASURED] = method_label(tested[0].method)
    caption, columns = "One mesh, each flow model", key_results(case)
    table = comparison_table(
        [*reference, *renamed], columns, caption, labels=labels, with_spread=False
    )

    test, headlines, phrases = by_trust(tested, EFFICIENCY), [], []
    for name, rows in solved.items():
        faults = distrusted(rows)
        for row in select(rows, quantity=EFFICIENCY.quantity):
            deviation, untrusted = gap(row, test[0])[0] if test else "", row.method in faults
            headlines.append(Headline(name, stated(row), deviation, untrusted))
            value = show(row.quantity, row.value, 3)
            phrases += [] if untrusted else [f"{value} ({name.removeprefix('CFD, ')})"]
    headlines.sort(key=lambda headline: headline.doubtful)
    answer = f"CFD gives a temperature efficiency of {listed(phrases)}" if phrases else ""
    modelled = [] if phrases else best_first(points[0][1], EFFICIENCY, calibrated=FIT)
    if headlines and (first := test or modelled):
        value, method = show(EFFICIENCY.quantity, first[0].value, 3), first[0].method
        headlines.insert(
            0, Headline(method_label(method), stated(first[0]), "Temperature efficiency")
        )
        answer = f"The temperature efficiency is {value} {source(method)}"
        answer += f". CFD gives {listed(phrases)}" if phrases else ""
    shape = " The plate’s shape is a stand-in." * case.geometry.stand_in
    sections = [Section("Flow models", [replace(table, faint=())])]
    return Report(answer=answer and f"{answer}.{shape}", headlines=headlines, sections=sections)
