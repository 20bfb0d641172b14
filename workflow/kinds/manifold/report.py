"""A manifold's report: the flow distribution, the starved branches and the pressure drop."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.lengths import mm
from hxflow.geometry.sections import Round
from hxflow.geometry.sections import Section as Shape
from hxflow.postproc.fields.run import Run
from hxflow.postproc.report.comparison import comparison_table, headline, ranked, stated_by
from hxflow.postproc.report.content import Block, Headline, Level, Report, Section, Table, Text
from hxflow.postproc.results.leading import lead
from hxflow.postproc.results.quantities import QUANTITIES, listed, number, percent, show
from hxflow.postproc.results.table import (
    MEASURED,
    MODEL_LABELS,
    SOLVERS,
    Row,
    method_label,
    method_phrase,
    select,
)
from hxflow.solvers.analytical.maldistribution import worst_branch
from hxflow.solvers.analytical.manifold.flow import NoDistribution
from hxflow.solvers.analytical.manifold.models import MODELS, solve_models
from hxflow.workflow.kinds.manifold.cfd import meshed_part
from hxflow.workflow.kinds.manifold.checks import manifold_checks
from hxflow.workflow.kinds.manifold.figures import flow_panels, flow_plot, pressure_plot
from hxflow.workflow.kinds.manifold.results import EVEN, STARVED, TOTALS, ByMethod, profile
from hxflow.workflow.kinds.manifold.schema import ManifoldCase

_MOST_TABULATED = 60
_MOST_PANELS = 6
_LEAST_REAL_RSD = 0.01
_LAYOUTS = {
    "dividing": "Dividing header",
    "combining": "Combining header",
    "U": "U manifold",
    "Z": "Z manifold",
    "T": "Centre-fed header",
}
_DROPS = {
    "dividing": "from the header's inlet to the branches' free ends",
    "combining": "from the still fluid round the branches' ends to the header's outlet",
    "U": "from the header's inlet to the collector's outlet",
    "Z": "from the header's inlet to the collector's outlet",
    "T": "from the nozzle to the branches' free ends",
}
_SCATTER = (
    "Real branches differ within their manufacturing tolerances. The relative standard deviation "
    "(RSD) of their flows is therefore seldom under 1 to 3 %, however even the prediction."
)
_STEP = (
    "Only a short piece of each branch is meshed. The step in its pressure is the resistance that "
    "replaces the rest of the branch."
)


def manifold_report(
    case: ManifoldCase, rows: Sequence[Row], runs: Sequence[Run], folder: Path
) -> Report:
    count = case.geometry.branches.count
    by_method = _by_method(rows)
    ratios = {m: profile(own, "branch", "flow_ratio", count)[0] for m, own in by_method.items()}
    ratios = {method: values for method, values in ratios.items() if np.isfinite(values).any()}
    leader = lead(row for row in rows if row.method in ratios)
    if not (best := leader.method):
        return Report(subtitle=_subtitle(case), answer="No method gave a flow distribution.")

    flows: list[Block] = [
        *_warnings(ratios),
        *[Text(_SCATTER)] * bool(np.std(ratios[best]) < _LEAST_REAL_RSD),
        flow_plot(by_method, count, folder / "branch-flows.svg"),
        _totals(case, rows),
        *_deviations(ratios),
    ]
    trusted = {method: ratios[method] for method in ratios if method not in leader.passed_over}
    answer = _answer(best, rows, ratios[best]) + _disagreement(best, by_method, trusted)
    return Report(
        subtitle=_subtitle(case),
        answer=" ".join([answer, *leader.sentences]),
        headlines=[
            headline(rows, "all", "flow_rsd", "Relative standard deviation (RSD) of the flows"),
            replace(_worst(best, ratios[best]), doubtful=bool(leader.warnings)),
            headline(rows, "all", "pressure_drop"),
        ],
        checks=manifold_checks(case, rows, runs),
        sections=[
            Section("Flow distribution", flows),
            Section(
                "Header pressure", [pressure_plot(case.flow, by_method, folder / "pressure.svg")]
            ),
            Section(
                "Branch by branch", [_branch_table(case, by_method, ratios, best)], folded=True
            ),
            Section("Methods", list(_methods(case, runs)), folded=True),
            *(Section(run.label, [Text(_STEP)]) for run in runs if run.problem.porous_jumps),
        ],
    )


def designs_report(
    points: Mapping[str, tuple[ManifoldCase, Sequence[Row]]], folder: Path
) -> Report:
    """The branch flows of a sweep's best points, and first of those that were measured."""
    measured_first = sorted(
        points.items(), key=lambda item: not select(item[1][1], method=MEASURED)
    )
    panels = {
        label: (_by_method(rows), case.geometry.branches.count)
        for label, (case, rows) in measured_first[:_MOST_PANELS]
    }
    if len(panels) < 2:
        return Report()
    blocks: list[Block] = [flow_panels(panels, folder / "branch-flows-by-point.svg")]
    if len(panels) < len(points):
        blocks.append(
            Text(f"These are {len(panels)} of {len(points)} points. results.csv has all.")
        )
    return Report(sections=[Section("Branch flows by point", blocks)])


