"""Seeded random cases of every analytical kind, many of them far outside the models' ranges."""

import math
import random

import yaml
from case_runs import ROOT, write_case

from hxflow.errors import HxflowError
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case

STORED = ROOT / "tests" / "fixtures" / "format-1"

# By key: a list to choose from, or a range with its unit. Flows range over decades.
CHOICES = {
    "plate": {
        "geometry.plates": [3, 4, 11, 40, 165],
        "geometry.angle_from_flow": (20, 75, "deg"),
        "geometry.arrangement": ["U", "Z"],
        "hot.fluid": ["water", "MEG-30%"],
        "hot.flow": (0.003, 3, "kg/s"),
        "cold.flow": (0.003, 3, "kg/s"),
        "hot.temperature": (40, 95, "degC"),
        "cold.temperature": (5, 35, "degC"),
    },
    "manifold": {
        "geometry.header.taper": [None],
        "geometry.layout": ["dividing", "combining", "U", "Z", "T"],
        "geometry.header.diameter": (12, 60, "mm"),
        "geometry.branches.count": [2, 6, 14],
        "geometry.branches.length": (0.03, 3, "m"),
        "stream.fluid": ["water", "air"],
        "stream.flow": (0.3, 300, "l/min"),
    },
    "tube-bank": {
        "geometry.arrangement": ["counter-current", "co-current"],
        "outside.flow": (0.01, 10, "kg/s"),
        "inside.flow": (0.05, 10, "kg/s"),
        "outside.temperature": (5, 240, "degC"),
        "inside.temperature": (10, 90, "degC"),
    },
    "recuperator": {
        "geometry.channels": [5, 45, 120],
        "supply.flow": (20, 2000, "m3/h"),
        "exhaust.flow": (20, 2000, "m3/h"),
        "supply.temperature": ["-15 degC", "5 degC", "35 degC", "42 degC"],
        "exhaust.temperature": (18, 28, "degC"),
        "exhaust.relative_humidity": (10, 70, "%"),
    },
    "condenser": {
        "duty": (1, 60, "kW"),
        "refrigerant.condensing_temperature": (39, 58, "degC"),
        "shell.passes": [1, 2, 4],
        "plate.plates": [None, 12, 90],
        "plate.angle_from_flow": (30, 70, "deg"),
        "coolant.max_pressure_drop": [None],
    },
    "steam-heater": {
        "air.velocity": (0.1, 15, "m/s"),
        "air.temperature": ["-15 degC", "20 degC", "65 degC"],
        "air.target_temperature": (70, 110, "degC"),
        "steam.pressure": (1, 12, "barg"),
        "geometry.tubes.diameter": (8, 30, "mm"),
    },
}


def plain_case(kind):
    """The stored case of a kind, as one point with nothing but its models."""
    case = yaml.safe_load((STORED / f"{kind}.yaml").read_text(encoding="utf-8"))
    extras = ("cfd", "sweep", "measured", "test", "annual")
    return {key: value for key, value in case.items() if key not in extras}


def changed(case, inputs):
    for key, value in inputs.items():
        *sections, name = key.split(".")
        section = case
        for each in sections:
            section = section[each]
        section.pop(name, None)
        section |= {} if value is None else {name: value}
    return case


def random_cases(kind, count, folder, seed=1):
    """The files of so many cases that hxflow accepts."""
    draws, made = random.Random(seed), 0

    def drawn(choice):
        if isinstance(choice, list):
            return draws.choice(choice)
        low, high, unit = choice
        return f"{math.exp(draws.uniform(math.log(low), math.log(high))):.4g} {unit}"

    for _ in range(5 * count):
        inputs = {key: drawn(choice) for key, choice in CHOICES[kind].items()}
        path = write_case(folder / f"{kind}-{made}.yaml", changed(plain_case(kind), inputs))
        try:
            findings = open_campaign(read_case(path)).rate()
        except HxflowError:
            continue
        yield path, findings
        if (made := made + 1) == count:
            return
    raise AssertionError(f"Only {made} of {5 * count} random cases were accepted.")
