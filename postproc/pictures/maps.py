"""Maps of a run's fields, on planes and on its walls."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pyvista as pv

from hxflow.arrays import Floats, Ints
from hxflow.geometry.mesh.export import faces_to_pyvista
from hxflow.postproc.fields.flows import Plane, unit_vector
from hxflow.postproc.fields.run import Run
from hxflow.postproc.fields.walls import wall_mean
from hxflow.postproc.pictures.drawing import draw
from hxflow.postproc.pictures.scene import Layer, Scale
from hxflow.postproc.pictures.streamlines import streamlines
from hxflow.postproc.pictures.volume import Volume
from hxflow.postproc.report.content import Picture
from hxflow.postproc.results.quantities import QUANTITIES, show

MOST_CUTS = 12
_CUT_FIELDS = ("velocity", "pressure", "temperature")
_INSTANT = "instant_"
_WALL_TITLES = {
    "heat_flux": "Wall heat flux, inwards",
    "temperature": "Wall temperature",
    "wall_shear": "Wall shear stress",
    "yplus": "y+ of the wall cells",
}


class Maps:
    """Pictures are written to `folder`. A field that the run lacks has none."""

    def __init__(self, run: Run, folder: Path) -> None:
        self.run, self.folder, self.volume = run, folder, Volume(run.mesh)
        self.shape = self.volume.shape
        cells, self._walls = run.solution.cells, run.faces(*run.walls)
        self._fields = [n for n in _CUT_FIELDS if n in cells and _is_worth_a_map(n, cells[n])]

    def flow(self, cuts: Mapping[str, Plane] | None) -> list[Picture]:
        """Streamlines and every field on the first cut, and all but pressure on the others."""
        instants = [n for name in self._fields if (n := _INSTANT + name) in self.run.solution.cells]
        for name in (*self._fields, *instants):
            self.volume.fields[name] = self._smoothed(name)
        sections = [
            (title, plane, self.volume.cut(plane)) for title, plane in self._planes(cuts or {})
        ]
        sections = [cut for cut in sections if cut[2].n_cells]
        pictures = []
        for number, (title, plane, cut) in enumerate(sections, 1):
            for name in self._fields:
                if number == 1 or name != "pressure":
                    file = f"{name}.png" if number == 1 else f"{name}-{number}.png"
                    pictures.append(self._on_cut(name, title, plane, cut, file))
                if number == 1 and name == "velocity":
                    pictures += self._streamlines()
            if number == 1:
                pictures += [self._on_cut(n, title, plane, cut, f"{n}.png") for n in instants]
        return pictures

    def wall_fields(self) -> dict[str, Floats]:
        """The fields worth a map, on the faces of all walls: those that are known and vary."""
        fields = {name: self.run.on_boundary(name, self._walls) for name in _WALL_TITLES}
        sizes = {n: _size(v) for n, v in fields.items() if v is not None and v.any()}
        if "heat_flux" in sizes and "temperature" in sizes:
            heated = sizes["heat_flux"] != 0
            for name in ("heat_flux", "temperature"):
                if np.ptp(sizes[name][heated]) <= 1e-6 * np.abs(sizes[name][heated]).max():
                    del sizes[name]
                    break
        return sizes

    def wall_scale(self, name: str, values: Floats) -> Scale:
        """Adiabatic walls, and the edges of a thin sheet, do not set the colour scale."""
        counted = values != 0 if name == "heat_flux" else np.ones(len(values), dtype=bool)
        scale = Scale.of(self.run.quantity(name), values[counted])
        if self.shape.sheet and not self.shape.flat:
            metrics = self.run.mesh.metrics
            facing = metrics.face_normals[self._walls] @ self.shape.whole.toward
            if (seen := counted & (facing > 0.1 * metrics.face_areas[self._walls])).any():
                front = Scale.of(scale.quantity, values[seen])
                return front._replace(least=scale.least, greatest=scale.greatest)
        return scale

    def on_walls(self, name: str, values: Floats) -> Picture:
        run, shape = self.run, self.shape
        scale = self.wall_scale(name, values)
        caption = f"{QUANTITIES[scale.quantity].label} on the walls: {scale.span}"
        if (mean := wall_mean(run, name)) is not None and name != "heat_flux":
            caption += f", mean {show(scale.quantity, mean, 3)}"
        if shape.lying and not shape.flat and shape.whole.axes:
            axis = np.abs(shape.whole.toward).argmax()
            caption += f". Seen from {'+' if shape.whole.toward[axis] > 0 else '−'}{'xyz'[axis]}"
        surface = faces_to_pyvista(run.mesh, self._walls)
        if shape.flat:
            surface.cell_data["values"] = values
            outline = surface.slice(normal=shape.main_cut.normal, origin=shape.main_cut.origin)
            walls = Layer(outline, cell_values=outline.cell_data["values"], width=4)
            layers = [Layer(self._backdrop()), walls]
        else:
            layers = [Layer(surface, cell_values=values, lit=not shape.lying)]
        path = self.folder / f"{name.replace('temperature', 'wall_temperature')}.png"
        title, caption = _WALL_TITLES[name], f"{caption}."
        return draw(layers, shape.whole, path, title, caption, scale=scale, wide=shape.wide)

    def _planes(self, cuts: Mapping[str, Plane]) -> list[tuple[str, Plane]]:
        """A lengthwise cut comes first. Across a 2-D case there is only a line, so no map."""
        main = self.shape.main_cut
        lengthwise = {
            t: p for t, p in cuts.items() if abs(unit_vector(p.normal) @ main.normal) > 0.99
        }
        others = {} if self.shape.flat else cuts
        planes = lengthwise | dict(others) if lengthwise else {"": main, **others}
        return list(planes.items())[:MOST_CUTS]

    def _smoothed(self, name: str) -> Floats:
        """At the points. Those on a wall take its value."""
        values = self.volume.at_points(_size(self.run.solution.cells[name]))
        if len(self._walls) and (on_walls := self.run.on_boundary(name, self._walls)) is not None:
            corners, means = self.volume.at_corners(self._walls, _size(on_walls))
            values[corners] = means
        return values

    def _on_cut(self, name: str, title: str, plane: Plane, cut: pv.PolyData, file: str) -> Picture:
        values, instant = np.asarray(cut.point_data[name]), name.startswith(_INSTANT)
        name = name.removeprefix(_INSTANT)
        scale = Scale.of(self.run.quantity(name), values)
        label = "Velocity magnitude" if name == "velocity" else QUANTITIES[scale.quantity].label
        heading = label.removesuffix(" magnitude") if title else label
        if self.run.solution.status == "averaged":
            when = " at one instant" if instant else ", time-averaged"
            label, heading = label + when + "," * (not instant), heading + when
        whole = self.shape.flat and not title
        place = "" if whole else f" in the plane {self.shape.where(plane)}"
        return draw(
            [Layer(cut, point_values=values)],
            self.shape.facing(plane),
            self.folder / file,
            f"{heading} – {title}" if title else heading,
            f"{label}{place}: {scale.span}.",
            scale=scale,
        )

    def _streamlines(self) -> list[Picture]:
        lines, shape = streamlines(self.run, self.shape), self.shape
        if not lines.n_lines:
            return []
        speed = np.asarray(lines.point_data["velocity"])
        if shape.flat:
            behind = self._backdrop()
            caption = "Streamlines, coloured by velocity."
        else:
            behind = faces_to_pyvista(self.run.mesh, self._far_faces())
            caption = "Streamlines, coloured by velocity, with the near walls taken away."
        layers = [
            Layer(behind, "#dfe3e9", lit=not shape.lying),
            Layer(lines, point_values=speed, width=0.7 if shape.flat or shape.wide else 0.5),
        ]
        path, scale = self.folder / "streamlines.png", Scale.of("velocity", speed)
        return [
            draw(layers, shape.whole, path, "Streamlines", caption, scale=scale, wide=shape.wide)
        ]

    def _backdrop(self) -> pv.PolyData:
        """The fluid of a 2-D case, set back behind the lines."""
        fluid = self.volume.cut(self.shape.main_cut)
        fluid.points -= 1e-3 * self.shape.size * self.shape.whole.toward
        return fluid

    def _far_faces(self) -> Ints:
        mesh = self.run.mesh
        facing = mesh.metrics.face_normals[mesh.n_internal :] @ self.shape.whole.toward
        return mesh.n_internal + np.flatnonzero(facing < 0)


def _is_worth_a_map(name: str, values: Floats) -> bool:
    varies = values.any() if name == "velocity" else np.ptp(values) > 0
    return bool(np.isfinite(values).all() and varies)


def _size(values: Floats) -> Floats:
    return values if values.ndim == 1 else np.linalg.norm(values, axis=1)
