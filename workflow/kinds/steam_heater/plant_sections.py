"""What a steam heater's report says of its lines, its fittings and its walls."""

from pathlib import Path

from hxflow.geometry.lengths import mm
from hxflow.postproc.report.content import Block, Section, Table, Text
from hxflow.postproc.results.quantities import listed, number, percent, show
from hxflow.solvers.analytical.steam_heater.lines import CHOKING, KVS, is_choked
from hxflow.solvers.properties.fluids import ATMOSPHERE
from hxflow.workflow.kinds.steam_heater.figures import schematic
from hxflow.workflow.kinds.steam_heater.plant import SPEEDS, VENT_DROP, Plant

_LITTLE_IN_HAND = 0.9  # of a valve's Kvs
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
        f"condensate flashes. Lines are advised from schedule 40, for "
        f"{listed([f'{speed:g}' for speed, _ in SPEEDS.values()])} m/s in turn."
    )
    header = ["Line", "Size", "Velocity\nm/s", "At most\nm/s", "Advised"]
    numbered = [[f"{n}  {name}", text] for n, (name, text) in enumerate(fittings(plant), 1)]
    blocks: list[Block] = [
        Table(header, lines, f"For {_hourly(plant.flow)} of steam.", [note]),
        Text(_stall(plant)),
        schematic(folder / "fittings.svg"),
        Table(
            ["Fitting", "What it is for"], numbered, "The fittings. Pressures in bar are absolute."
        ),
    ]
    return Section("Steam and condensate", blocks)


def fittings(plant: Plant) -> list[tuple[str, str]]:
    supply, steam, piping = plant.supply.pressure, plant.steam.pressure, plant.design.case.piping
    size = plant.valve_size
    chosen = f"DN {size} with Kvs {KVS[size]:g}" if size else "several valves in parallel"
    valve = (
        f"Kv {number(plant.kv, 3)} m³/h by IEC 60534 from {_bar(supply)} to {_bar(steam)}"
        f"{', choked' * is_choked(supply, steam)}: {chosen}. An equal-percentage globe "
        f"valve that chokes at a pressure-drop ratio of {CHOKING:g} is assumed."
    )
    if size and plant.kv > _LITTLE_IN_HAND * KVS[size]:
        valve += " It is nearly wide open at full load, so consider the next size."
    across = steam - plant.back.pressure
    trap = (
        f"A float trap for {_hourly(plant.trap_load)} at {_bar(across)} of difference"
        if across > 0
        else f"A pump trap for {_hourly(plant.trap_load)}"
    )
    trap += (
        f": the greater of {piping.trap_factor:g} times the running load, and that load with the "
        f"{show('mass', plant.warm_up_condensate, 2)} that warming the metal condenses."
    )
    vent = (
        f"Lets out {show('volume', plant.steam_space, 2)} of air in {piping.warm_up_time / 60:.3g} "
        f"min at start-up: Kv {number(plant.vent_kv, 2)} m³/h at {_bar(VENT_DROP)} of difference. "
        "At the far end of the distributor."
    )
    return [
        ("Stop valve", "Shuts off the steam."),
        ("Line trap", "Drains the supply, so that the valve gets dry steam."),
        ("Strainer", "Guards the valve’s seat."),
        ("Control valve", valve),
        ("Pressure gauge", f"Reads {(steam - ATMOSPHERE) / 1e5:.2f} barg at full load."),
        ("Vacuum breaker", "Lets the coil drain when the valve throttles or shuts."),
        ("Air vent", vent),
        ("Drain valve", "Empties the coil at shutdown."),
        ("Strainer", "Guards the trap."),
        ("Main trap", trap),
        ("Check valve", "Keeps the return out of the coil."),
        ("Stop valve", "Shuts off the return."),
        ("Controller", "Reads the outlet air, and drives the control valve."),
    ]


def strength_sections(plant: Plant) -> list[Section]:
    if not plant.walls:
        return []
    metal, given = plant.metal, plant.design.case.strength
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
    header = ["Part", "Wall\nmm", "Wall needed\nmm", "Free growth\nmm"]
    header += ["Stress if held\nMPa", "Force if held\nkN"]
    stress = show("restrained_stress", metal.design_stress, 3)
    caption = (
        f"For {(given.design_pressure - ATMOSPHERE) / 1e5:.4g} barg at "
        f"{show('temperature', plant.design_temperature, 3)}, with a design stress of {stress}."
    )
    notes = [
        f"The wall needed is that of straight pipe after EN 13480-3, with {mm(given.allowance)} "
        "for corrosion and a mill tolerance of 12.5 % or 0.4 mm. Growth is from "
        f"{show('temperature', given.assembly_temperature, 3)} to the steam’s temperature."
    ]
    blocks: list[Block] = [
        Text(
            "Preliminary, and no code approval. Openings in the headers, their ends, welds, "
            "fatigue and the frame are not checked.",
            "caution",
        ),
        Table(header, lines, caption, notes),
    ]
    if plant.walls["tubes"].growth.stress > metal.design_stress:
        text = (
            f"Held at both ends, the parts would be stressed beyond {stress}, so they have to be "
            "free to grow: anchor the distributor at its inlet alone, let the collector hang from "
            "the tubes, and join its outlet through a flexible pipe."
        )
        blocks.append(Text(text))
    return [Section("Walls and thermal growth", blocks)]


def _stall(plant: Plant) -> str:
    if plant.stall_load == 1:
        return "The coil is never above the back pressure, so it needs a pump trap."
    if not plant.stall_load:
        return "The air is so hot that the coil stays above the back pressure at any load."
    return (
        f"Stall point: throttled to {percent(plant.stall_load)} of its full duty, the coil is down "
        f"to the back pressure of {_bar(plant.back.pressure)}. Below that, only a fall from the "
        "coil to the trap with the vacuum breaker, or a pump trap, drains it."
    )


def _bar(pressure: float) -> str:
    return f"{pressure / 1e5:.3g} bar"


def _hourly(flow: float) -> str:
    return f"{number(3600 * flow)} kg/h"
