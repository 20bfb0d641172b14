"""The bank, its coefficients and its methods, in words and tables."""

from collections.abc import Iterator, Sequence

from hxflow.geometry.lengths import mm
from hxflow.postproc.report.content import Block, Table, Text
from hxflow.postproc.results.quantities import number, percent, show
from hxflow.postproc.results.table import Row, method_label, select
from hxflow.solvers.analytical.manifold.models import MODELS
from hxflow.solvers.analytical.tube_bank.rating import Rating
from hxflow.solvers.correlations.tube_bank import correlations, drop_correlation
from hxflow.workflow.kinds.tube_bank.cfd import SIDEWAYS_RESISTANCE
from hxflow.workflow.kinds.tube_bank.rating import Sharing, banks
from hxflow.workflow.kinds.tube_bank.schema import TubeBankCase

_LINKS = {
    "mixing-chamber": "mixing chambers",
    "nested-bends": "nested bends",
    "same-order": "bends that keep the rows' order",
}


def subtitle(case: TubeBankCase) -> str:
    geometry, tubes = case.geometry, case.geometry.tubes
    rows = f"{_counted(geometry.rows_per_pass, 'row')} by {_counted(geometry.columns, 'column')}"
    if tubes:
        rows += f" of {'finned' if tubes.fins else 'plain'} {mm(tubes.diameter)} tubes"
    if geometry.passes > 1:
        passes = f"{geometry.passes} {geometry.arrangement} passes"
        rows = f"{passes} of {rows}, joined by {_LINKS[geometry.links]}"
    streams = [
        f"{name} {show('mass_flow', stream.mass_flow, 3)}"
        f"{f' of {stream.fluid}' if isinstance(stream.fluid, str) else ''} at "
        f"{show('temperature', stream.temperature)}"
        for name, stream in (("outside", case.outside), ("inside", case.inside))
    ]
    return f"{rows}; {', '.join(streams)}"


def rating_table(rating: Rating) -> Iterator[Table]:
    """The coefficients that follow from the tubes' dimensions, by the main correlation."""
    if not (tubes := rating.bank.tubes):
        return
    films, surface = (rating.outside_film(), rating.inside_film()), tubes.surface
    speeds = (
        rating.bank.outside.mass_flow / (rating.outer.density * surface.free_area),
        rating.mass_velocity / rating.inner.density,
    )
    resistances = rating.outer_resistance(1.0), rating.inner_resistance(1.0)
    lines = [
        ["Area", *(f"{number(area, 3)} m²" for area in (surface.area, tubes.inside_area))],
        ["Velocity", *(show("velocity", speed, 3) for speed in speeds)],
        ["Reynolds number", *(number(film.reynolds, 3) for film in films)],
        ["Film coefficient", *(show("heat_transfer_coefficient", f.coefficient, 3) for f in films)],
        *[["Fin efficiency", percent(films[0].fin_efficiency), "–"]] * bool(surface.fins),
        ["Share of the resistance", *(percent(r * rating.tubes_conductance) for r in resistances)],
    ]
    note = (
        "The outside velocity is that in the narrowest section. Each share includes that side's "
        "fouling, and the inside one also the tube wall."
    )
    yield Table(["", "Outside", "Inside"], lines, "Coefficients under even flow", [note])


def method_blocks(
    case: TubeBankCase, rating: Rating, given: Sharing, rows: Sequence[Row]
) -> list[Block]:
    circuit, bundle = case.geometry.circuit, rating.bank.tubes
    local = (
        "Each node's film coefficients depend on its own flows."
        if bundle
        else "The given UA is shared equally between the nodes."
    )
    if share := rating.bank.inside_share:
        local += f" Wall temperatures assume that {percent(share)} of the resistance is inside."
    model = (
        f"The matrix model (Babička Fialová and Jegla, Energies 14 (2021) 1778) cuts each tube "
        f"into {_counted(circuit.strips, 'strip')}. The outside stream does not mix between strips "
        "or columns, each stream has one mean heat capacity, and heat does not change the flows. "
        f"{local}"
    )
    blocks: list[Block] = [Text(model), Text(" ".join(_sources(case, given, rows)))]
    if bundle:
        known, leading = correlations(bundle.surface), next(iter(banks(case).values())).correlation
        used = {
            f"Outside, {method_label(name)}{' (main)' * (own is leading)}": own.validity
            for name, own in known.items()
            if own is leading or select(rows, method=name)
        }
        used = {} if case.outside.film_coefficient else used
        used["Outside pressure drop"] = drop_correlation(bundle.surface).validity
        inside = rating.bank.inside_correlation
        used |= {} if case.inside.film_coefficient else {"Inside": inside.validity}
        lines = [[name, validity.source, str(validity)] for name, validity in used.items()]
        blocks.append(Table(["For", "Source", "Range"], lines, "Correlations"))
    return blocks


def _sources(case: TubeBankCase, given: Sharing, rows: Sequence[Row]) -> Iterator[str]:
    if case.outside.profile and given.face:
        columns, strips = given.face.flows.shape
        yield (
            f"The outside profile is {case.outside.profile.name}: {strips} by {columns} equal "
            "zones, along the tubes and across them, scaled to the stream's flow."
        )
    if select(rows, part="duct"):
        yield (
            "The CFD profile is the flux into the bundle, which is a porous zone with the rated "
            f"pressure drop and {SIDEWAYS_RESISTANCE:g} times that resistance sideways. The stream "
            "enters the duct evenly and keeps its inlet density."
        )
    elif not given.face:
        yield "The outside stream is even."
    if case.inside.profile:
        yield f"The tubes' flows are those of {case.inside.profile.name}, scaled to the stream's."
    elif headers := case.inside.manifold:
        source = MODELS[headers.model].validity.source
        yield f"The tubes' flows are from the {headers.model} model of the manifold. {source}."
    else:
        yield "The tubes' flows are equal."


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count > 1)}"
