"""Pictures are checked by their pixels, against fields whose colours are known."""

import subprocess
import sys
from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest
import pyvista as pv
from exact_runs import (
    GAP,
    GRADIENT,
    LENGTH,
    WIDTH,
    as_polyhedra,
    poiseuille,
    uniform_on_tetrahedra,
)
from PIL import Image
from pytest import approx

from hxflow.errors import RunError
from hxflow.geometry.mesh.box import box_mesh
from hxflow.postproc.fields.flows import Plane
from hxflow.postproc.fields.run import Run
from hxflow.postproc.pictures import offscreen, painter
from hxflow.postproc.pictures.scene import Camera, Frame, Layer, Scale
from hxflow.postproc.pictures.shape import Shape
from hxflow.postproc.pictures.streamlines import streamlines
from hxflow.postproc.pictures.volume import Volume
from hxflow.postproc.pictures.window import add_mesh, require_display
from hxflow.postproc.report.content import Picture
from hxflow.postproc.report.mesh_report import mesh_report
from hxflow.postproc.report.run_report import run_report
from hxflow.solvers.problem import Problem, Wall
from hxflow.solvers.solution import Solution


@pytest.fixture
def hidden_window():
    return offscreen.plotter() or pytest.skip("VTK finds no OpenGL here: install libegl1.")


def pictures(report):
    blocks = [block for section in report.sections for block in section.blocks]
    return {block.path.stem: block for block in blocks if isinstance(block, Picture)}


def lines_of(traced):
    return [traced.get_cell(i).points for i in range(traced.n_cells)]


@pytest.mark.parametrize("renderer", ["vtk", "matplotlib"])
def test_each_pixel_has_its_values_colour_and_the_nearest_layer_wins(request, renderer):
    sheet = pv.Plane(center=(1, 0.5, 0), i_size=2, j_size=1, i_resolution=100, j_resolution=1)
    near = pv.Plane(center=(0.25, 0.75, 1), i_size=0.5, j_size=0.5)
    far = pv.Plane(center=(1, 0.5, -1), i_size=2, j_size=1)
    before = sheet.points.copy()
    layers = [Layer(near, "#ff0000"), Layer(sheet, point_values=before[:, 0]), Layer(far, "black")]
    frame = Frame(Camera(*np.eye(3)), np.zeros(3), np.array([2.0, 1, 1]), (200, 100), 1)
    scene = (layers, frame, Scale("velocity", "viridis", 0, 2, 0, 2))
    if renderer == "vtk":
        image = offscreen.render(request.getfixturevalue("hidden_window"), *scene)
    else:
        image = painter.render(*scene)
    pixels = np.asarray(image).astype(int)
    exact = mpl.colormaps["viridis"]((np.arange(200) + 0.5) / 200, bytes=True)[:, :3]
    assert np.abs(pixels[80] - exact)[1:-1].max() <= 6
    assert pixels[20, 20].tolist() == approx([255, 0, 0], abs=2)
    assert np.array_equal(sheet.points, before)


@pytest.mark.parametrize("polyhedra", [False, True])
@pytest.mark.parametrize("z", [0, 0.3 * WIDTH, WIDTH / 2, WIDTH])
def test_a_cut_is_whole_even_on_faces_and_has_the_exact_pressure(polyhedra, z):
    run = as_polyhedra(poiseuille()) if polyhedra else poiseuille()
    volume = Volume(run.mesh)
    volume.fields["p"] = volume.at_points(run.solution.cells["pressure"])
    cut = volume.cut(Plane((0, 0, z), (0, 0, 1)))
    assert cut.area == approx(LENGTH * GAP, 1e-5)
    x = cut.points[:, 0]
    inner = np.abs(x - LENGTH / 2) < 0.42 * LENGTH
    assert cut["p"][inner] == approx(GRADIENT * (LENGTH - x[inner]), abs=1e-5)


def test_streamlines_of_a_uniform_flow_are_straight_through_uneven_tetrahedra():
    velocity = np.array([2.0, 0.6, -0.3])
    run = uniform_on_tetrahedra(velocity)
    traced = streamlines(run, Shape(run.mesh))
    assert traced["velocity"] == approx(np.linalg.norm(velocity))
    assert traced.n_cells > 20
    for line in lines_of(traced):
        assert np.abs(np.cross(line - line[0], velocity)).max() < 1e-6
        assert np.abs(line[-1] - 0.5).max() == approx(0.5)


