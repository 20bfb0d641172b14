"""OpenFOAM cases with known answers, written without hxflow's own writer in each stored form."""

import gzip
from dataclasses import dataclass, field, replace

import numpy as np

from hxflow.geometry.mesh.box import box_mesh
from hxflow.geometry.mesh.polyhedral import Mesh, Patch
from hxflow.geometry.mesh.ragged import Ragged

LENGTH, HEIGHT, DEPTH, SPEED, NU = 0.2, 0.02, 0.01, 0.05, 1e-5
FLOW = SPEED * HEIGHT * DEPTH
DROP = 12 * NU * SPEED * LENGTH / HEIGHT**2  # over the density
SHEAR = 6 * NU * SPEED / HEIGHT
LOWER_SHARE = 3 * 0.25**2 - 2 * 0.25**3  # of a parabola's area, in its first quarter


@dataclass(frozen=True)
class Form:
    """`ranks` over 1 writes only processor folders. openfoam.org's files state no `arch`."""

    binary: bool = False
    gzip: bool = False
    label: int = 32
    scalar: int = 64
    arch: bool = True
    digits: int = 12
    ranks: int = 1
    collated: bool = False
    addressing: bool = True


@dataclass
class Field:
    """`values` has one for each cell, or for each face if there is no `boundary`.

    `conditions` has the text of those patches that get no `value`.
    """

    dimensions: str
    values: np.ndarray
    boundary: np.ndarray | None = None
    conditions: dict = field(default_factory=dict)


@dataclass
class Case:
    """`types` has the text of each patch that is not a plain one."""

    mesh: Mesh
    types: dict
    fields: dict
    files: dict

    def write(self, folder, times=("100",), form=None, region=""):
        form = form or Form()
        parts = _split(self.mesh, form.ranks)
        files = {}
        for part in parts:
            for name, content in _mesh_files(part, self.types, form).items():
                files.setdefault(f"constant/{region}/polyMesh/{name}", []).append(content)
        for name, own in self.fields.items():
            contents = [_field_file(own, part, self, form) for part in parts]
            files |= {f"{time}/{region}/{name}": contents for time in times}
        for name, contents in files.items():
            _store(folder, name, contents, form)
        for name, text in self.files.items():
            top, rest = name.split("/")
            (folder / top / region).mkdir(parents=True, exist_ok=True)
            (folder / top / region / rest).write_bytes(
                _header("dictionary", Form()) + text.encode()
            )
        return folder


def channel(nx=10, ny=40, nz=1, gain=1.0):
    """Poiseuille flow between plates, with its outlet in two parts. `gain` scales the flow."""
    lines = (np.linspace(0, size, n + 1) for size, n in ((LENGTH, nx), (HEIGHT, ny), (DEPTH, nz)))
    mesh = box_mesh(*lines)
    inlet, outlet, low, high, back, front = (
        mesh.patch(f"{axis}{end}") for axis in "xyz" for end in ("min", "max")
    )
    cut = outlet.size // 4
    patches = (
        Patch("inlet", inlet.start, inlet.size),
        Patch("outlet-low", outlet.start, cut),
        Patch("outlet-high", outlet.start + cut, outlet.size - cut),
        Patch("walls", low.start, low.size + high.size),
        Patch("sides", back.start, back.size + front.size),
    )
    centres, normals, _, cells, _ = mesh.metrics
    mesh, rim = replace(mesh, patches=patches), centres[mesh.n_internal :]

    def velocity(places):
        eta = places[:, 1:2] / HEIGHT
        return 6 * gain * SPEED * eta * (1 - eta) * [1, 0, 0]

    def pressure(places):
        return gain * DROP * (1 - places[:, 0] / LENGTH)

    # The parabola's mean over a face is less than its value at the middle, by a constant.
    flux = (velocity(centres)[:, 0] - gain * SPEED / (2 * ny**2)) * normals[:, 0]
    fields = {
        "U": Field("0 1 -1 0", velocity(cells), velocity(rim), {"walls": "type noSlip;"}),
        "p": Field("0 2 -2 0", pressure(cells), pressure(rim), {"walls": "type zeroGradient;"}),
        "phi": Field("0 3 -1 0", flux),
    }
    types = {"walls": "type wall;", "sides": f"type {'empty' if nz == 1 else 'symmetry'};"}
    files = {
        "constant/transportProperties": f"transportModel Newtonian; nu [0 2 -1 0 0 0 0] {NU};",
        "system/fvSchemes": "ddtSchemes { default steadyState; }",
    }
    return Case(mesh, types, fields, files)


