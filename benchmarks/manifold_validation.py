"""Manifolds and the user's own mesh against publications, closed forms and measurements."""

import shutil
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import record
import yaml
from record import Check
from references import manifolds as known
from references.manifold_cases import EXAMPLES, branch_values, solved
from references.manifolds import SOURCE

from hxflow.postproc.results.table import method_label, value_of
from hxflow.solvers.analytical.maldistribution import flow_ratios, non_uniformity, rsd
from hxflow.solvers.analytical.manifold.continuum import bajura_equation, shares
from hxflow.solvers.analytical.manifold.network import network

END_HEIGHT = "geometry.header.taper.end_height"
N27 = {"geometry.branches.count": 27, "geometry.branches.pitch": "10 mm", "stream.flow": "81.4 lpm"}
MEASURED = f"measured, {SOURCE}"
FITTED = "the 290 mm taper length is a fit"
# By the taper's end height in mm: RSD in % and the pressure drop in Pa, with open hoses.
OPEN_HOSES = {30: (2.90, 5017), 5: (3.57, 5492), 0: (12.39, 5925)}
ROTAMETER_DROPS = {30: 45266, 5: 44100, 0: 46166}


def checks():
    yield from published_models()
    yield from closed_forms()
    yield from distributors()
    yield from tapers()
    yield from rotameters()
    yield from two_headers()
    yield from own_meshes()


def evenness(case, flows, published, tolerances, source=SOURCE, note=""):
    measures = {"RSD, %": 100 * rsd(flows), "non-uniformity, %": 100 * non_uniformity(flows)}
    for (name, value), reference, allowed in zip(
        measures.items(), published, tolerances, strict=True
    ):
        yield Check(case, name, value, reference, source, allowed, note, absolute=True)


def published_models():
    for height, (profile, *published) in known.ROTAMETER_PROFILES.items():
        yield from evenness(
            f"Measured table, {height} mm", np.array(profile), published, (0.01, 0.01)
        )

    count, ratio, f, heads, regain, theta, length = known.N14
    groups = known.two_headers(
        "dividing", ratio**2 / heads, (f * length / 60, 0), thetas=(theta, 0)
    )
    older = bajura_equation(ratio, heads, f * length / 60, regain)
    for name, equation, published in (
        ("Bajura-Jones", groups.equation, (1.68, 5.14)),
        ("Bajura", older, (1.72, 5.24)),
    ):
        yield from evenness(
            f"{name}, n14", shares(equation.solve(), count), published, (0.02, 0.05)
        )

    count, ratio, f, heads, regain, theta, length = known.N27
    groups = known.two_headers(
        "dividing", ratio**2 / heads, (f * length / 60, 0), thetas=(theta, 0)
    )
    flows = -groups.equation.solve()(np.linspace(20, 280, count) / length)[1]
    note = "sampled at the branches, as there"
    yield from evenness("Bajura-Jones, n27", flows, (5.47, 16.49), (0.05, 0.1), note=note)

    for name, groups, count, *figures in known.BAJURA_JONES_CASES:
        flows, note = shares(groups.equation.solve(), count), "two unpublished inputs are fitted"
        yield from evenness(f"Bajura-Jones, {name}", flows, figures[:2], figures[2:], note=note)


def furthest(case, values, expected, source, tolerance=None, note=""):
    """The branch that deviates most."""
    i = int(np.abs(values / expected - 1).argmax())
    quantity = f"flow over the mean, worst branch ({i + 1})"
    return Check(case, quantity, values[i], expected[i], source, tolerance, note)


def closed_forms():
    z = (np.arange(100) + 0.5) / 100
    for layout in "UZ":
        for g in (0.1, 0.5, 1.0):
            flows = network(known.inertial_manifold(layout, g), entry_heads=0.0).flows
            expected, case = known.inertial_profile(layout, g, z), f"Network, {layout}, G = {g:g}"
            yield furthest(case, flow_ratios(flows), expected, "Bassiouny and Martin (1984)", 0.005)
        ratios = flow_ratios(network(known.creeping_manifold(layout)).flows)
        case = f"Network, {layout}, creeping"
        yield furthest(case, ratios, known.creeping_profile(layout, z), "resistor ladder", 0.005)


