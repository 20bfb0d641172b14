"""What a report shows of a mesh: its size, its quality and its cells."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.geometry.mesh.quality import (
    MOST_ASPECT_RATIO,
    MOST_SKEWNESS,
    SEVERE_NON_ORTHOGONALITY,
    Quality,
    assess,
)
from hxflow.geometry.mesh.shapes import (
    HEXAHEDRON,
    POLYHEDRON,
    PYRAMID,
    TETRA,
    WEDGE,
    corners_of_cells,
)
from hxflow.postproc.checks.trust import mesh_check
from hxflow.postproc.fields.patch_groups import grouped
from hxflow.postproc.pictures.cutaways import cutaways
from hxflow.postproc.report.content import Block, Picture, Report, Section, Table, Text
from hxflow.postproc.report.plots import BLUE, ORANGE, log_axis, plot, thin_ticks
from hxflow.postproc.report.viewer import write_viewer
from hxflow.postproc.results.quantities import listed, number, show

_SHAPES = {
    HEXAHEDRON: "hexahedra",
    WEDGE: "prisms",
    PYRAMID: "pyramids",
    TETRA: "tetrahedra",
    POLYHEDRON: "polyhedra",
}
_BINS = 30
_MOST_ZONES = 8


def mesh_report(
    mesh: Mesh, folder: Path, label: str = "", quality: Quality | None = None
) -> Report:
    """Figures are written to `folder`. `label` tells one of several meshes from the others."""
    quality = quality or assess(mesh)
    blocks: list[Block] = [
        Text(_cell_counts(mesh, quality)),
        *cutaways(mesh, folder),
        write_viewer(
            mesh, folder / "mesh.gz", "The mesh’s boundaries; a click on a name hides it."
        ),
        _figures(quality, "metal" in mesh.cell_zones),
        _histograms(quality, folder / "mesh-quality.svg"),
        _boundaries(mesh),
    ]
    return Report(
        checks=[replace(mesh_check(quality), subject=label)],
        sections=[Section(f"Mesh, {label}" if label else "Mesh", blocks)],
    )


def _cell_counts(mesh: Mesh, quality: Quality) -> str:
    counts = np.bincount(corners_of_cells(mesh)[1], minlength=max(_SHAPES) + 1)
    shapes = [f"{show('cells', counts[n])} {name}" for n, name in _SHAPES.items() if counts[n]]
    extent = np.ptp(mesh.points, axis=0)
    zones = [f"{name} {show('cells', len(cells))}" for name, cells in mesh.cell_zones.items()]
    by_zone = f" The cells by zone: {listed(zones, _MOST_ZONES)}." * (len(zones) > 1)
    if sum(map(len, mesh.cell_zones.values())) > mesh.n_cells:
        by_zone += " Some zones lie within others."
    return (
        f"{listed(shapes)} fill {show('volume', float(quality.volumes.sum()))}, within "
        f"{' × '.join(show('length', float(side), 3) for side in extent)}.{by_zone}"
    )


def _figures(quality: Quality, with_metal: bool) -> Table:
    figures = {name: value for name, (value, _) in quality.figures().items()}
    lines = [
        (
            "Non-orthogonality (°)",
            figures["non_orthogonality_mean"],
            figures["non_orthogonality_max"],
            f"{SEVERE_NON_ORTHOGONALITY:g}",
        ),
        ("Skewness", quality.skewness.mean(), figures["skewness_max"], f"{MOST_SKEWNESS:g}"),
        (
            "Aspect ratio",
            quality.aspect_ratio.mean(),
            figures["aspect_ratio_max"],
            f"{MOST_ASPECT_RATIO:g}",
        ),
    ]
    cells = [[name, _rounded(mean), _rounded(most), limit] for name, mean, most, limit in lines]
    volumes = [number(1e9 * v, 3) for v in (quality.volumes.mean(), figures["cell_volume_min"])]
    cells.append(["Cell volume (mm³)", *volumes, "> 0"])
    caption = "Quality, by the definitions and limits of OpenFOAM’s checkMesh"
    note = "These include the metal’s cells. A stream’s own check leaves them out."
    return Table(["", "Mean", "Worst", "Limit"], cells, caption, [note] * with_metal)


def _rounded(value: float) -> str:
    return number(round(float(value), 3), 3)


def _histograms(quality: Quality, path: Path) -> Picture:
    """Counts are logarithmic, since the few worst cells matter the most."""
    unit, per_cubic_metre = ("l", 1e3) if quality.volumes.mean() > 1e-5 else ("mm³", 1e9)
    panels = (
        ("Non-orthogonality (°)", "Faces", quality.non_orthogonality, SEVERE_NON_ORTHOGONALITY),
        ("Skewness", "Faces", quality.skewness, MOST_SKEWNESS),
        ("Aspect ratio", "Cells", quality.aspect_ratio, MOST_ASPECT_RATIO),
        (f"Cell volume ({unit})", "Cells", per_cubic_metre * quality.volumes, None),
    )
    with plot(path, columns=len(panels), height=2.1) as axes:
        for axis, (label, counted, values, limit) in zip(axes, panels, strict=True):
            ratio = counted == "Cells"
            values = values[np.isfinite(values) & (values > 0 if ratio else True)]
            top = 1.08 * max(values.max(initial=0), limit or 0) or 1.0
            bottom = 1.0 if limit else values.min(initial=top) / 1.08
            edges = np.geomspace(bottom, top, _BINS) if ratio else np.linspace(0, top, _BINS)
            counts = np.histogram(np.maximum(values, edges[0]), edges)[0]
            axis.stairs(np.maximum(counts, 0.5), edges, baseline=0.5, fill=True, color=BLUE)
            if limit:
                axis.axvline(limit, color=ORANGE, linewidth=1, linestyle="--")
            axis.set(xlabel=label, ylabel=counted, xlim=(edges[0], top))
            axis.set_ylim(0.5, max(2 * counts.max(), 500))
            log_axis(axis, "y")
            if ratio:
                log_axis(axis, "x", most_ticks=4)
                thin_ticks(axis)
    return Picture(path, "How the quality is distributed. The dashed lines are the limits.")


def _boundaries(mesh: Mesh) -> Table:
    lines = []
    for label, names in grouped(patch.name for patch in mesh.patches).items():
        patches = [mesh.patch(name) for name in names]
        area = sum(float(mesh.metrics.face_areas[patch.faces].sum()) for patch in patches)
        faces = sum(patch.size for patch in patches)
        lines.append([label, show("cells", faces), show("area", area)])
    return Table(["Boundary", "Faces", "Area"], lines, "Boundaries")
