"""The boiler's plate exchanger, and what has been published on it.

P. Plott, "Heat exchanger design for condensing boiler", master's thesis, Brno University of
Technology, 2024.
"""

import math
from typing import Any

from hxflow.workflow.kinds.plate.kind import KIND
from hxflow.workflow.kinds.plate.schema import PlateCase

THESIS = "Plott (2024)"
BOILER: dict[str, Any] = {
    "kind": "plate",
    "geometry": {
        "port_distance": "154 mm",
        "port_spacing": "40 mm",
        "port_diameter": "18 mm",
        "width": "70 mm",
        "depth": "1.4 mm",
        "wavelength": "5.4 mm",
        "angle_from_flow": "65 deg",
        "thickness": "0.3 mm",
        "material": "AISI 316",
        "plates": 12,
    },
    "hot": {
        "fluid": "water",
        "flow": "0.2827 kg/s",
        "temperature": "76 degC",
        "pressure": "10 bar",
    },
    "cold": {
        "fluid": "water",
        "flow": "0.1276 kg/s",
        "temperature": "10 degC",
        "pressure": "3 bar",
    },
}
FOULED = {"fouling": "3.4e-6 m2 K/W"}
DESIGN_MEANS = {"hot": 273.15 + (76 + 55.72) / 2, "cold": 273.15 + (10 + 55) / 2}

# By the angle from the flow: the enlargement and the plates, and Kumar's Re, Nu and coefficients.
PACKS = {65: (1.15, 12), 45: (1.13, 16)}
KUMAR_DESIGN = {
    65: {"area": 0.1095, "reynolds": (2734, 838.1), "nusselt": (92.36, 52.0), "k": (7447, 7088)},
    45: {"area": 0.1506, "reynolds": (2086, 609.2), "nusselt": (66.56, 36.28), "k": (5389, 5199)},
}

# Pressure losses in mbar at 20 degC, hot and cold, by the flow in l/min.
Curve = dict[float, tuple[float, ...]]
KUMAR_LOSS: dict[int, Curve] = {
    65: {
        **{2: (5.18, 7.12), 4: (18.39, 25.21), 6: (38.58, 52.83), 8: (65.29, 89.31)},
        **{10: (98.19, 134.23), 12: (137.05, 187.25), 14: (181.71, 248.13), 16: (232.0, 316.66)},
        **{17.3: (267.65,), 18: (287.8,), 20: (349.02,), 22: (415.55,)},
    },
    45: {
        **{2: (2.23, 2.62), 4: (6.05, 7.04), 6: (11.21, 13.61), 8: (19.01, 23.05)},
        **{10: (28.66, 34.68), 12: (40.09, 48.44), 14: (53.25, 64.26), 16: (68.12, 82.10)},
        **{18: (84.64,), 20: (102.80,), 22: (122.58,)},
    },
}
FLUENT_LOSS: Curve = {
    **{2: (5.44, 7.81), 4: (19.38, 27.38), 6: (41.46, 58.65), 8: (71.35, 97.28)},
    **{10: (110.12, 152.72), 12: (150.76, 213.63), 14: (203.58, 288.54), 16: (263.01, 371.61)},
    **{17.3: (302.02,), 18: (328.36,), 20: (401.37,), 22: (480.89,)},
}
MEASURED_DUTY = 25_200.0


def boiler(**changes: Any) -> PlateCase:
    """The boiler's case with some sections changed. A key set to None is removed."""
    data = dict(BOILER)
    for name, change in changes.items():
        if isinstance(change, dict):
            change = {k: v for k, v in (data.get(name, {}) | change).items() if v is not None}
        data[name] = change
    return PlateCase.model_validate(data)


def printed_pack(angle: int) -> dict[str, Any]:
    enlargement, plates = PACKS[angle]
    shape = {"wavelength": None, "enlargement": enlargement}
    return shape | {"angle_from_flow": f"{angle} deg", "plates": plates}


def cold_test(flow: float) -> dict[str, Any]:
    """Both streams of a pressure-loss test, at a flow in l/min."""
    stream = {"flow": f"{flow} l/min", "temperature": "20 degC", "pressure": "3 bar"}
    return {"hot": stream, "cold": stream}


SIZED = {"geometry": {"plates": None}, "duty": "24 kW"}


def rated(**changes):
    case = boiler(**changes)
    KIND.check(case)
    return KIND.rate(case)


def checks_of(case):
    return {check.topic: check for check in KIND.checks(case, KIND.rate(case))}


def martin(reynolds, prandtl, angle):
    """The Darcy f and Nu of the VDI Heat Atlas (2010), as fluids and ht quote its equations."""
    beta, laminar = math.radians(angle), reynolds < 2000
    along = 64 / reynolds if laminar else (1.8 * math.log10(reynolds) - 1.5) ** -2
    across = 597 / reynolds + 3.85 if laminar else 39 * reynolds**-0.289
    furrows = 0.18 * math.tan(beta) + 0.36 * math.sin(beta) + along / math.cos(beta)
    f = (math.cos(beta) / furrows**0.5 + (1 - math.cos(beta)) / (3.8 * across) ** 0.5) ** -2
    return f, 0.122 * prandtl ** (1 / 3) * (f * reynolds**2 * math.sin(2 * beta)) ** 0.374
