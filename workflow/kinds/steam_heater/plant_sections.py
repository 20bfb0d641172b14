"""The report's sections on a steam heater's lines, fittings and walls."""

from pathlib import Path

from hxflow.geometry.lengths import mm
from hxflow.postproc.report.content import Block, Section, Table, Text
from hxflow.postproc.results.quantities import listed, number, percent, show
from hxflow.solvers.analytical.steam_heater.lines import CHOKING, KVS, is_choked
from hxflow.solvers.analytical.steam_heater.plant import SPEEDS, VENT_DROP, Plant
from hxflow.solvers.properties.fluids import ATMOSPHERE
from hxflow.workflow.kinds.steam_heater.figures import schematic

_NEARLY_OPEN = 0.9  # of a valve's Kvs
_LINES = {
    "steam_line": "Steam, valve to coil",
    "drain_line": "Condensate, coil to trap",
    "return_line": "Condensate and flash, after the trap",
}


def piping_section(plant: Plant, folder: Path) -> Section:
    lines = [
        [
            title,
            str(plant.lines[name]),
            number(plant.velocity(name), 3),
            f"{SPEEDS[name][1]:g}",
            str(plant.advised(name)),
        ]
        for name, title in _LINES.items()
    ]
    note = (
        f"On its way to {_bar(plant.back.pressure)} absolute, {percent(plant.flash)} of the "
        f"condensate flashes. Lines are sized from schedule 40, for "
        f"{listed([f'{speed:g}' for speed, _ in SPEEDS.values()])} m/s respectively."
    )
    header = ["Line", "Size", "Velocity\nm/s", "Limit\nm/s", "Recommended"]
    numbered = [[f"{n}  {name}", text] for n, (name, text) in enumerate(fittings(plant), 1)]
    blocks: list[Block] = [
        Table(header, lines, f"For {_hourly(plant.flow)} of steam.", [note]),
        Text(_stall(plant)),
        schematic(folder / "fittings.svg"),
        Table(["Fitting", "Purpose"], numbered, "The fittings. Pressures in bar are absolute."),
    ]
    return Section("Steam and condensate", blocks)


def fittings(plant: Plant) -> list[tuple[str, str]]:
    supply, steam = plant.supply.pressure, plant.steam.pressure
    size = plant.valve_size
    chosen = f"DN {size} with Kvs {KVS[size]:g}" if size else "several valves in parallel"
    valve = (
        f"Kv {number(plant.kv, 3)} m³/h by IEC 60534 from {_bar(supply)} to {_bar(steam)}"
        f"{', choked' * is_choked(supply, steam)}: {chosen}. An equal-percentage globe "
        f"valve that chokes at a pressure-drop ratio of {CHOKING:g} is assumed."
    )
    if size and plant.kv > _NEARLY_OPEN * KVS[size]:
        valve += " It is nearly wide open at full load, so consider the next size."
    across = steam - plant.back.pressure
    trap = (
        f"A float trap for {_hourly(plant.trap_load)} at {_bar(across)} of difference"
        if across > 0
        else f"A pump trap for {_hourly(plant.trap_load)}"
    )
    trap += (
        f": the greater of {plant.trap_factor:g} times the running load, and that load with the "
        f"{show('mass', plant.warm_up_condensate, 2)} that warming the metal condenses."
    )
    vent = (
        f"Vents {show('volume', plant.steam_space, 2)} of air in {plant.warm_up_time / 60:.3g} "
        f"min at start-up: Kv {number(plant.vent_kv, 2)} m³/h at {_bar(VENT_DROP)} of difference. "
        "At the far end of the distributor."
    )
    return [
        ("Stop valve", "Shuts off the steam."),
        ("Line trap", "Drains the supply, so that the valve gets dry steam."),
        ("Strainer", "Protects the valve’s seat."),
        ("Control valve", valve),
        ("Pressure gauge", f"Reads {(steam - ATMOSPHERE) / 1e5:.2f} barg at full load."),
        ("Vacuum breaker", "Lets the coil drain when the valve throttles or shuts."),
        ("Air vent", vent),
        ("Drain valve", "Empties the coil at shutdown."),
        ("Strainer", "Protects the trap."),
        ("Main trap", trap),
        ("Check valve", "Keeps the return out of the coil."),
        ("Stop valve", "Shuts off the return."),
        ("Controller", "Reads the outlet air, and drives the control valve."),
    ]


def strength_sections(plant: Plant) -> list[Section]:
    if not plant.walls:
        return []
    given = plant.wall_design
    assert given
    lines = [
        [
            f"{name.title()}\n{mm(wall.pipe.diameter)}, {show('length', wall.length, 3)} long",
            *(number(1e3 * size) for size in (wall.pipe.thickness, wall.required)),
            number(1e3 * wall.growth.length, 3),
            number(wall.growth.stress / 1e6, 3),
            number(wall.growth.force / 1e3, 3),
        ]
        for name, wall in plant.walls.items()
    ]
    header = ["Part", "Wall\nmm", "Required wall\nmm", "Free expansion\nmm"]
    header += ["Stress if fixed\nMPa", "Force if fixed\nkN"]
    stress = show("restrained_stress", given.metal.design_stress, 3)
    caption = (
        f"For {(given.pressure - ATMOSPHERE) / 1e5:.4g} barg at "
        f"{show('temperature', given.temperature, 3)}, with a design stress of {stress}."
    )
    notes = [
        f"The required wall is for straight pipe to EN 13480-3, with {mm(given.allowance)} "
        "for corrosion and a mill tolerance of 12.5 % or 0.4 mm. Expansion is from "
        f"{show('temperature', given.assembly_temperature, 3)} to the steam’s temperature."
    ]
    blocks: list[Block] = [
        Text(
            "These figures are preliminary, not a code approval. Header openings, ends, welds, "
            "fatigue and the frame are not checked.",
            "caution",
        ),
        Table(header, lines, caption, notes),
    ]
    if plant.walls["tubes"].growth.stress > given.metal.design_stress:
        text = (
            f"Fixed at both ends, the parts would be stressed beyond {stress}, so they must be "
            "free to expand: anchor the distributor only at its inlet, let the collector hang from "
            "the tubes, and join its outlet through a flexible pipe."
        )
        blocks.append(Text(text))
    return [Section("Walls and thermal expansion", blocks)]


def _stall(plant: Plant) -> str:
    if plant.stall_load == 1:
        return "The coil is never above the back pressure, so it needs a pump trap."
    if not plant.stall_load:
        return "The air is so hot that the coil stays above the back pressure at any load."
    return (
        f"Stall point: throttled to {percent(plant.stall_load)} of its full duty, the coil is down "
        f"to the back pressure of {_bar(plant.back.pressure)}. Below that, it drains only by "
        "gravity with the vacuum breaker open, or through a pump trap."
    )


def _bar(pressure: float) -> str:
    return f"{pressure / 1e5:.3g} bar"


def _hourly(flow: float) -> str:
    return f"{number(3600 * flow)} kg/h"
