"""The built-in solver against exact solutions and published benchmark flows."""

import fluids
import ht
import numpy as np
from record import Check, publish
from references import flows as flows

SHAH = "Shah and London (1978)"
DNS = {395: (392.24, 13764, 0.006497), 590: (587.19, 21907, 0.005747)}
STATIONS = [0.001, 0.005, 0.02, 0.1]
GRAETZ = {
    ("pipe", "T"): [10.130, 6.002, 4.172, 3.658],
    ("pipe", "H"): [12.538, 7.494, 5.198, 4.375],
    ("plates", "T"): [12.822, 8.517, 7.550, 7.541],
    ("plates", "H"): [15.427, 9.988, 8.311, 8.235],
}
# Ghia, Ghia and Shin's u along the vertical centre line, and v along the horizontal one.
GHIA_U = {0.0547: -0.18109, 0.1016: -0.29730, 0.1719: -0.38289, 0.2813: -0.27805, 0.5: -0.06080}
GHIA_U |= {0.7344: 0.18719, 0.8516: 0.33304, 0.9531: 0.46604, 0.9766: 0.65928}
GHIA_V = {0.0625: 0.27485, 0.1563: 0.37095, 0.2344: 0.32235, 0.5: 0.02526, 0.8047: -0.31966}
GHIA_V |= {0.8594: -0.42665, 0.9063: -0.51550, 0.9453: -0.39188, 0.9688: -0.21388}


def ducts():
    def double_sine(depth):
        return lambda n: flows.double_sine_duct(n // 2, depth)

    elements = "Finite elements"
    for name, duct, exact, source in (
        ("Plates", flows.plates, (24, 7.54070, 8.23529), SHAH),
        ("Square duct", flows.square_duct, (14.2271, 2.9775, 3.6079), SHAH),
        ("Double sine, b/λ 0.25", double_sine(0.25), (11.439, 2.343, 2.846), elements),
        ("Double sine, b/λ 0.5", double_sine(0.5), (13.347, 2.826, 3.427), elements),
    ):
        grids = [duct(n) for n in (12, 24, 48)]
        friction, at_temperature = zip(*(flows.laminar(*grid) for grid in grids), strict=True)
        rising = [flows.laminar(*grid, "H1")[1] for grid in grids]
        value, order = flows.extrapolated(*friction)
        yield Check(name, "f Re, extrapolated", value, exact[0], source, 0.01, f"order {order:.2f}")
        for label, computed, wanted in zip(
            ("T", "H1"), (at_temperature, rising), exact[1:], strict=True
        ):
            # Errors of opposite sign nearly cancel in Nu, which hides its order.
            value = computed[2] + (computed[2] - computed[1]) / 3
            tolerance = 0.02 if source == elements and label == "T" else 0.01
            yield Check(name, f"Nu_{label}, extrapolated", value, wanted, source, tolerance)

    tetrahedra, name = flows.tetrahedral_duct(20), "Square duct, tetrahedra, 20 across"
    friction, nusselt, _ = flows.developed(*tetrahedra, 100, prandtl=1.0)
    yield Check(name, "f Re", 100 * friction, 14.2271, SHAH, 0.03)
    yield Check(name, "Nu_T at Péclet 100", nusselt, 2.9775, SHAH, 0.03)
    note = "faces askew to the flow mix heat across it"
    yield Check(
        name, "Nu_T at Péclet 1000", flows.laminar(*tetrahedra)[1], 2.9775, SHAH, 0.03, note
    )


def entrances():
    for (shape, wall), exact in GRAETZ.items():
        computed = flows.graetz(shape, wall, STATIONS, 48)[0]
        for station, value, wanted in zip(STATIONS, computed, exact, strict=True):
            quantity, tolerance = f"Nu_{wall} at x* {station}", 0.01 if station >= 0.005 else 0.02
            yield Check(f"Graetz, {shape}", quantity, value, wanted, "Series solution", tolerance)


def separated_flows():
    name, line = "Cavity, Re 1000", np.linspace(0.02, 0.98, 2000)
    (u0, v0), (u, v) = (flows.cavity(n, 1000) for n in (64, 128))
    worst = max(abs(f(x) - value) for f, t in ((u, GHIA_U), (v, GHIA_V)) for x, value in t.items())
    yield Check(name, "Centre lines, worst", worst, 0, "Ghia et al. (1982)", 0.025, absolute=True)
    for quantity, coarse, fine, exact in (
        ("Least u", u0(line).min(), u(line).min(), -0.3885698),
        ("Greatest v", v0(line).max(), v(line).max(), 0.3769447),
        ("Least v", v0(line).min(), v(line).min(), -0.5270771),
    ):
        value, source = fine + (fine - coarse) / 3, "Botella and Peyret (1998)"
        yield Check(name, f"{quantity}, extrapolated", value, exact, source, 0.003)

    floor, roof = flows.backward_step(40, 800)
    for quantity, value, wanted in (
        ("Reattachment on the floor", floor[0], 6.10),
        ("Separation from the roof", roof[0], 4.85),
        ("Reattachment on the roof", roof[1], 10.48),
    ):
        yield Check("Backward step, Re 800", quantity, value, wanted, "Gartling (1990)", 0.02)


def turbulent_flows():
    allowed = {1: 0.05, 30: 0.08}
    for nominal, (friction_reynolds, bulk_reynolds, exact) in DNS.items():
        for y_plus in (0.25, 1, 2, 5, 12, 30):
            computed = flows.turbulent_channel(friction_reynolds, bulk_reynolds, y_plus)
            name, source = f"SST channel, Re_τ {nominal}", "Moser et al. (1999)"
            yield Check(name, f"Cf at y+ {y_plus}", computed, exact, source, allowed.get(y_plus))
    for model, y_plus in (("sst", 1), ("sst", 30), ("k-epsilon", 30)):
        name = f"Pipe, Re 30,000, {model}, y+ {y_plus}"
        for prandtl in (0.7, 4):
            exact = ht.turbulent_Gnielinski(3e4, prandtl, fluids.Colebrook(3e4, 0))
            computed = flows.turbulent_pipe(3e4, y_plus, prandtl, model)[1]
            yield Check(name, f"Nu at Pr {prandtl}", computed, exact, "Gnielinski (1976)", 0.15)
    for roughness in (0, 0.001, 0.005):
        computed = flows.turbulent_pipe(1e5, 50, roughness=roughness)[0]
        name = f"Pipe, Re 100,000, roughness {roughness} D"
        yield Check(name, "Darcy f", computed, fluids.Colebrook(1e5, roughness), "Colebrook", 0.08)


def conjugate_flows():
    computed, exact = flows.counterflow(32)
    yield Check("Conjugate counterflow", "Overall coefficient", computed, exact, "Exact", 0.005)
    for biot, exact in ((1, 0.8908), (2, 1.6038), (10, 4.3951), (100, 7.0533)):
        computed = flows.behind_wall(32, biot)
        yield Check(
            "Plates behind a wall", f"Overall Nu at Bi {biot}", computed, exact, "Exact", 0.005
        )


def checks():
    for group in (ducts, entrances, separated_flows, turbulent_flows, conjugate_flows):
        yield from group()


if __name__ == "__main__":
    publish("solver", checks())