def _totals(case: ManifoldCase, rows: Sequence[Row]) -> Table:
    table = comparison_table(rows, [("all", name) for name in TOTALS], "Evenness and pressure drop")
    meanings = [
        "RSD, the relative standard deviation, is the standard deviation of the branch flows over "
        "their mean. Non-uniformity is 1 − lowest flow / highest flow.",
        f"The pressure drop is static, {_DROPS[case.geometry.layout]}.",
    ]
    return replace(table, notes=[*table.notes, *meanings])


def _by_method(rows: Sequence[Row]) -> dict[str, list[Row]]:
    methods = dict.fromkeys(row.method for row in ranked(rows))
    return {method: select(rows, method=method) for method in methods}


def _subtitle(case: ManifoldCase) -> str:
    manifold, stream = case.geometry.manifold, case.stream
    bundle = manifold.branches
    tapered = any(h.taper and h.taper.end_height < h.section.height for h in manifold.headers)
    size = "several bores" if bundle.diameters else _size(bundle.section)
    fluid = stream.fluid if isinstance(stream.fluid, str) else "fluid"
    return (
        f"{_LAYOUTS[manifold.layout]} of {_size(manifold.header.section)}"
        f"{', tapered,' if tapered else ''} with {bundle.count} "
        f"branch{'es' if bundle.count > 1 else ''} of {size}; "
        f"{show('volume_flow', stream.volume_flow, 3)} of {fluid} at "
        f"{show('temperature', stream.temperature, 3)}"
    )


def _size(section: Shape) -> str:
    if isinstance(section, Round):
        return mm(section.diameter)
    return f"{mm(section.width)} by {mm(section.height)}"


def _answer(method: str, rows: Sequence[Row], ratios: Floats) -> str:
    drop = stated_by(rows, method, ("all", "pressure_drop"))
    spread = float(np.abs(ratios - 1).max())
    measured = _measured_unevenness(rows)
    if spread <= EVEN:
        state = f"every branch is within {_share(max(spread, 1e-3))} of the mean"
        state = f"{state} flow" if measured else f"the flow is even: {state}"
    else:
        low, high = (
            f"{_share(ratios[i])} in branch {i + 1}" for i in (ratios.argmin(), ratios.argmax())
        )
        state = f"the flow is uneven: from {low} to {high}, relative to the mean"
    opening = f"According to {method_phrase(method)}, {state}."
    if measured and spread <= EVEN:
        opening += f" The measured flow is uneven, however: its {listed(measured)}."
    faults = (text for text, _ in _faults(ratios))
    return " ".join([opening, *faults, f"The pressure drop is {drop}."])


def _measured_unevenness(rows: Sequence[Row]) -> list[str]:
    """The measured figures that no flow within `EVEN` of its mean can have."""
    clauses = {
        "flow_non_uniformity": (
            1 - (1 - EVEN) / (1 + EVEN),
            "lowest branch gets {} less than its highest",
        ),
        "flow_rsd": (EVEN, "RSD is {}"),
    }
    return [
        clause.format(_share(row.value))
        for quantity, (most, clause) in clauses.items()
        for row in select(rows, method=MEASURED, quantity=quantity)
        if row.value > most
    ]


def _disagreement(best: str, by_method: ByMethod, ratios: Mapping[str, Floats]) -> str:
    """A sentence if the best method gives an even flow, and another valid one does not."""
    spreads = {
        method: float(np.nanmax(np.abs(values - 1)))
        for method, values in ratios.items()
        if method == best or not by_method[method][0].out_of_range
    }
    worst = max(spreads, key=spreads.__getitem__)
    if not spreads[best] <= EVEN < spreads[worst]:
        return ""
    return (
        f" According to {method_phrase(worst)}, however, one branch is "
        f"{_share(spreads[worst])} from the mean."
    )


def _faults(ratios: Floats) -> Iterator[tuple[str, Level]]:
    if (backwards := np.flatnonzero(ratios < 0) + 1).size:
        yield f"The flow runs backwards in {_branches(backwards.tolist())}.", "bad"
    if (starved := np.flatnonzero((ratios >= 0) & (ratios < STARVED)) + 1).size:
        verb = "is" if len(starved) == 1 else "are"
        named = _branches(starved.tolist()).capitalize()
        yield f"{named} {verb} starved, with under {percent(STARVED)} of the mean flow.", "caution"


