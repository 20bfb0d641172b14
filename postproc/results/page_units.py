"""One unit for each quantity throughout a page, or a table and its warnings."""

import math
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from statistics import median_high

from hxflow.postproc.results.quantities import QUANTITIES, Unit, fixed_units
from hxflow.postproc.results.table import Row

# Quantities that a reader adds up or compares. The first of each family chooses the unit.
_FAMILIES = (
    (
        *("pressure_drop", "channel_pressure_drop", "port_pressure_drop", "core_pressure_drop"),
        *("port_region_pressure_drop", "vapour_pressure_drop", "pressure"),
    ),
    ("duty", "required_duty", "clean_duty", "sensible_duty", "heat_flow"),
    ("volume_flow",),
    ("mass_flow",),
)


def page_units(
    rows: Iterable[Row], key_results: Sequence[tuple[str, str]] = ()
) -> AbstractContextManager[None]:
    """Within it, a quantity has the unit that suits its median among the key results.

    Where none of those has the quantity, the unit suits its greatest value.
    """
    names, keys = {family[0] for family in _FAMILIES}, set(key_results)
    sized = [row for row in rows if row.quantity in names and 0 < abs(row.value) < math.inf]
    units: dict[str, Unit] = {}
    for family in _FAMILIES:
        if own := [row for row in sized if row.quantity == family[0]]:
            key = [abs(row.value) for row in own if (row.part, row.quantity) in keys]
            values = [median_high(key)] if key else [row.value for row in own]
            units |= dict.fromkeys(family, QUANTITIES[family[0]].unit_for(values))
    return fixed_units(units)
