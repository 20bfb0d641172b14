"""Input errors of a steam heater's case, and its conversion to the models' inputs."""

import math
from functools import lru_cache

from hxflow.errors import InputError
from hxflow.geometry.coil.dimensions import Coil
from hxflow.postproc.results.quantities import listed, show
from hxflow.solvers.analytical.steam_heater.coil import (
    Heating,
    Load,
)
from hxflow.solvers.analytical.steam_heater.pipe_wall import P235GH_TENSILE, Metal, p235gh_proof
from hxflow.solvers.analytical.steam_heater.plant import Plant, WallDesign
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties.fluids import celsius
from hxflow.solvers.properties.humid_air import HOTTEST
from hxflow.solvers.properties.saturation import Saturation, condensable
from hxflow.workflow.case.materials import CONDUCTIVITIES
from hxflow.workflow.case.prices import require_one_currency
from hxflow.workflow.case.schema import require_thermal
from hxflow.workflow.kinds.steam_heater.schema import Geometry, SteamHeaterCase, Strength

_FASTEST_AIR = 100.0  # m/s, beyond which it is no longer incompressible
_VALVE_SHARE = 0.2  # the valve's default pressure drop, as a fraction of the supply pressure
_METAL_KEYS = ("tensile_strength", "proof_strength", "expansion", "modulus")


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
    fouling = given.fouling, case.steam.fouling
    return Heating(
        steam, properties, flow, given.temperature, *fouling, case.models.steam_correlation
    )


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
    """With `columns`, the case's own pattern of tubes and depth of fins are ignored."""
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
        vertical=tubes.orientation == "vertical",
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


def check_geometry(case: SteamHeaterCase, heating: Heating, target: Load | None) -> None:
    tubes = case.geometry.tubes
    spaced = tubes.columns or tubes.transverse_pitch
    if not case.is_sized and not spaced:
        raise InputError("Give the columns or the transverse_pitch.", key="geometry.tubes")
    if case.is_sized and not target:
        raise InputError(
            "The rows are missing. Add them, or give air.target_temperature or a duty to size "
            "the coil for.",
            key="geometry.tubes.rows",
        )
    following = {"tubes.count": tubes.count, "fins.depth": case.geometry.fins.depth}
    following["tubes.longitudinal_pitch"] = None if spaced else tubes.longitudinal_pitch
    if case.is_sized and (fixed := [key for key, value in following.items() if value]):
        raise InputError(
            f"Without rows the coil is sized. Remove {' and '.join(fixed)}, or give the rows.",
            key=f"geometry.{fixed[0]}",
        )
    widest = coil_of(case.geometry, tubes.rows or 3, None if spaced else 1)
    widest.check()
    density = heating.air(heating.temperature).density
    if (speed := heating.mass_flow / density / widest.surface.free_area) > _FASTEST_AIR:
        raise InputError(
            f"The air would pass the tubes at {speed:.0f} m/s, and the limit is "
            f"{_FASTEST_AIR:g}. Lower the flow, or add packs.",
            key="air.flow" if case.air.flow else "air.velocity",
        )


def check_prices(case: SteamHeaterCase) -> None:
    if (cost := case.cost) and (power := cost.electricity_price):
        prices = {"cost.steam_price": cost.steam_price, "cost.electricity_price": power}
        require_one_currency({key: price.currency for key, price in prices.items()})


def plant_of(case: SteamHeaterCase, coil: Coil, load: Load) -> Plant:
    given, steam = case.piping, load.heating.steam
    drop = given.valve_pressure_drop or steam.pressure * _VALVE_SHARE / (1 - _VALVE_SHARE)
    key = "piping.supply_pressure" if given.supply_pressure else "piping.valve_pressure_drop"
    pressure = given.supply_pressure or steam.pressure + drop
    if pressure < 1.001 * steam.pressure:
        raise InputError(
            f"The supply must be above the coil's {show('pressure', steam.pressure)} absolute.",
            key=key,
        )
    supply = condensable("water").at_pressure(pressure, key=key)
    return Plant(
        coil,
        load.heating,
        flow=given.flow or load.steam_flow,
        supply=supply,
        back=condensable("water").at_pressure(given.back_pressure, key="piping.back_pressure"),
        trap_factor=given.trap_factor,
        warm_up_time=given.warm_up_time,
        steam_line=given.steam_line.pipe if given.steam_line else None,
        condensate_line=given.condensate_line.pipe if given.condensate_line else None,
        wall_design=_wall_design(case.strength, coil, steam, supply) if case.strength else None,
    )


def _wall_design(given: Strength, coil: Coil, steam: Saturation, supply: Saturation) -> WallDesign:
    temperature = given.design_temperature or supply.temperature
    if given.design_pressure < steam.pressure:
        raise InputError(
            f"It is below the steam's {show('pressure', steam.pressure)} absolute. Raise it. A "
            "gauge pressure is in barg.",
            key="strength.design_pressure",
        )
    if temperature < steam.temperature:
        raise InputError(
            f"It is below the steam's {celsius(steam.temperature)}. Raise it.",
            key="strength.design_temperature",
        )
    headers = {"distributor": given.distributor, "collector": given.collector}
    return WallDesign(
        _metal(given, coil, temperature),
        given.design_pressure,
        temperature,
        given.assembly_temperature,
        given.allowance,
        given.weld_factor,
        {name: (header.pipe, header.length) for name, header in headers.items() if header},
    )


def _metal(given: Strength, coil: Coil, temperature: float) -> Metal:
    """Carbon steel takes the data of P235GH for any value that the case leaves out."""
    if all(values := [getattr(given, key) for key in _METAL_KEYS]):
        return Metal(*values)
    if not math.isclose(coil.conductivity, CONDUCTIVITIES["carbon steel"], rel_tol=0.2):
        missing = listed([key for key in _METAL_KEYS if not getattr(given, key)])
        raise InputError(
            f"The tubes are not of carbon steel, so give their {missing}.", key="strength"
        )
    proof = given.proof_strength or p235gh_proof(temperature)
    if proof is None:
        raise InputError(
            f"The data of P235GH end below {celsius(temperature)}. Give the proof_strength there.",
            key="strength",
        )
    tensile = given.tensile_strength or P235GH_TENSILE
    return Metal(tensile, proof, given.expansion or 12.5e-6, given.modulus or 210e9)
