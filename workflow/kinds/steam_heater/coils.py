"""From a case to its streams and its coil, and the search for a coil that meets its target."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from hxflow.errors import InputError
from hxflow.geometry.coil.dimensions import Coil
from hxflow.postproc.results.quantities import show
from hxflow.solvers.analytical.search import least
from hxflow.solvers.analytical.steam_heater.coil import (
    AIR_LAWS,
    Heating,
    Load,
    Method,
    Rating,
    at_load,
    rate,
)
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties.fluids import celsius
from hxflow.solvers.properties.humid_air import HOTTEST
from hxflow.solvers.properties.saturation import condensable
from hxflow.workflow.case.schema import require_thermal
from hxflow.workflow.kinds.assumed import ASSUMED
from hxflow.workflow.kinds.steam_heater.schema import MOST_ROWS, Geometry, SteamHeaterCase

_FALLBACK = "vdi"
_PITCHES = (2.0, 2.25, 2.5, 2.75, 3.0, 3.5, 4.0)  # in diameters, that sizing tries


def heating_of(case: SteamHeaterCase) -> Heating:
    given, inlet = case.air, case.air.state("air")
    steam = condensable("water").at_pressure(case.steam.pressure, key="steam.pressure")
    if steam.temperature <= given.temperature + 0.01 or steam.temperature > HOTTEST:
        fault = "cannot heat" if steam.temperature < HOTTEST else "is beyond the data of"
        raise InputError(
            f"Steam at {show('pressure', steam.pressure)} absolute condenses at "
            f"{celsius(steam.temperature)}, and {fault} air that enters at "
            f"{celsius(given.temperature)}. Change the pressure. A gauge pressure is in barg.",
            key="steam.pressure",
        )
    constants = Properties(**dict(given.properties)) if given.properties else None
    require_thermal(given.properties, "air.properties")

    @lru_cache(maxsize=16)
    def properties(temperature: float) -> Properties:
        return constants or inlet.air.properties(temperature, inlet.humidity_ratio)

    density = properties(given.temperature).density
    by_velocity = density * (given.velocity or 0.0) * face_area(case.geometry)
    flow = given.flow.mass(density) if given.flow else by_velocity
    return Heating(steam, properties, flow, given.temperature, given.fouling, case.steam.fouling)


def target_of(case: SteamHeaterCase, heating: Heating) -> Load | None:
    wanted, steam = case.air.target_temperature, heating.steam
    if wanted and case.duty:
        raise InputError("air.target_temperature already fixes the duty. Keep one.", key="duty")
    if wanted and wanted < heating.temperature + 0.01:
        raise InputError(
            f"The air enters at {celsius(heating.temperature)}. Give a target above that.",
            key="air.target_temperature",
        )
    outlet = heating.load_of(case.duty).outlet if case.duty else wanted
    if outlet and outlet >= steam.temperature:
        fix = "Lower the target"
        if outlet < HOTTEST:
            enough = condensable("water").at_temperature(outlet).pressure
            fix += f", or raise steam.pressure well above {show('pressure', enough, 3)} absolute"
        raise InputError(
            f"The steam is colder than the air's target: at {show('pressure', steam.pressure)} "
            f"absolute it condenses at {celsius(steam.temperature)}, and the air is to reach "
            f"{celsius(outlet)}. {fix}.",
            key="duty" if case.duty else "air.target_temperature",
        )
    return heating.load(outlet) if outlet else None


def face_area(geometry: Geometry) -> float:
    return geometry.face_area or geometry.packs * geometry.fins.width * geometry.tubes.length


def coil_of(geometry: Geometry, rows: int, columns: int | None = None) -> Coil:
    """With `columns`, the case's own pattern of tubes and depth of fins are set aside."""
    tubes, fins = geometry.tubes, geometry.fins
    count, depth = (None, None) if columns else (tubes.count, fins.depth)
    across, along = (None, None) if columns else (tubes.transverse_pitch, tubes.longitudinal_pitch)
    columns = columns or tubes.columns or max(math.floor(fins.width / (across or 1.0) + 1e-9), 1)
    across = across or fins.width / columns
    along = along or (depth / rows if depth else across * math.sqrt(0.75))
    return Coil(
        packs=geometry.packs,
        face_area=face_area(geometry),
        diameter=tubes.diameter,
        thickness=tubes.thickness,
        length=tubes.length,
        conductivity=tubes.material,
        upright=tubes.orientation == "vertical",
        tubes=count or rows * columns,
        columns=columns,
        rows=rows,
        transverse_pitch=across,
        longitudinal_pitch=along,
        fins=fins.count or math.floor(tubes.length / fins.pitch + 1e-9),
        width=fins.width,
        depth=depth or rows * along,
        fin_thickness=fins.thickness,
        fin_pitch=fins.pitch,
        fin_conductivity=fins.material,
    )


def trusted(case: SteamHeaterCase, coil: Coil, load: Load) -> list[Rating]:
    """By the correlation that the case names, or else by each that is in range, or else by VDI."""
    named = case.models.correlation
    laws = list(AIR_LAWS) if named == "auto" else [named]
    ratings = {law: at_load(coil, load, Method(law, law)) for law in laws}
    return [r for r in ratings.values() if not r.outside] or [
        ratings.get(named) or ratings[_FALLBACK]
    ]


def assumed_method(case: SteamHeaterCase, law: str) -> Method | None:
    given = case.models
    values = given.air_coefficient, given.fin_efficiency, given.steam_coefficient
    return Method(ASSUMED, law, *values) if any(values) else None


@dataclass(frozen=True)
class Candidate:
    """A coil that meets the target, by its main method: at that load, and with the valve open."""

    rating: Rating
    full: Rating
    within_drop: bool

    @property
    def merit(self) -> tuple[bool, bool, float]:
        """The least metal within the limit, or else the least pressure drop."""
        cost = self.rating.coil.metal_volume if self.within_drop else self.full.drop.pressure
        return not self.within_drop, bool(self.rating.outside), cost


def candidates(case: SteamHeaterCase, target: Load) -> list[Candidate]:
    """The fewest rows at each pitch, the best first. Every trusted method has to be met.

    For a case that has its rows these are other coils, to which its assumed values do not apply.
    """

    def ratings(rows: int, columns: int | None) -> list[Rating]:
        found = trusted(case, coil_of(case.geometry, rows, columns), target)
        assumed = assumed_method(case, found[0].method.law) if case.is_sized else None
        return [at_load(found[0].coil, target, assumed)] if assumed else found

    def fewest(columns: int | None) -> int | None:
        needed = (1 + case.margin) * target.conductance
        return least(
            lambda n: all(r.conductance >= needed for r in ratings(n, columns)), 1, MOST_ROWS
        )

    found = []
    for columns in _patterns(case):
        if rows := fewest(columns):
            rating, limit = ratings(rows, columns)[0], case.air.max_pressure_drop or math.inf
            full = rate(rating.coil, target.heating, rating.method)
            found.append(Candidate(rating, full, full.drop.pressure <= limit))
    return sorted(found, key=lambda candidate: candidate.merit)


def _patterns(case: SteamHeaterCase) -> Iterator[int | None]:
    tubes, width = case.geometry.tubes, case.geometry.fins.width
    if case.is_sized and (tubes.columns or tubes.transverse_pitch):
        yield None
    else:
        counts = {math.floor(width / (pitch * tubes.diameter) + 1e-9) for pitch in _PITCHES}
        yield from sorted(counts - {0})
