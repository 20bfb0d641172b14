"""The analytical ratings, as rows."""

from collections.abc import Mapping

from hxflow.geometry.recuperator.dimensions import Side
from hxflow.postproc.results.flags import Flag, outside_range
from hxflow.postproc.results.quantities import show
from hxflow.postproc.results.table import Row, rows_of
from hxflow.solvers.analytical.recuperator.rating import Recuperator
from hxflow.solvers.correlations.validity import Range, Validity
from hxflow.solvers.properties.fluids import ZERO_CELSIUS
from hxflow.workflow.kinds.recuperator.annual import annual_rows
from hxflow.workflow.kinds.recuperator.results import STAND_IN, performance_rows
from hxflow.workflow.kinds.recuperator.schema import RecuperatorCase
from hxflow.workflow.kinds.recuperator.validate import exchanger_of, pressure_drops

NETWORK, NTU = "network", "ntu"
AS_GIVEN = Flag("as given", "as_given")

_CELLS = Validity("as many as the cells resolve", {"NTU": Range(high=15)})
_BY_CLOSED_FORM = (
    *("temperature_efficiency", "duty", "outlet_temperature", "pressure_drop", "volume_flow"),
    *("mass_flow", "heat_per_fan_power"),
)


def model_rows(case: RecuperatorCase) -> list[Row]:
    exchanger, plain = exchanger_of(case), exchanger_of(case, developed=True)
    rated = rating_rows(NETWORK, case, exchanger, pressure_drops(case, exchanger))
    rows = _with_warnings([*rated, *_film_rows(NETWORK, exchanger)], case, exchanger)
    if case.dry_efficiency:
        return rows
    outlets = plain.dry_outlets(plain.closed_form_efficiency())
    estimate = performance_rows(NTU, plain.inlets, outlets, pressure_drops(case, plain))
    estimate = [row for row in estimate if row.quantity in _BY_CLOSED_FORM]
    if exchanger.solved.wet.any():
        estimate = [
            r.noted(outside_range("the case of dry plates")) if _is_thermal(r) else r
            for r in estimate
        ]
    estimate += [*_size_rows(NTU, plain), *_film_rows(NTU, plain)]
    return rows + _with_warnings(estimate, case, plain)


def rating_rows(
    method: str, case: RecuperatorCase, exchanger: Recuperator, drops: Mapping[Side, float]
) -> list[Row]:
    """The network model's rows, dry or wet, with a conductance from any method."""
    outlets, plate, wet = exchanger.solved
    areas = exchanger.cells.areas / exchanger.cells.areas.sum()
    frozen = wet & (plate < ZERO_CELSIUS)
    on_plate = {
        "min_wall_temperature": float(plate.min()),
        "wet_share": float(areas[wet].sum()),
        "frost_share": float(areas[frozen].sum()),
    }
    rows = performance_rows(method, exchanger.inlets, outlets, drops)
    rows += rows_of(method, "all", on_plate)
    if frozen.any():
        note = Flag(
            f"frost: the wet plate falls to {show('temperature', plate[wet].min(), 2)}", "frost"
        )
        rows = [row.noted(note) if _is_thermal(row) else row for row in rows]
    rows += _size_rows(method, exchanger)
    if beyond := _CELLS.outside({"NTU": exchanger.ua / exchanger.least_capacity}):
        rows = [row.noted(*beyond) if _is_thermal(row) else row for row in rows]
    return rows + annual_rows(method, case, exchanger, drops)


def _size_rows(method: str, exchanger: Recuperator) -> list[Row]:
    area = exchanger.pack.area if exchanger.pack else None
    values = {
        "conductance": exchanger.ua,
        "ntu": exchanger.ua / exchanger.least_capacity,
        "area": area,
        "overall_coefficient": exchanger.ua / area if area else None,
    }
    return rows_of(method, "all", values)


def _film_rows(method: str, exchanger: Recuperator) -> list[Row]:
    """The films of the core."""
    rows = []
    for side, (core, *_) in exchanger.films.items():
        values = {"velocity": core.velocity, "reynolds": core.reynolds}
        values["friction_factor"] = core.friction
        if exchanger.given_ua is None:
            values |= {"nusselt": core.nusselt, "heat_transfer_coefficient": core.coefficient}
        rows += rows_of(method, side, values)
    return rows


def _with_warnings(rows: list[Row], case: RecuperatorCase, exchanger: Recuperator) -> list[Row]:
    """Add the gap correlation's warnings. A given conductance does not depend on it."""
    if (pack := exchanger.pack) is None:
        return [row.noted(AS_GIVEN) if row.quantity == "pressure_drop" else row for row in rows]
    reynolds = max(film.reynolds for films in exchanger.films.values() for film in films)
    notes = exchanger.correlation.validity.outside({"Re": reynolds, "channels": pack.channels})
    if pack.foil.ridges and exchanger.correlation.flat_only:
        notes.append(outside_range("the case of flat plates"))
    notes += [STAND_IN] * case.geometry.stand_in
    hydraulic = ("pressure_drop", "friction_factor", "heat_per_fan_power", "annual_fan_energy")
    return [
        row.noted(*notes)
        if row.quantity in hydraulic or (exchanger.given_ua is None and _is_thermal(row))
        else row
        for row in rows
    ]


def _is_thermal(row: Row) -> bool:
    given = ("volume_flow", "mass_flow", "mass_flow_ratio", "pressure_drop", "area", "velocity")
    return row.quantity not in given and not row.quantity.startswith("inlet_")