def _warnings(ratios: Mapping[str, Floats]) -> list[Text]:
    """One notice for each finding, with the methods that make it."""
    finders: dict[tuple[str, Level], list[str]] = {}
    for method, values in ratios.items():
        for fault in _faults(values):
            finders.setdefault(fault, []).append(method_label(method))
    return [Text(f"{listed(methods)}: {text}", level) for (text, level), methods in finders.items()]


def _branches(numbers: list[int]) -> str:
    """`branch 3`, or `branches 1 to 4 and 9`."""
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    spans = [[f"{r[0]} to {r[-1]}"] if len(r) > 2 else list(map(str, r)) for r in runs]
    words = [word for span in spans for word in span]
    words = [*words[:8], "others"] if len(words) > 9 else words
    return f"branch{'es' if len(numbers) > 1 else ''} {listed(words)}"


def _share(ratio: float) -> str:
    return f"{100 * ratio:.1f} %".replace("-", "−")


def _signed(fraction: float) -> str:
    return f"{100 * fraction:+.1f} %".replace("-", "−")


def _worst(method: str, ratios: Floats) -> Headline:
    worst = worst_branch(ratios)
    detail = f"{_signed(ratios[worst - 1] - 1)} from the mean flow\n{method_label(method)}"
    return Headline("Worst branch", f"No. {worst}", detail)


def _deviations(ratios: Mapping[str, Floats]) -> list[Table]:
    """Each method's branch flows against those of the first: measured, or else by CFD."""
    (name, reference), *others = ratios.items()
    if name not in (MEASURED, *SOLVERS) or not others:
        return []
    lines = []
    for method, values in others:
        gaps = values - reference
        worst, typical = int(np.nanargmax(np.abs(gaps))), np.sqrt(np.nanmean(gaps**2))
        lines.append([method_label(method), _signed(gaps[worst]), str(worst + 1), _share(typical)])
    header = ["Method", "Largest difference", "In branch", "Root mean square"]
    caption = f"Branch flows against {method_phrase(name, ratios)}, in per cent of the mean flow"
    return [Table(header, lines, caption)]


def _branch_table(
    case: ManifoldCase, by_method: ByMethod, ratios: Mapping[str, Floats], best: str
) -> Table:
    tubes = case.geometry.manifold.tubes
    flows = profile(by_method[best], "branch", "volume_flow", len(tubes))[0]
    unit, worst = QUANTITIES["volume_flow"].unit_for(flows), worst_branch(flows) - 1
    shown = sorted({*np.linspace(0, len(tubes) - 1, _MOST_TABULATED).round().astype(int), worst})
    lines = [
        [
            str(i + 1),
            f"{1e3 * tubes[i].x:.6g}",
            *(
                _share(v[i]).removesuffix(" %") if np.isfinite(v[i]) else "–"
                for v in ratios.values()
            ),
            unit.digits(flows[i]),
        ]
        for i in shown
    ]
    header = [
        "Branch",
        "Position\nmm",
        *(f"{method_label(method)}\n% of the mean" for method in ratios),
        f"{method_label(best)}\n{unit.symbol}",
    ]
    notes = ["results.csv has every branch."] if len(shown) < len(tubes) else []
    return Table(header, lines, "", notes, [shown.index(worst)])


def _methods(case: ManifoldCase, runs: Sequence[Run]) -> Iterator[Block]:
    flow = case.flow
    ratio = flow.branches.area.sum() / flow.manifold.header.section.area
    yield Text(
        f"The Reynolds number is {number(flow.header_reynolds(), 3)} in the header and "
        f"{number(float(flow.branches.reynolds(flow.mean_flow).mean()), 3)} in a mean branch. "
        f"The branches' area is {number(ratio, 3)} times the header's. The 1-D models take "
        f"a momentum coefficient θ of {flow.dividing_momentum:g} where flow leaves a header and "
        f"{flow.combining_momentum:g} where it joins one, and Churchill's friction factor."
    )
    results = solve_models(flow)
    omissions = [
        f"{method_label(name)} is left out: it {result}."
        for name, result in results.items()
        if isinstance(result, NoDistribution)
    ]
    lines = [
        [method_label(name), MODELS[name].validity.source, str(MODELS[name].validity) or "–"]
        for name in results
    ]
    yield Table(["Model", "Description and source", "Range"], lines, notes=omissions)
    if runs:
        meshed, model = meshed_part(case), runs[0].problem.turbulence
        rest = (
            " A thin resistance in each branch, which depends on that branch's flow, replaces "
            "the losses that are not meshed."
        )
        yield Text(
            f"The CFD is steady and {'' if model == 'laminar' else 'uses '}{MODEL_LABELS[model]}. "
            f"It meshes {mm(meshed.branch_length)} of each branch's "
            f"{mm(flow.manifold.branches.length)}."
            f"{rest if runs[0].problem.porous_jumps else ''} Branch flows are sums of face fluxes. "
            "Straight pipe is added at the header's open end, and its friction is subtracted."
        )
