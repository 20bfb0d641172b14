"""The plate models against the thesis's tables and closed forms."""

from collections.abc import Iterator
from dataclasses import replace

import ht
import numpy as np
import record
from record import Check
from references.plates import (
    DESIGN_MEANS,
    FOULED,
    KUMAR_DESIGN,
    KUMAR_LOSS,
    THESIS,
    boiler,
    cold_test,
    printed_pack,
)

from hxflow.solvers.analytical.plate.channels import rate_channels
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.solvers.analytical.plate.ports import Ports, bassiouny_martin
from hxflow.solvers.analytical.plate.rating import film, rate
from hxflow.solvers.analytical.plate.sizing import Limits, size
from hxflow.solvers.correlations.chevron import KUMAR, MARTIN
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties.fluids import ConstantFluid
from hxflow.workflow.kinds.plate.exchanger import exchanger_of

WATER = Properties(1000.0, 1e-3, 4000.0, 0.6)
RECOMPUTED = f"recomputed from {THESIS}"


def kumar_tables() -> Iterator[Check]:
    for angle, printed in KUMAR_DESIGN.items():
        case, pack = f"Kumar, {angle}°", exchanger_of(boiler(geometry=printed_pack(angle)))
        films = [film(pack, KUMAR, s, DESIGN_MEANS[s], DESIGN_MEANS[s]) for s in SIDES]
        for i, side in enumerate(SIDES):
            reynolds = films[i].conditions.reynolds
            yield Check(case, f"Re, {side}", reynolds, printed["reynolds"][i], THESIS, 0.005)
            yield Check(case, f"Nu, {side}", films[i].nusselt, printed["nusselt"][i], THESIS, 0.005)
        clean = sum(1 / each.coefficient for each in films) + pack.resistance
        for name, fouling, k in zip(("clean", "fouled"), (0, 6.8e-6), printed["k"], strict=True):
            yield Check(case, f"k {name}, W/(m² K)", 1 / (clean + fouling), k, THESIS, 0.005)
        losses = []
        for flow, drops in KUMAR_LOSS[angle].items():
            test = exchanger_of(boiler(geometry=printed_pack(angle), **cold_test(flow)))
            computed = [each.pressure_drop / 100 for each in rate(test, KUMAR).films.values()]
            losses += zip(computed, drops, strict=False)
        worst = max(losses, key=lambda pair: abs(pair[0] / pair[1] - 1))
        yield Check(case, f"Δp, mbar: the worst of {len(losses)}", *worst, THESIS, 0.005)


def ratings() -> Iterator[Check]:
    clean, fouled = exchanger_of(boiler()), exchanger_of(boiler(hot=FOULED, cold=FOULED))
    for case, pack, correlation, duty in (
        ("Kumar, clean", clean, KUMAR, 24.82),
        ("Kumar, fouled", fouled, KUMAR, 24.26),
        ("Martin, clean", clean, MARTIN, 23.33),
    ):
        yield Check(
            case, "duty, kW", rate(pack, correlation).heat.duty / 1e3, duty, RECOMPUTED, 0.005
        )
    plates = size(fouled, KUMAR, Limits(24_000)).rating.exchanger.plates
    yield Check("Kumar, fouled", "plates for 24 kW", plates, 12, THESIS, 0, absolute=True)


def pack_limits() -> Iterator[Check]:
    base = exchanger_of(boiler(geometry={"plates": 601}))
    for passes in ((1, 1), (1, 2), (2, 2), (2, 3)):
        hot, cold = (
            replace(base.stream(side), fluid=ConstantFluid(WATER), mass_flow=flow, passes=count)
            for side, flow, count in zip(SIDES, (12.0, 7.5), passes, strict=True)
        )
        rating = rate(replace(base, hot=hot, cold=cold), KUMAR)
        even = {s: np.full(300, rating.exchanger.channel_flow(s)) for s in SIDES}
        ntu = rating.heat.overall_coefficient * base.area / 48_000
        computed = rate_channels(rating, even).duty / (48_000 * 66)
        expected = ht.temperature_effectiveness_plate(1.6, ntu, *passes)
        case = f"600 even channels, passes {passes[0]}/{passes[1]}"
        yield Check(case, "temperature effectiveness", computed, expected, "ht", 0.005)
    for arrangement in ("U", "Z"):
        ports, even = Ports(0.02, 0.0, arrangement, WATER, WATER), np.ones(100)
        computed = 100 * ports.share(even / 100, even / ports.area**2 / 2000, 2 * even)
        expected = 100 * bassiouny_martin(100, 1.0, arrangement)
        worst = np.abs(computed / expected - 1).argmax()
        case, source = (
            f"100 channels, {arrangement}, no port friction",
            "Bassiouny and Martin (1984)",
        )
        yield Check(
            case, "flow over the mean, the worst", computed[worst], expected[worst], source, 0.005
        )


def checks() -> Iterator[Check]:
    yield from kumar_tables()
    yield from ratings()
    yield from pack_limits()


if __name__ == "__main__":
    record.publish("plate", checks())
