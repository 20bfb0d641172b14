"""How much of the real device the mesh stands for, and what else bears on reading its flows."""

import numpy as np

from hxflow.postproc.fields.size import size_text
from hxflow.postproc.foam.frames import turning_zones
from hxflow.postproc.foam.source import Source
from hxflow.postproc.results.quantities import listed, number, show
from hxflow.solvers.openfoam.write.entries import word
from hxflow.solvers.openfoam.write.faces import unit_normals


def patches_of(source: Source, *types: str) -> list[str]:
    return [p.name for p in source.mesh.patches if p.size and source.patch_type(p.name) in types]


def flat_axes(source: Source) -> tuple[int, ...]:
    """The directions in which nothing is solved."""
    mesh, facing = source.mesh, np.zeros(3)
    for name in patches_of(source, "empty", "wedge"):
        facing += np.abs(mesh.metrics.face_normals[mesh.patch(name).faces]).sum(axis=0)
    if patches_of(source, "wedge"):
        return (int(facing.argmax()),)
    return tuple(
        int(axis) for axis in np.argsort(-facing)[:2] if facing[axis] > 1e-6 * facing.sum()
    )


def describe_extent(source: Source) -> str:
    """Note what the flows are flows of. Returns the same in a few words, for their rows."""
    mesh, axes, brief = source.mesh, flat_axes(source), []
    source.note(f"The mesh spans {size_text(np.ptp(mesh.points, axis=0))}.")
    if len(wedges := patches_of(source, "wedge")) >= 2:
        front, back = (unit_normals(mesh, mesh.patch(n).faces).mean(axis=0) for n in wedges[:2])
        angle = float(np.arctan2(np.linalg.norm(np.cross(front, back)), -front @ back))
        # The wedge's faces are flat, so its section is a triangle's and not a sector's.
        whole = f"{2 * np.pi / np.sin(angle):.5g}" if angle > 0 else "360° over that"
        brief.append(f"for the {number(np.degrees(angle), 3)}° wedge")
        source.note(f"Flows and areas are {brief[-1]}. Multiply by {whole} for the whole circle.")
    elif len(axes) == 1:
        depth = show("length", float(np.ptp(mesh.points[:, axes[0]])))
        brief.append(f"for a depth of {depth}")
        source.note(f"The case is 2-D. Flows and areas are {brief[-1]}, as it was meshed.")
    if mirrors := patches_of(source, "symmetry", "symmetryPlane"):
        source.note(f"Flows and areas are for the meshed side of {listed(mirrors)} only.")
    turned = [
        name
        for name, own in source.snapshot.patches.items()
        if "rotational" in (word(own, "transform"), word(own, "transformType"))
    ]
    if turned:
        source.note(f"Flows and areas are for the one sector between {listed(turned)}.")
    _note_frames(source)
    return "; ".join(brief)


def _note_frames(source: Source) -> None:
    if turning_zones(source) or source.names & {"meshPhi", "Urel"}:
        source.note("Where the mesh or its frame moves, flows are relative to that motion.")
    overlapping = ("overset", "cyclicACMI", "nonConformalCyclic")
    if kinds := sorted(
        {source.patch_type(name) for name in source.snapshot.patches} & {*overlapping}
    ):
        source.note(
            f"The mesh has {listed(kinds)} patches, whose overlaps are not worked out. Do not rely "
            "on their areas and pressures, on planes that cut them, or on the walls beside them."
        )