def total(rows, quantity, method="builtin"):
    scale = 100 if quantity.startswith("flow_") else 1
    return scale * value_of(rows, method=method, part="all", quantity=quantity)


def state(run):
    status = "converged" if run.solution.status == "converged" else "not converged"
    return f"{run.mesh.n_cells:,} cells, {status}"


def slope(ratios):
    """The rise of the fitted line from the first branch to the last, in % of the mean."""
    return 100 * np.polyfit(np.linspace(0, 1, len(ratios)), ratios, 1)[0]


@cache
def n14(solver="builtin"):
    return solved(EXAMPLES / "distributor.yaml", solver=solver)


def distributors():
    for name, (rows, run), measured, band in (
        ("n14", n14(), (2.90, 10.19), (1.2, 2.1)),
        ("n27", solved(EXAMPLES / "distributor.yaml", N27), (4.91, 18.45), (3.8, 6.5)),
    ):
        case, note = f"CFD, {name}", state(run)
        yield Check(
            case, "RSD, %", total(rows, "flow_rsd"), measured[0], MEASURED, None, note, True, band
        )
        gap = total(rows, "flow_non_uniformity")
        yield Check(case, "non-uniformity, %", gap, measured[1], MEASURED, absolute=True)
        rise = slope(branch_values(rows, "builtin"))
        yield Check(case, "rise to the blind end, %", rise, None, "", band=(0, 100))
        fed = -value_of(rows, method="builtin", part="inlet", quantity="volume_flow")
        lost = branch_values(rows, "builtin", "volume_flow").sum() / fed - 1
        yield Check(
            case, "branches' sum over the inlet's, less 1", lost, 0, "", 1e-6, absolute=True
        )
        spread = total(rows, "flow_rsd", "network")
        yield Check(f"Network, {name}", "RSD, %", spread, measured[0], MEASURED, absolute=True)

    ours, (theirs, run) = n14()[0], n14("openfoam")
    drop = total(ours, "pressure_drop")
    yield Check("CFD, n14", "Δp, Pa", drop, 5017, MEASURED, 0.1, "the hoses' length is assumed")
    yield Check("Network, n14", "Δp, Pa", total(ours, "pressure_drop", "network"), 5017, MEASURED)
    flows = branch_values(ours, "builtin"), branch_values(theirs, "openfoam")
    yield furthest("CFD, n14", *flows, "OpenFOAM", 0.02, state(run))
    yield Check(
        "CFD, n14", "Δp, Pa", drop, total(theirs, "pressure_drop", "openfoam"), "OpenFOAM", 0.05
    )


def tapers():
    for height in (5, 0):
        rows, run = solved(EXAMPLES / "tapered-header.yaml", {END_HEIGHT: f"{height} mm"})
        spread, drop = OPEN_HOSES[height]
        for method, note in (("builtin", f"{FITTED}; {state(run)}"), ("network", FITTED)):
            case = f"{label(method)}, taper to {height} mm"
            predicted = total(rows, "flow_rsd", method)
            yield Check(case, "RSD, %", predicted, spread, MEASURED, note=note, absolute=True)
            yield Check(case, "Δp, Pa", total(rows, "pressure_drop", method), drop, MEASURED)
            if height == 0:
                last = branch_values(rows, method)[-1]
                yield Check(case, "last branch over the mean", last, None, "starved", band=(0, 0.8))


