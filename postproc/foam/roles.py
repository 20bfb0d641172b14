"""What each patch is, from the flow through it: names and types are too often misleading."""

import numpy as np

from hxflow.arrays import Floats
from hxflow.postproc.fields.run import Run
from hxflow.postproc.foam.frames import turning_zones
from hxflow.postproc.foam.source import Source
from hxflow.postproc.report.content import Check, Level
from hxflow.postproc.results.flags import Flag
from hxflow.postproc.results.quantities import listed, percent
from hxflow.solvers.openfoam.read.fields import MIRRORS
from hxflow.solvers.openfoam.write.entries import word
from hxflow.solvers.openfoam.write.faces import unit_normals
from hxflow.solvers.problem import Boundary, Drive, Inlet, Outlet, Symmetry, Wall

_LEAST_SPEED = 1e-7  # of the greatest through any face: less than this is rounding
_MOST_LEAK = 0.05  # of that speed, in and out through the flat faces of a wall that turns
_LEAST_NET = 0.01  # of all that crosses a patch: with less, it is neither inlet nor outlet
_SMALL_LEAK = 0.01  # of the flow through the openings
_CLOSED = ("noSlip", "slip", "fixedValue", "rotatingWallVelocity")  # unless U crosses the patch


def assign_roles(source: Source, flux: Floats) -> dict[str, Boundary]:
    """A patch that lets fluid both in and out, or into another patch, gets no role."""
    mesh = source.mesh
    periodic = {name for pair in mesh.periodic for name in (pair.first, pair.second)}
    overlapped = {word(own, "originalPatch") for own in source.snapshot.patches.values()}
    roles: dict[str, Boundary] = {}
    flows = _flows(source, flux)
    for name, (net, gross) in (flows | dict.fromkeys(_leaks(source, flows), (0.0, 0.0))).items():
        if name in periodic or (gross and is_coupled(source, name)):
            continue
        if not gross:
            roles[name] = (
                Wall() if name not in overlapped and _is_wall(source, name) else Symmetry()
            )
        elif abs(net) > _LEAST_NET * gross:
            roles[name] = Inlet(-net) if net < 0 else Outlet()

    inlets = [name for name, role in roles.items() if isinstance(role, Inlet)]
    backwards = [name for name in inlets if _set_up_as_outlet(source, name)]
    if backwards and backwards != inlets:
        roles |= dict.fromkeys(backwards, Outlet())
        finding = f"Fluid enters by {listed(backwards)}, which the case sets up as an outlet."
        source.warnings.append(
            Check(
                "Outlets",
                "caution",
                finding,
                note=Flag("an outlet runs backwards", "reversed_outlet"),
            )
        )
    return roles


def find_drive(source: Source, flux: Floats) -> Drive | None:
    """The periodic pair with the most flow through it."""
    flows = _flows(source, flux)
    firsts = [pair.first for pair in source.mesh.periodic]
    passing = [name for name in firsts if abs(flows[name][0]) > _LEAST_NET * flows[name][1] > 0]
    name = max(passing, key=lambda name: abs(flows[name][0]), default=None)
    return None if name is None else Drive(name, -flows[name][0])


def separate_streams(source: Source, run: Run) -> list[tuple[list[str], list[str]]]:
    """The inlets and outlets of each passage, where one mesh holds several that never meet."""
    mesh, whole = run.mesh, [(run.inlets, run.outlets)]
    if len(run.inlets) < 2 or len(run.outlets) < 2:
        return whole
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    links = (np.ones(mesh.n_internal, dtype=bool), (mesh.owner[: mesh.n_internal], mesh.neighbour))
    _, passages = connected_components(coo_array(links, (mesh.n_cells,) * 2), directed=False)

    def touched(*names: str) -> set[int]:
        return set(np.unique(passages[mesh.owner[run.faces(*names)]]).tolist())

    # A patch may feed several passages, and an interface may join two.
    joins = [touched(name) for name in run.inlets + run.outlets]
    for name, own in source.snapshot.patches.items():
        other = own.get("neighbourPatch")
        if is_coupled(source, name) and isinstance(other, str) and other in source.snapshot.patches:
            joins.append(touched(name, other))
    groups: list[set[int]] = []
    for join in joins:
        apart = [group for group in groups if not group & join]
        groups = [*apart, join.union(*(group for group in groups if group & join))]
    streams = [
        ([n for n in run.inlets if touched(n) & g], [n for n in run.outlets if touched(n) & g])
        for g in groups
    ]
    streams = [(inlets, outlets) for inlets, outlets in streams if inlets and outlets]
    return streams if len(streams) > 1 else whole


