"""What a plate report says of its fitted correlation, its calibration and its conventions."""

from collections.abc import Sequence

from hxflow.postproc.report.content import Block, Section, Table, Text
from hxflow.postproc.results.quantities import number, percent, show
from hxflow.postproc.results.table import Row, method_label
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.solvers.correlations.chevron import Correlation
from hxflow.solvers.correlations.chevron_fit import Sample, fit_sides
from hxflow.workflow.kinds.plate.design import Design
from hxflow.workflow.kinds.plate.fit_checks import tested_sentence
from hxflow.workflow.kinds.plate.fit_table import read_samples, samples_in
from hxflow.workflow.kinds.plate.rating import phrase_of
from hxflow.workflow.tables.reading import read_table


def fit_samples(design: Design, rows: Sequence[Row]) -> list[Sample]:
    case = design.case
    if case.models.fit:
        return read_samples(read_table(case.models.fit, key="models.fit"))
    return samples_in(rows, case.cfd.solver[0]) if case.cfd else []


def own_correlation_section(design: Design, samples: Sequence[Sample]) -> list[Section]:
    blocks: list[Block] = []
    if samples:
        blocks += _fit_tables(samples)
    if samples and not design.case.models.fit:
        blocks.append(
            Text(
                "These cells are saved as cell-fit.csv. To rate or size any pack of this plate "
                "with the fit, copy that file beside a case and add `models: {fit: cell-fit.csv}`."
            )
        )
    if calibration := design.calibration:
        origin = "They were given in the case file."
        if design.table:
            origin = (
                f"{tested_sentence(design.table)} There are {calibration.count} measured values, "
                f"and the root-mean-square error is {percent(round(calibration.rms_error, 5))}. "
                "Agreement with those measurements is therefore no validation."
            )
        blocks.append(
            Text(
                f"The calibrated model is {phrase_of(calibration.base.name)} with factors of "
                f"{number(calibration.nusselt)} on Nu and {number(calibration.friction)} on f. "
                f"{origin}"
            )
        )
    return [Section("A correlation for this plate", blocks)] if blocks else []


def basis_section(design: Design, correlations: Sequence[Correlation]) -> Section:
    pack = design.exchanger
    sides = {
        "Channels": [str(pack.channels(side)) for side in SIDES],
        "Passes": [str(pack.stream(side).passes) for side in SIDES],
        "Mean gap": [show("length", pack.plate.for_side(side).mean_gap) for side in SIDES],
        "Hydraulic diameter": [show("length", pack.channel(side).diameter) for side in SIDES],
        "Properties taken at": [
            show("temperature", design.rating.mean_temperature(s), 3) for s in SIDES
        ],
        "Mean velocity in a channel": [
            show("velocity", pack.channel_flow(s) / f.fluid.density / pack.channel(s).flow_area, 3)
            for s, f in design.rating.films.items()
        ],
        "Velocity in the port": [
            show("velocity", pack.stream(s).mass_flow / f.fluid.density / pack.port_area, 3)
            for s, f in design.rating.films.items()
        ],
        "Fouling (m² K/W)": [number(pack.stream(side).fouling, 3) for side in SIDES],
    }
    conventions = (
        f"The {pack.plates - 2} inner plates have {show('area', pack.area)} between the ports’ "
        f"rims, at an enlargement φ of {number(pack.plate.enlargement)}, and the stack is "
        f"{show('length', pack.length, 3)} long. For every method Re, Nu and the Darcy friction "
        "factor are on the hydraulic diameter 2b/φ and the developed area. Friction acts over the "
        f"port distance, and each pass loses {pack.port_loss:g} velocity heads in its ports."
    )
    models = [
        [method_label(c.name), _gives(c), str(c.validity), c.validity.source] for c in correlations
    ]
    blocks: list[Block] = [
        Text(conventions),
        Table(["", "Hot", "Cold"], [[name, *values] for name, values in sides.items()]),
        Table(["Correlation", "Gives", "Range", "Source"], models),
    ]
    return Section("Conventions and correlations", blocks, folded=True)


def _gives(correlation: Correlation) -> str:
    laws = {"f": correlation.friction, "Nu": correlation.nusselt}
    return ", ".join(name for name, law in laws.items() if law)


def _fit_tables(samples: Sequence[Sample]) -> list[Table]:
    fits = fit_sides(samples)
    named = (
        {"Both": fits["hot"]}
        if fits["hot"] == fits["cold"]
        else {s.title(): fits[s] for s in SIDES}
    )
    formulas = [
        [
            name,
            f"{fit.a:.4g} / Re + {fit.b:.4g} / Re^{fit.n:.3f}",
            f"± {percent(round(fit.friction_error, 5))}",
            f"{fit.c:.4g} Re^{fit.m:.3f} Pr^{fit.p:.3f}",
            f"± {percent(round(fit.nusselt_error, 5))}",
        ]
        for name, fit in named.items()
    ]
    note = "The uncertainty combines the 95 % interval of the points’ scatter with their own."
    lines = []
    for sample in samples:
        fit = fits[sample.side or "hot"]
        line = [
            (sample.side or "both").title(),
            number(sample.reynolds, 3),
            number(sample.prandtl, 3),
        ]
        for value, error, fitted in (
            (sample.friction, sample.friction_error, fit.friction(sample.reynolds)),
            (sample.nusselt, sample.nusselt_error, fit.nusselt(sample.reynolds, sample.prandtl)),
        ):
            line += [
                number(value) + (f" ± {number(value * error, 2)}" if error else ""),
                number(fitted),
            ]
        lines.append(line)
    header = ["Side", "Darcy friction factor", "Uncertainty", "Nusselt number", "Uncertainty"]
    return [
        Table(header, formulas, "The fit.", [note]),
        Table(["Side", "Re", "Pr", "f", "f, fitted", "Nu", "Nu, fitted"], lines, "Its points."),
    ]