def rotameters():
    for height, (profile, spread, _) in known.ROTAMETER_PROFILES.items():
        inputs = {END_HEIGHT: f"{height} mm", "cfd.solver": "builtin"}
        rows, run = solved(EXAMPLES / "distributor-rotameters.yaml", inputs)
        for method in ("builtin", "network"):
            case = f"{label(method)}, rotameters, {height} mm"
            note = "the meters' loss is a fit" + (f"; {state(run)}" if method == "builtin" else "")
            yield furthest(
                case, branch_values(rows, method), np.array(profile) / 100, MEASURED, note=note
            )
            yield Check(
                case, "RSD, %", total(rows, "flow_rsd", method), spread, MEASURED, absolute=True
            )
            drop = total(rows, "pressure_drop", method)
            yield Check(case, "Δp, Pa", drop, ROTAMETER_DROPS[height], MEASURED)


def label(method):
    return "CFD" if method == "builtin" else method_label(method)


def two_headers():
    for layout, band in (("u", (-100, 0)), ("z", (0, 100))):
        rows, run = solved(EXAMPLES / f"manifold-{layout}.yaml")
        ours, theirs = (branch_values(rows, method) for method in ("builtin", "bajura-jones"))
        case, source = f"CFD, {layout.upper()} example", "Bajura-Jones"
        rise = slope(ours), slope(theirs)
        yield Check(case, "rise along the header, %", *rise, source, None, state(run), True, band)
        yield furthest(case, ours, theirs, source)
        drops = (total(rows, "pressure_drop", method) for method in ("builtin", "bajura-jones"))
        yield Check(case, "Δp, Pa", *drops, source)


def planar_manifold(layout, reynolds):
    """Each slot's flow over the mean, through `kind: mesh`. Re is on the header's height."""
    planes = {
        f"slot {i + 1}": {"origin": [f"{5 * i + 0.5} mm", "50 mm", "0.5 mm"], "normal": [0, 1, 0]}
        for i in range(20)
    }
    case = {
        "kind": "mesh",
        "geometry": {"file": "layout.geo", "unit": "mm", "thickness": "1 mm"},
        "fluid": {"density": "1000 kg/m3", "viscosity": "1 mPa s"},
        "boundaries": {
            "inlet": {"type": "inlet", "velocity": f"{reynolds / 3} mm/s", "profile": "developed"},
            "outlet": {"type": "outlet"},
            "walls": {"type": "wall"},
            "front_and_back": {"type": "symmetry"},
        },
        "planes": {name: plane | {"radius": "2 mm"} for name, plane in planes.items()},
    }
    with TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(Path(__file__).with_name("planar_manifold.geo"), folder)
        script = f'parallel = {int(layout == "Z")};\nInclude "planar_manifold.geo";\n'
        (folder / "layout.geo").write_text(script)
        (folder / "case.yaml").write_text(yaml.safe_dump(case))
        rows, run = solved(folder / "case.yaml")
    flows = [value_of(rows, part=name, quantity="volume_flow") for name in planes]
    return flow_ratios(np.array(flows)), run


def own_meshes():
    rows, run = solved(EXAMPLES / "tee.yaml")
    share = value_of(rows, part="straight", quantity="flow_share")
    source = "Hayes et al., Computers & Fluids 17 (1989) 537"
    yield Check(
        "Own mesh: tee, Re 300", "share straight on", share, 0.887, source, 0.01, state(run)
    )

    # A plane channel's resistance goes as its length over its height cubed.
    s, z = np.sqrt(2 * 20 * (100 / 3**3) / (100 / 1**3)), (np.arange(20) + 0.5) / 20
    for layout, band in (("U", (-200, 0)), ("Z", (0, 200))):
        ratios, run = planar_manifold(layout, 0.1)
        case, expected = f"Own mesh: 20 slots, {layout}", known.ladder_profile(layout, s, z)
        yield furthest(f"{case}, creeping", ratios, expected, "resistor ladder", 0.02, state(run))
        ratios, run = planar_manifold(layout, 300)
        source = "the trend of Bassiouny and Martin (1984)"
        rise = slope(ratios)
        yield Check(
            f"{case}, Re 300",
            "rise along the header, %",
            rise,
            None,
            source,
            None,
            state(run),
            band=band,
        )


if __name__ == "__main__":
    record.publish("manifolds", checks())
