"""The scale-resolving solver against exact answers, DNS, measurements and its own finer grids.

The runs of `les_cases.py` take about four hours on one core, and are kept between calls. Name some
of the `TABLES` to rewrite only those.
"""

import sys
from collections.abc import Iterator

import numpy as np
import record
from les_cases import FOCKE_ENLARGEMENT, FOCKE_POINTS, result
from record import Check
from references.les_flows import DUCTS, duct, manufactured_errors

from hxflow.postproc.results.extrapolation import extrapolated
from hxflow.solvers.solution import Solution

INDEPENDENT = "an independent code of the same scheme, extrapolated from 48 and 64 columns"
LADDERS = {
    "65°, Re 830": "viscous-830",
    "65°, Re 2750": "boiler-2750-fine",
}


def limits(name: str, grids: int | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The extrapolated values, and their relative uncertainties, from the first so many grids."""
    found = result(name)
    table = {key: np.array(found[key])[:grids] for key in ("counts", "values", "intervals")}
    each = extrapolated(Solution({}, {}, np.zeros(0), grids=table))
    return table["values"][-1] * [e.factor for e in each], np.array([e.uncertainty for e in each])


def exact() -> Iterator[Check]:
    for name, (friction, *heat) in DUCTS.items():
        source = "finite elements" if "sine" in name else "Shah and London (1978)"
        found = [duct(name, rising) for rising in (False, True)]
        yield Check(name.capitalize(), "f·Re", found[0][0], friction, source, 0.01)
        for (_, nusselt), expected, label in zip(found, heat, ("Nu_T", "Nu_H1"), strict=True):
            yield Check(name.capitalize(), label, nusselt, expected, source, 0.01)
    orders = np.log2(manufactured_errors(32) / manufactured_errors(64))
    for field, order in zip(("u", "v", "w", "T"), orders, strict=True):
        name, source = "Manufactured solution, wavy grid", "32 and 64 columns each way"
        yield Check(name, f"order in {field}", order, None, source, band=(1.9, 4))
    source = "simpleFoam v1912, steady"
    enlargement = result("laminar-45")["enlargement"]
    found = limits("laminar-45")[0][0] * enlargement
    yield Check("45° cell, Re 150 on 2b", "f on 2b", found, 1.94, source, 0.01)
    name, steady = "65° cell, Re 150 on 2b", limits("laminar-65-steady")[0][0]
    yield Check(name, "f on 2b, held steady", steady, 5.90, source, 0.01)
    found, note = limits("laminar-65")[0][0] * enlargement, "left alone, the flow is unsteady"
    yield Check(name, "f on 2b", found, 5.90, source, note=note)


def _checked(name, case, index, quantity, expected, source, tolerance, unit=1.0) -> Check:
    values, errors = limits(name)
    finest = result(name)["values"][-1][index] * unit
    note = f"±{errors[index]:.1%}; {finest:.4g} on the finest grid"
    return Check(case, quantity, values[index] * unit, expected, source, tolerance, note)


def turbulent() -> Iterator[Check]:
    source = "DNS of Moser, Kim and Mansour (1999)"
    yield _checked("channel-180", "Channel, Re_τ 180", 0, "Cf", 0.008134, source, 0.04)
    source = "DNS of Kozuka, Seki and Kawamura (2008)"
    yield _checked("channel-395", "Channel, Re_τ 395", 0, "Cf", 0.006312, source, None)
    yield _checked(
        "channel-395", "Channel, Re_τ 395", 1, "Nu on the height, Pr 0.71", 36.65, source, 0.06, 0.5
    )
    source, name = "DNS of Maass and Schumann (1994)", "Wavy wall, Re 4780"
    yield _checked("wavy-wall", name, 0, "drag of both walls", 0.101**2 + 0.07**2, source, 0.08)
    wavy = result("wavy-wall")
    floor = wavy["values"][-1][0] - wavy["lid"]
    yield Check(name, "drag of the floor, finest grid", floor, 0.101**2, source, 0.08)
    for reynolds, expected in ((830, (3.75, 60)), (2750, (3.0, 97))):
        for index, quantity in enumerate(("f", "Nu")):
            case = f"Boiler's cell, Re {reynolds}"
            yield _checked(
                f"boiler-{reynolds}", case, index, quantity, expected[index], INDEPENDENT, 0.05
            )


def focke() -> Iterator[Check]:
    for (angle, reynolds), measured in FOCKE_POINTS.items():
        name, case = f"focke-{angle}-{reynolds}", f"{angle}°, Re {reynolds}"
        yield _checked(name, case, 0, "f", measured, "Focke et al. (1985)", 0.15, FOCKE_ENLARGEMENT)


def resolutions() -> Iterator[list[str]]:
    """A finer run holds the grids of the coarser resolutions too."""
    for case, name in LADDERS.items():
        found = result(name)
        for index, label in enumerate(["f", *(f"Nu, Pr {pr:g}" for pr in found["prandtl"])]):
            cells = []
            for grids in range(
                len(found["counts"]) - (2 if "fine" in name else 1), len(found["counts"]) + 1
            ):
                values, errors = limits(name, grids)
                own = found["values"][grids - 1][index]
                cells.append(f"{values[index]:.3g} ± {errors[index]:.1%} ({own:.3g})")
            yield [case, label, *cells, *[""] * (3 - len(cells))]


def whole_plate() -> Iterator[list[str]]:
    found = result("whole-plate")
    for index, name in enumerate(("Loss from rim to rim, in velocity heads", "Transfer units")):
        whole, carried, steady = (found[key][index] for key in ("values", "carried", "steady"))
        yield [
            name,
            f"{whole:.3g} ± {found['intervals'][index]:.1%}",
            *(f"{value:.3g} ({value / whole - 1:+.1%})" for value in (carried, steady)),
        ]


TABLES = {
    "les exact": (None, exact),
    "les turbulent": (None, turbulent),
    "les resolutions": (["Cell", "Quantity", "`coarse`", "`medium`", "`fine`"], resolutions),
    "les whole plate": (
        ["Quantity", "Whole, in time", "Steady channel, carried", "Steady channel alone"],
        whole_plate,
    ),
    "focke": (None, focke),
}

if __name__ == "__main__":
    for topic in sys.argv[1:] if set(sys.argv[1:]) & set(TABLES) else TABLES:
        header, rows = TABLES[topic]
        if header:
            record.publish_table("validation.md", topic, header, rows())
        else:
            record.publish(topic, rows())