def test_streamlines_of_a_vortex_close_on_themselves():
    mesh = box_mesh(np.linspace(0, 0.1, 25), np.linspace(0, 0.1, 25), np.array([0.0, 1.0]))
    corners = mesh.points[mesh.faces.points.reshape(-1, 4)]

    def stream_function(places):
        return np.sin(np.pi * places[..., 0] / 0.1) * np.sin(np.pi * places[..., 1] / 0.1)

    # By Stokes's theorem, a face's flux is the stream function's circulation round it.
    flux = (stream_function(corners) * (np.roll(corners, -1, axis=1) - corners)[..., 2]).sum(axis=1)
    walls = {patch.name: Wall() for patch in mesh.patches}
    run = Run(mesh, Problem(poiseuille().problem.fluid, walls), Solution({}, {}, flux))
    lines = lines_of(streamlines(run, Shape(mesh)))
    assert len(lines) >= 4
    for line in lines:
        assert np.ptp(stream_function(line)) < 0.02
        assert np.linalg.norm(line[-1] - line[0]) < 0.1 / 24


def test_a_2d_mesh_is_recognised_however_thick_or_turned():
    mesh = box_mesh(np.linspace(0, 0.1, 5), np.array([0.0, 1.0]), np.linspace(0, 0.02, 4))
    turn = np.array([[0.8, -0.6, 0], [0.6, 0.8, 0], [0, 0, 1]])
    assert Shape(mesh).main_cut.normal == (0, 1, 0)
    normal = Shape(replace(mesh, points=mesh.points @ turn.T)).main_cut.normal
    assert abs(normal @ turn[:, 1]) == approx(1)
    assert not Shape(poiseuille().mesh).flat


def test_one_outlier_does_not_take_the_colours():
    scale = Scale.of("velocity", np.append(np.linspace(0, 1, 1000), 50))
    assert (scale.low, scale.high, scale.greatest) == approx((0, 1, 50), abs=0.01)


def test_a_2d_run_has_every_picture_with_its_true_range(tmp_path):
    found = pictures(run_report(poiseuille(nz=1, ny=41), tmp_path))
    assert set(found) == {
        *("velocity", "streamlines", "pressure", "temperature", "wall_temperature"),
        *("wall_shear", "yplus", "yplus-bands", "convergence"),
    }
    assert found["velocity"].caption == "Velocity magnitude: 0 to 74.9 mm/s."  # 1.5 times the mean
    assert found["pressure"].caption.endswith("to 0.570 Pa.")  # in the first cell's centre
    assert all(picture.path.stat().st_size > 5000 for picture in found.values())


def test_a_run_with_velocity_alone_is_drawn_and_says_what_it_lacks(tmp_path):
    run = as_polyhedra(poiseuille())
    bare = Solution({"velocity": run.solution.cells["velocity"]}, {}, run.solution.flux)
    cuts = {"$x_$ 中": Plane((0.05, 0, 0), (1, 0, 0)), "outside": Plane((9, 0, 0), (1, 0, 0))}
    report = run_report(replace(run, solution=bare), tmp_path, cuts)
    assert set(pictures(report)) == {"velocity", "streamlines", "velocity-2"}
    assert "x = 50 mm" in pictures(report)["velocity-2"].caption
    assert "y+ is not available" in str(report.sections)


@pytest.mark.parametrize(("cells", "mirror"), [((1, 1, 1), 1), ((10, 8, 4), -1)])
def test_a_single_cell_and_a_broken_mesh_are_still_drawn(tmp_path, cells, mirror):
    mesh = poiseuille(*cells).mesh
    report = mesh_report(replace(mesh, points=mesh.points * (1, 1, mirror)), tmp_path)
    assert {"mesh", "mesh-quality"} <= set(pictures(report))
    assert report.checks[0].level == ("good" if mirror > 0 else "bad")


def test_where_vtk_would_crash_matplotlib_draws(tmp_path):
    code = (
        "import sys, pathlib, numpy, pyvista\n"
        "from hxflow.postproc.pictures import drawing, offscreen, scene\n"
        "offscreen._TRIAL = 'import os; os._exit(139)'\n"
        "layers = [scene.Layer(pyvista.Plane(), '#ff0000')]\n"
        "drawing.draw(layers, scene.Camera(*numpy.eye(3)), pathlib.Path(sys.argv[1]), '', '')\n"
        "assert offscreen.plotter() is None"
    )
    subprocess.run([sys.executable, "-c", code, tmp_path / "a.png"], check=True)
    pixels = np.asarray(Image.open(tmp_path / "a.png").convert("RGB"))
    assert (pixels == (255, 0, 0)).all(axis=2).mean() > 0.3


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux has desktops without a display.")
def test_with_no_display_the_window_is_refused_with_a_way_out(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    with pytest.raises(RunError, match=r"no display.*ParaView"):
        require_display()


def test_the_windows_slider_cuts_the_mesh_open(hidden_window):
    window = pv.Plotter(off_screen=True)
    add_mesh(window, poiseuille().mesh)
    assert window.bounds[:2] == approx((0, LENGTH))
    (slider,) = window.widgets.slider_widgets
    slider.GetRepresentation().SetValue(50)
    slider.InvokeEvent("EndInteractionEvent")
    assert window.bounds[:2] == approx((LENGTH / 2, LENGTH))
    window.close()
