"""What a report shows of any CFD run: its checks, its fields, its walls and its convergence."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from hxflow.arrays import Floats
from hxflow.postproc.checks.trust import run_checks
from hxflow.postproc.fields.flows import Plane
from hxflow.postproc.fields.patch_groups import grouped
from hxflow.postproc.fields.run import Run
from hxflow.postproc.fields.walls import YPLUS_BANDS, YPLUS_EDGES, yplus
from hxflow.postproc.pictures.maps import Maps
from hxflow.postproc.pictures.scene import Scale
from hxflow.postproc.report.content import Block, Picture, Report, Section, Table, Text
from hxflow.postproc.report.history import history_plot
from hxflow.postproc.report.plots import BAND, BLUE, log_axis, plot
from hxflow.postproc.report.viewer import write_viewer
from hxflow.postproc.results.quantities import number, percent


def run_report(run: Run, folder: Path, cuts: Mapping[str, Plane] | None = None) -> Report:
    """Figures are written to `folder`. A lengthwise plane is added unless `cuts` has one."""
    checks = run_checks(run)
    maps = Maps(run, folder)
    on_walls = maps.wall_fields()
    blocks: list[Block] = [*maps.flow(cuts)]
    blocks += [maps.on_walls(name, values) for name, values in on_walls.items()]
    if "yplus" in on_walls:
        blocks += [_yplus_plot(run, on_walls["yplus"], folder / "yplus-bands.svg", maps.shape.wide)]
        blocks += [_yplus_table(run)]
    elif run.walls:
        blocks += [Text("y+ is not available for this run.", "unknown")]
    if on_walls and not maps.shape.lying:
        fields = _on_whole_boundary(maps, dict(reversed(on_walls.items())))
        blocks += [write_viewer(run.mesh, folder / "walls.gz", "The walls’ fields.", fields)]
    if history := history_plot(run, folder / "convergence.svg"):
        blocks += [history]
    return Report(checks=checks, sections=[Section(run.label, blocks)])


def _on_whole_boundary(maps: Maps, on_walls: Mapping[str, Floats]) -> dict[Scale, Floats]:
    run, mesh, fields = maps.run, maps.run.mesh, {}
    for name, values in on_walls.items():
        everywhere = np.full(mesh.n_faces - mesh.n_internal, np.nan)
        everywhere[run.faces(*run.walls) - mesh.n_internal] = values
        fields[maps.wall_scale(name, values)] = everywhere
    return fields


def _yplus_plot(run: Run, values: Floats, path: Path, wide: bool) -> Picture:
    areas = run.mesh.metrics.face_areas[run.faces(*run.walls)]
    low = min(max(float(values.min()), 0.01), 0.2)
    high = max(float(values.max()), 1000.0)
    bounds = np.array([low, *YPLUS_EDGES, high])
    # Each band has whole bins, so that no bar straddles a boundary.
    counts = np.ceil(10 * np.diff(np.log10(bounds))).astype(int)
    steps = np.interp(np.arange(counts.sum() + 1), np.r_[0, counts.cumsum()], np.log(bounds))
    edges = np.exp(steps)
    shares = np.histogram(np.clip(values, edges[0], edges[-1]), edges, weights=areas)[0]
    with plot(path, wide=wide, height=2.1 if wide else 2.6) as (axis,):
        axis.axvspan(*YPLUS_EDGES[1:3], color=BAND, linewidth=0)
        axis.stairs(100 * shares / areas.sum(), edges, fill=True, color=BLUE)
        axis.set(xlim=(low, high), xlabel="y+", ylabel="Share of the wall (%)")
        log_axis(axis, "x")
        axis.set_xticks(YPLUS_EDGES)
        layers = {"viscous": (low, 5), "buffer": (5, 30), "log layer": (30, 300)}
        for name, ends in layers.items():
            place = np.sqrt(np.prod(ends))
            axis.text(place, 1.03, name, ha="center", size=8, transform=axis.get_xaxis_transform())
    return Picture(path, "The wall’s area by y+. Wall laws are weakest in the buffer layer.", wide)


def _yplus_table(run: Run) -> Table:
    groups = grouped(name for name in run.walls if run.mesh.patch(name).size)
    lines = []
    for label, names in [*groups.items(), *([("All walls", run.walls)] if len(groups) > 1 else [])]:
        if spread := yplus(run, *names):
            figures = [number(value, 3) for value in spread[:3]]
            shares = [percent(s) if s >= 1e-3 else "< 0.1 %" if s else "–" for s in spread.shares]
            lines.append([label, *figures, *shares])
    header = ["Wall", "Least", "Mean", "Greatest", *(f"y+ {band}" for band in YPLUS_BANDS)]
    caption = "y+, and the share of the wall’s area in each band"
    return Table(header, lines, caption, strong=[len(lines) - 1] if len(groups) > 1 else [])