def is_coupled(source: Source, patch: str) -> bool:
    """Whether the fluid goes on beyond it, in another part of the same mesh."""
    kind = source.patch_type(patch).lower()
    return any(part in kind for part in ("cyclic", "ggi", "mixingplane", "overset"))


def _flows(source: Source, flux: Floats) -> dict[str, tuple[float, float]]:
    """The net and the gross flow through each patch. Rounding errors count as none."""
    areas = source.mesh.metrics.face_areas
    solid = areas > 1e-6 * areas.mean()
    fastest = np.max(np.abs(flux[solid]) / areas[solid], initial=0)
    flows = {}
    for patch in source.mesh.patches:
        own = flux[patch.faces]
        gross = float(np.abs(own).sum())
        turning = source.patch_type(patch.name) == "wall" and abs(own.sum()) <= _LEAST_NET * gross
        least = _MOST_LEAK if turning else _LEAST_SPEED
        crossed = gross > least * fastest * areas[patch.faces].sum()
        crossed &= source.patch_type(patch.name) not in MIRRORS
        flows[patch.name] = (float(own.sum()), gross) if crossed else (0.0, 0.0)
    return flows


def _leaks(source: Source, flows: dict[str, tuple[float, float]]) -> list[str]:
    """The patches that are closed to the velocity, although `phi` crosses them. They are warned of.

    A zero gradient of p_rgh on a wall does that, where fixedFluxPressure is needed.
    """
    closed = [name for name, (_, gross) in flows.items() if gross and _is_closed(source, name)]
    through = sum(gross for name, (_, gross) in flows.items() if name not in closed) / 2
    # phi is relative to a moving frame, and may truly cross a patch that is at rest.
    if not source.find("U") or (closed and (turning_zones(source) or "meshPhi" in source.names)):
        closed = [name for name in closed if flows[name][1] <= _SMALL_LEAK * through]
    if closed:
        leak = sum(flows[name][1] for name in closed)
        size = f"{percent(leak / through)} of the flow" if through else "some flow"
        finding = (
            f"By phi, {size} crosses {listed(closed)}, which the case closes, and which is not "
            "taken as an opening. Check the pressure's condition there: p_rgh needs "
            "fixedFluxPressure."
        )
        level: Level = "bad" if leak > _SMALL_LEAK * through > 0 else "caution"
        source.warnings.append(
            Check("Leaks", level, finding, note=Flag("a wall leaks", "leaking_wall"))
        )
    return closed


def _is_closed(source: Source, name: str) -> bool:
    mesh, velocity = source.mesh, source.find("U")
    if not velocity:
        return source.patch_type(name) == "wall"
    if velocity.condition(name) not in _CLOSED:
        return False
    own = velocity.boundary[mesh.boundary_slice(name)]
    normal = np.vecdot(own, unit_normals(mesh, mesh.patch(name).faces))
    return bool(np.abs(normal).max() <= 1e-4 * np.abs(own).max())


def _is_wall(source: Source, name: str) -> bool:
    """gmshToFoam, for one, gives walls the type `patch`. A slip wall counts if it is heated."""
    kind, velocity, temperature = source.patch_type(name), source.find("U"), source.find("T")
    if not source.mesh.patch(name).size or kind in MIRRORS or is_coupled(source, name):
        return False
    if not velocity:
        return "wall" in kind.lower() or not source.find("phi")
    if velocity.condition(name) in ("slip", *MIRRORS):
        return bool(temperature and temperature.condition(name) not in ("zeroGradient", "slip"))
    held = velocity.condition(name) in ("noSlip", "fixedValue")
    at_rest = not velocity.boundary[source.mesh.boundary_slice(name)].any()
    return "wall" in (kind + velocity.condition(name)).lower() or (held and at_rest)


def _set_up_as_outlet(source: Source, name: str) -> bool:
    velocity, pressure = source.find("U"), source.find("p_rgh") or source.find("p")
    return bool(
        velocity
        and pressure
        and velocity.condition(name) in ("zeroGradient", "inletOutlet")
        and pressure.condition(name) == "fixedValue"
    )