def bricks(case):
    """Each two cells across the depth become one, with ten faces."""
    mesh = case.mesh
    kept = np.ones(mesh.n_faces, dtype=bool)
    kept[: mesh.n_internal] = mesh.owner[: mesh.n_internal] // 2 != mesh.neighbour // 2
    case.mesh = Mesh(
        mesh.points,
        Ragged(4 * np.arange(kept.sum() + 1), mesh.faces.points.reshape(-1, 4)[kept].ravel()),
        mesh.owner[kept] // 2,
        mesh.neighbour[kept[: mesh.n_internal]] // 2,
        tuple(replace(patch, start=patch.start - int((~kept).sum())) for patch in mesh.patches),
    )
    for own in case.fields.values():
        own.values = own.values[kept] if own.boundary is None else own.values[::2]
    return case


@dataclass
class _Part:
    """A processor's mesh, and the whole mesh's numbers of its cells and its faces."""

    mesh: Mesh
    cells: np.ndarray
    faces: np.ndarray
    flipped: np.ndarray
    seams: dict


def _split(mesh, ranks):
    """Into slanting slabs, ranked against the cells' order so that some faces turn round."""
    if ranks == 1:
        faces = np.arange(mesh.n_faces)
        return [_Part(mesh, np.arange(mesh.n_cells), faces, faces < 0, {})]
    level = mesh.metrics.cell_centres @ [-1, 2, 1]
    rank_of = np.argsort(np.argsort(level)) * ranks // mesh.n_cells
    near = rank_of[mesh.owner]
    far = np.concatenate([rank_of[mesh.neighbour], np.full(mesh.n_faces - mesh.n_internal, -1)])
    beyond = np.concatenate([mesh.neighbour, mesh.owner[mesh.n_internal :]])
    quads, parts = mesh.faces.points.reshape(-1, 4), []
    for rank in range(ranks):
        inner = np.flatnonzero((near == rank) & (far == rank))
        runs = {p.name: p.start + np.flatnonzero(near[p.faces] == rank) for p in mesh.patches}
        seams = {}
        for other in set(range(ranks)) - {rank}:
            shared = ((near == rank) & (far == other)) | ((near == other) & (far == rank))
            if shared.any():
                runs[name := f"procBoundary{rank}to{other}"] = np.flatnonzero(shared)
                seams[name] = f"type processor; myProcNo {rank}; neighbProcNo {other};"
        faces = np.concatenate([inner, *runs.values()])
        flipped, cells = near[faces] != rank, np.flatnonzero(rank_of == rank)
        corners = np.where(flipped[:, None], quads[faces][:, [0, 3, 2, 1]], quads[faces])
        used, corners = np.unique(corners, return_inverse=True)
        starts = len(inner) + np.cumsum([0, *map(len, runs.values())])
        own = Mesh(
            mesh.points[used],
            Ragged(4 * np.arange(len(faces) + 1), corners.ravel()),
            np.searchsorted(cells, np.where(flipped, beyond[faces], mesh.owner[faces])),
            np.searchsorted(cells, mesh.neighbour[inner]),
            tuple(Patch(n, int(starts[i]), len(run)) for i, (n, run) in enumerate(runs.items())),
        )
        parts.append(_Part(own, cells, faces, flipped, seams))
    return parts


