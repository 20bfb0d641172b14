"""A laminar cell's friction at each resolution, and checkMesh's verdict on each kind of mesh."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import record
from record import Check
from references.check_mesh import check_mesh
from references.mesh_cases import LAMINAR_FRICTION, MESHES, laminar_friction

from hxflow.geometry.grid import REFINEMENT
from hxflow.geometry.mesh.quality import assess

SHOWN = {
    "non_orthogonality_max": "Non-orthogonality, largest (°)",
    "non_orthogonality_mean": "Mean (°)",
    "skewness_max": "Skewness",
    "aspect_ratio_max": "Aspect ratio",
}


@cache
def judged(name):
    """The number of cells, hxflow's figures and checkMesh's report."""
    mesher, _, *arguments = MESHES[name]
    mesh = mesher(*arguments)
    with TemporaryDirectory() as folder:
        return mesh.n_cells, assess(mesh).figures(), check_mesh(mesh, Path(folder))


def checks():
    for degrees, reference in LAMINAR_FRICTION.items():
        for resolution, refinement in REFINEMENT.items():
            friction, status = laminar_friction(degrees, refinement)
            yield Check(
                f"Chevron cell, {degrees}°, Re 150 on 2b, `{resolution}`",
                "f on 2b",
                friction,
                reference,
                "simpleFoam v1912, 40 × 40 × 20 cells or more",
                0.03 if resolution == "fine" else None,
                "" if status == "converged" else status,
            )
    reports = [judged(name)[1:] for name in MESHES]
    case, source = f"The {len(MESHES)} meshes of meshes.md", "checkMesh v1912"
    failed = sum(len(theirs.failures) for _, theirs in reports)
    yield Check(case, "Failed checks", failed, 0, source, 0, absolute=True)
    ratios = [ours[key][0] / theirs.figures[key] for ours, theirs in reports for key in SHOWN]
    worst = max(ratios, key=lambda ratio: abs(ratio - 1))
    yield Check(case, "Quality figure over checkMesh's, worst", worst, 1, source, 0.001)


def quality_rows():
    for name, (_, count, *arguments) in MESHES.items():
        cells, figures, _ = judged(name)
        shown = (f"{figures[key][0]:.3g}" for key in SHOWN)
        yield [name, f"{cells:,}", f"{count(*arguments) / cells - 1:+z.0%}", *shown]


if __name__ == "__main__":
    record.publish("meshes", checks())
    header = ["Mesh", "Cells", "Estimate", *SHOWN.values()]
    record.publish_table("meshes.md", "quality", header, quality_rows())
