"""What the tests of `hxflow post` share."""

from dataclasses import replace

import numpy as np
from references.foreign_cases import (
    HEIGHT,
    LENGTH,
    NU,
    SHEAR,
    Case,
    Field,
    channel,
)

from hxflow.geometry.mesh.polyhedral import Mesh, Patch
from hxflow.geometry.mesh.ragged import Ragged
from hxflow.postproc.fields.flows import Plane
from hxflow.postproc.foam.fluid import Given
from hxflow.postproc.foam.post import take_reading
from hxflow.postproc.foam.source import choose

YPLUS = SHEAR**0.5 * (HEIGHT / 80) / NU
AIR = """
    thermoType { mixture pureMixture; transport const; thermo hConst; equationOfState perfectGas; }
    mixture { specie { molWeight 28.96; }
        thermodynamics { Cp 1005; } transport { mu 2e-5; Pr 0.7; } }
"""


class Read:
    """The results without the report, whose pictures are slow to draw."""

    def __init__(self, folder, time=None, region=None, planes=None, **fluid):
        reading = take_reading(choose(folder, time, region), Given(**fluid), planes or {})
        self.values = {(row.part, row.quantity): row.value for row in reading.rows}
        self.quantities = {row.quantity for row in reading.rows}
        self.notes = " ".join(reading.source.notes)
        self.checks = {check.topic: check for check in reading.checks}

    def __getitem__(self, key):
        return self.values[key if isinstance(key, tuple) else ("all", key)]


def across(x):
    return Plane((x, 0, 0), (1, 0, 0))


def scalar(case, dimensions, of_place, **conditions):
    metrics, rim = case.mesh.metrics, slice(case.mesh.n_internal, None)
    places = metrics.cell_centres, metrics.face_centres[rim]
    return Field(dimensions, *(of_place(*p.T) + 0 * p[:, 0] for p in places), conditions)


def hot_air():
    """Air at 1 bar that warms from 300 K to 600 K, so that its volume flow doubles."""
    case = channel()
    case.fields["T"] = scalar(case, "0 0 0 1", lambda x, y, z: 300 + 300 * x / LENGTH)
    case.fields["p"] = scalar(case, "1 -1 -2 0", lambda x, y, z: 1e5 + (7 - 6 * x / LENGTH) / 3)
    case.fields["phi"] = Field("1 0 -1 0", 1.5 * case.fields["phi"].values)
    case.files = {"constant/thermophysicalProperties": AIR}
    return case


def opened(case, chosen, kind):
    """The case with some internal faces made into the patches `near` and `far`."""
    mesh, chosen = case.mesh, np.flatnonzero(chosen[: case.mesh.n_internal])
    kept = np.setdiff1d(np.arange(mesh.n_faces), chosen)
    quads, size = mesh.faces.points.reshape(-1, 4), len(chosen)
    corners = np.concatenate([quads[kept], quads[chosen], quads[chosen][:, [0, 3, 2, 1]]])
    patches = [replace(patch, start=patch.start - size) for patch in mesh.patches]
    new = Mesh(
        mesh.points,
        Ragged(4 * np.arange(len(corners) + 1), corners.ravel()),
        np.concatenate([mesh.owner[kept], mesh.owner[chosen], mesh.neighbour[chosen]]),
        mesh.neighbour[kept[: mesh.n_internal - size]],
        (*patches, Patch("near", len(kept), size), Patch("far", len(kept) + size, size)),
    )
    flux = case.fields["phi"].values
    fields = {"phi": Field("0 3 -1 0", np.concatenate([flux[kept], flux[chosen], -flux[chosen]]))}
    for name in ("U", "p"):
        old = case.fields[name]
        sides = old.values[new.owner[len(kept) :]]
        fields[name] = replace(old, boundary=np.concatenate([old.boundary, sides]))
    types = {a: f"type {kind}; neighbourPatch {b};" for a, b in (("near", "far"), ("far", "near"))}
    return Case(new, case.types | types, fields, case.files)