def _mesh_files(part, types, form):
    mesh = part.mesh
    if form.binary:
        faces = "faceCompactList", b"\n".join(_list(numbers, form) for numbers in mesh.faces)
    else:
        rows = {n: f"{n}({' '.join(['%d'] * n)})\n" for n in (3, 4)}
        pattern = "".join(map(rows.get, np.diff(mesh.faces.offsets).tolist()))
        text = pattern % tuple(mesh.faces.points.tolist())
        faces = "faceList", f"{mesh.n_faces}\n(\n{text})".encode()
    described = "".join(
        f"{p.name} {{ {(types | part.seams).get(p.name, 'type patch;')} "
        f"nFaces {p.size}; startFace {p.start}; }}\n"
        for p in mesh.patches
    )
    files = {
        "points": ("vectorField", _list(mesh.points, replace(form, digits=12))),
        "faces": faces,
        "owner": ("labelList", _list(mesh.owner, form)),
        "neighbour": ("labelList", _list(mesh.neighbour, form)),
        "boundary": ("polyBoundaryMesh", f"{len(mesh.patches)}\n(\n{described})".encode()),
    }
    if form.ranks > 1 and form.addressing:
        signed = np.where(part.flipped, -1, 1) * (part.faces + 1)
        files["cellProcAddressing"] = "labelList", _list(part.cells, form)
        files["faceProcAddressing"] = "labelList", _list(signed, form)
    return files


def _field_file(own, part, case, form):
    mesh, element = part.mesh, "vector" if own.values.ndim == 2 else "scalar"

    def listed(values):
        return f"nonuniform List<{element}> ".encode() + _list(values, form) + b";"

    if own.boundary is None:
        on_faces = np.where(part.flipped, -1, 1) * own.values[part.faces]
        kind, internal = "surfaceScalarField", on_faces[: mesh.n_internal]
        boundary = on_faces[mesh.n_internal :]
    else:
        kind, internal = f"vol{element.title()}Field", own.values[part.cells]
        boundary = own.boundary[np.maximum(part.faces[mesh.n_internal :] - case.mesh.n_internal, 0)]
    pieces = [f"dimensions [{own.dimensions} 0 0 0];\ninternalField ".encode(), listed(internal)]
    pieces.append(b"\nboundaryField\n{\n")
    for patch in mesh.patches:
        shape = (case.types | part.seams).get(patch.name, "").partition(";")[0]
        condition = own.conditions.get(patch.name)
        if shape == "type empty" or (own.boundary is not None and shape == "type symmetry"):
            condition = f"{shape};"
        if condition is None:
            plain = "type calculated" if own.boundary is None else "type fixedValue"
            start = shape if shape in ("type processor", "type cyclic") else plain
            text = f"{start}; value ".encode() + listed(boundary[mesh.boundary_slice(patch.name)])
        else:
            text = condition.encode()
        pieces += [f"{patch.name} {{ ".encode(), text, b" }\n"]
    return kind, b"".join([*pieces, b"}"])


def _list(values, form):
    whole = values.dtype.kind == "i"
    if form.binary:
        stored = values.astype(f"i{form.label // 8}" if whole else f"f{form.scalar // 8}")
        return b"\n%d\n(%b)" % (len(values), stored.tobytes()) if len(values) else b"0"
    one = "%d" if whole else f"%.{form.digits}g"
    row = f"({one} {one} {one})\n" if values.ndim == 2 else f"{one}\n"
    return f"\n{len(values)}\n(\n{row * len(values) % tuple(values.ravel().tolist())})".encode()


def _header(kind, form):
    arch = f'arch "LSB;label={form.label};scalar={form.scalar}";' if form.arch else ""
    style = "binary" if form.binary else "ascii"
    return f"FoamFile {{ version 2.0; format {style}; {arch} class {kind}; object it; }}\n".encode()


def _store(folder, name, contents, form):
    whole = [_header(kind, form) + body + b"\n" for kind, body in contents]
    if form.collated:
        blocks = [whole[0], *(body for _, body in contents[1:])]
        text = b"".join(
            b"\n// Processor%d\n%d\n(%b)" % (i, len(b), b) for i, b in enumerate(blocks)
        )
        placed = {f"processors{form.ranks}": _header("decomposedBlockData", form) + text}
    else:
        placed = {f"processor{i}" if form.ranks > 1 else "": data for i, data in enumerate(whole)}
    for top, data in placed.items():
        path = folder / top / (f"{name}.gz" if form.gzip else name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(gzip.compress(data, 1) if form.gzip else data)
