"""Tests of three recuperators, and a few ways to run a case of them.

P. Novotný, Rekuperační výměníky tepla (Recovery heat exchangers), master's thesis, Technical
University of Liberec, 2010. Its points without temperatures have only their changes of temperature.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from hxflow.postproc.results.table import MEASURED, Row
from hxflow.workflow.kinds.recuperator.kind import KIND
from hxflow.workflow.kinds.recuperator.schema import RecuperatorCase
from references.in_process import case_of, runs_by_part

SOURCE = "Novotný (2010)"
EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "recuperator.yaml"
PRESSURES = {"A": 98.6, "B": 97.5, "C": 99.0}  # kPa: not printed, but the densities imply them


class Stream(NamedTuple):
    volume: float  # m³/h
    drop: float  # Pa
    inlet: float  # °C
    outlet: float
    humidity_in: float  # %
    humidity_out: float
    mass: float  # kg/h
    heat: float  # W


class Point(NamedTuple):
    """`balance` and `per_fan_power` are worked out from the printed heat flows."""

    supply: Stream
    exhaust: Stream
    efficiency: float  # %

    @property
    def balance(self) -> float:
        return self.exhaust.heat / self.supply.heat

    @property
    def per_fan_power(self) -> float:
        return self.supply.heat / sum(s.volume / 3600 * s.drop for s in self[:2])


_SUPPLY = {
    "A1": (418, 452, 5.31, 20.21, 69.8, 27.4, 515.8, 2147, 74.5),
    "A2": (363, 352, 5.11, 20.13, 70.4, 27.2, 448.2, 1879, 74.7),
    "A3": (301, 255, 5.05, 20.31, 70.9, 27.1, 371.7, 1583, 75.5),
    "B1": (420, 344, 4.88, 20.12, 45.1, 16.5, 512.6, 2181, 76.1),
    "B2": (346, 251, 5.07, 20.49, 47.7, 17.4, 422.1, 1817, 77.6),
    "B4": (213, 118, 4.94, 20.92, 43.3, 15.6, 260.9, 1164, 80.4),
    "C1": (424, 322, 5.15, 20.53, 78.9, 29.3, 525.3, 2256, 77.2),
    "C2": (349, 246, 5.09, 20.73, 76.1, 28.1, 432.4, 1888, 77.7),
    "C4": (157, 75, 5.13, 21.74, 77.2, 27.6, 194.5, 902, 83.0),
}
_EXHAUST = {
    "A1": (469, 377, 25.32, 10.54, 19.7, 44.9, 545.7, 2252),
    "A2": (375, 264, 25.21, 10.48, 19.8, 44.8, 436.6, 1796),
    "A3": (287, 177, 25.24, 10.11, 22.2, 49.4, 336.9, 1424),
    "B1": (451, 344, 24.91, 9.52, 22.7, 61.7, 514.1, 2209),
    "B2": (372, 251, 24.95, 9.46, 22.9, 62.5, 424.1, 1834),
    "B4": (227, 118, 24.82, 8.67, 22.6, 62.0, 259.8, 1171),
    "C1": (460, 370, 25.06, 9.97, 23.1, 54.3, 531.8, 2240),
    "C2": (376, 269, 25.21, 9.64, 22.7, 54.5, 434.7, 1889),
    "C4": (167, 84, 25.14, 8.91, 22.7, 56.0, 193.1, 875),
}
POINTS = {
    name: Point(Stream(*own[:-1]), Stream(*_EXHAUST[name]), own[-1])
    for name, own in _SUPPLY.items()
}
# Plate B's slowest point: both flows and pressure drops, and the efficiency.
B5 = {"supply": (149, 69), "exhaust": (158, 70), "efficiency": 82.0}

# Point B2 at 98.30 kPa: °C, % RH; then g/kg, kJ/kg, kg/m³, and dew point and wet bulb in °C. The
# printed wet bulbs are wrong (one exceeds its dry bulb), and these are by ASHRAE's ideal mixture.
STATES = {
    "supply inlet": (5.07, 47.73, 2.660, 11.80, 1.229, -4.51, 1.17),
    "supply outlet": (20.49, 17.41, 2.668, 27.47, 1.164, -4.47, 9.00),
    "exhaust inlet": (24.95, 22.95, 4.623, 36.97, 1.146, 2.38, 12.91),
    "exhaust outlet": (9.46, 62.48, 4.720, 21.44, 1.208, 2.67, 6.19),
}

# Balanced counterflow between flat plates, wide enough for their edges not to count.
FLAT_GAP = {
    "geometry.layout": "counterflow",
    "geometry.core_length": None,
    "geometry.corrugation": None,
    "geometry.stand_in": False,
    **{f"{side}.flow": "200 kg/h" for side in ("supply", "exhaust")},
    **{f"{side}.relative_humidity": None for side in ("supply", "exhaust")},
}


def plate_b(changes: Mapping[str, Any] | None = None) -> RecuperatorCase:
    return case_of(EXAMPLE, changes)


def reduced(name: str, *, as_printed: bool = False) -> tuple[RecuperatorCase, list[Row]]:
    """The thesis reduces its points with dry air and its own mass flows: that is `as_printed`."""
    changes: dict[str, Any] = {}
    read = []
    for side, stream in zip(("supply", "exhaust"), POINTS[name][:2], strict=True):
        changes |= {
            f"{side}.flow": f"{stream.mass} kg/h" if as_printed else f"{stream.volume} m3/h",
            f"{side}.temperature": f"{stream.inlet} degC",
            f"{side}.relative_humidity": None if as_printed else f"{stream.humidity_in} %",
            f"{side}.pressure": f"{PRESSURES[name[0]]} kPa",
        }
        read.append(Row(MEASURED, side, "outlet_temperature", stream.outlet + 273.15))
        read.append(Row(MEASURED, side, "pressure_drop", stream.drop))
        if not as_printed:
            read.append(Row(MEASURED, side, "outlet_relative_humidity", stream.humidity_out / 100))
    case = plate_b(changes)
    return case, KIND.derived(case, read)


def solved(case: RecuperatorCase, refinement: float = 1.0) -> list[Row]:
    """The case's CFD, in this process."""
    return KIND.reduce(case, runs_by_part("all", KIND.simulations(case)["all"], refinement))
