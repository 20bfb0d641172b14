import gmsh
import meshio
import numpy as np
import pytest

from hxflow.errors import InputError, RunError
from hxflow.geometry.gmsh.file import read_mesh
from hxflow.geometry.gmsh.session import gmsh_session
from hxflow.geometry.gmsh.survey import survey

# Two unit cubes in a row, with a named plane between them
DUCT = """
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 1, 1, 1}; Coherence;
Mesh.MeshSizeMin = 0.5; Mesh.MeshSizeMax = 0.5;
a() = Surface In BoundingBox{-.1, -.1, -.1, .1, 2, 2};
m() = Surface In BoundingBox{.9, -.1, -.1, 1.1, 2, 2};
b() = Surface In BoundingBox{1.9, -.1, -.1, 2.1, 2, 2};
w() = Surface{:}; w() -= {a(), m(), b()};
Physical Surface("inlet") = a(); Physical Surface("výstup 1") = b();
Physical Surface("screen") = m();
Physical Surface("walls") = w();
Physical Volume("fluid") = {1, 2}; Physical Volume("filter") = {2};
"""
PERIODIC = "Periodic Surface{b()} = {a()} Translate{2, 0, 0};\n"
STRIP = """
Point(1) = {0, 0, 0}; Point(2) = {3, 0, 0}; Point(3) = {3, 1, 0}; Point(4) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {-4, -3, -2, -1}; Plane Surface(1) = {1};
Transfinite Curve{:} = 5; Transfinite Surface{1}; Recombine Surface{1};
Physical Curve("inlet") = {4}; Physical Curve("outlet") = {2}; Physical Curve(7) = {1, 3};
"""


def script(folder, text):
    path = folder / "my duct é.geo"
    path.write_text(text, encoding="utf-8")
    return path


def saved(folder, text, version=4.1, binary=0, order=1):
    path = folder / "duct.msh"
    with gmsh_session("make a test mesh"):
        gmsh.open(str(script(folder, text)))
        gmsh.model.mesh.generate(3)
        gmsh.model.mesh.setOrder(order)
        gmsh.option.setNumber("Mesh.MshFileVersion", version)
        gmsh.option.setNumber("Mesh.Binary", binary)
        gmsh.write(str(path))
    return path


def areas(mesh):
    return {p.name: mesh.metrics.face_areas[p.faces].sum() for p in mesh.patches}


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("binary", [0, 1])
@pytest.mark.parametrize("version", [2.2, 4.1])
def test_every_format_gives_the_same_boundaries_and_zones(tmp_path, version, binary, order):
    mesh = read_mesh(saved(tmp_path, DUCT, version, binary, order), scale=0.1)
    assert areas(mesh) == pytest.approx({"inlet": 0.01, "výstup 1": 0.01, "walls": 0.08})
    assert mesh.metrics.cell_volumes.sum() == pytest.approx(0.002)
    assert mesh.metrics.cell_volumes[mesh.cell_zones["filter"]].sum() == pytest.approx(0.001)
    assert mesh.metrics.cell_centres[mesh.cell_zones["filter"], 0].min() > 0.1
    assert mesh.metrics.face_areas[mesh.face_zones["screen"]].sum() == pytest.approx(0.01)
    assert len(np.unique(mesh.faces.points)) == len(mesh.points)


@pytest.mark.parametrize("version", [2.2, 4.1, None])
def test_periodic_links_become_pairs(tmp_path, version):
    text = DUCT + PERIODIC
    path = saved(tmp_path, text, version) if version else script(tmp_path, text)
    (pair,) = read_mesh(path, scale=0.5).periodic
    assert (pair.first, pair.second, pair.translation) == ("inlet", "výstup 1", (1, 0, 0))


def test_a_mirrored_mesh_without_entities_from_another_program_is_read(tmp_path):
    other = meshio.read(saved(tmp_path, DUCT, 2.2))
    other.points[:, 0] *= -1
    for tags in other.cell_data["gmsh:geometrical"]:
        tags[:] = 0
    meshio.write(tmp_path / "other.MSH", other, "gmsh22", binary=False)
    mesh = read_mesh(tmp_path / "other.MSH")
    assert areas(mesh) == pytest.approx({"inlet": 1, "výstup 1": 1, "walls": 8})
    assert mesh.metrics.cell_volumes.sum() == pytest.approx(2)


@pytest.mark.parametrize("ending", ["", "Mesh 3;"])
def test_a_script_is_refined(tmp_path, ending):
    path = script(tmp_path, DUCT + ending)
    assert read_mesh(path, refinement=3).n_cells > 5 * read_mesh(path).n_cells


def test_a_flat_mesh_is_extruded_by_the_given_thickness(tmp_path):
    path = script(tmp_path, STRIP)
    with pytest.raises(InputError, match=r"geometry\.thickness"):
        read_mesh(path)
    mesh = read_mesh(path, thickness=0.1)
    assert mesh.n_cells == 16
    assert areas(mesh) == pytest.approx(
        {"inlet": 0.1, "outlet": 0.1, "group_7": 0.6, "front_and_back": 6}
    )
    assert read_mesh(path, refinement=2, thickness=0.1).n_cells > 60


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DUCT.replace('Physical Surface("walls") = w();', ""), "Names found: inlet, výstup 1"),
        (DUCT + 'Physical Surface("walls") += m();', "'walls' are on the outside and some between"),
        (DUCT + 'Physical Surface("again") = a();', "inlet, again share faces"),
        (DUCT.replace('Physical Volume("fluid") = {1, 2};', ""), "belong to no cell"),
        (DUCT + "Box(3) = {0, 0;", "'my duct é.geo', line 13: syntax error"),
        (DUCT + 'SystemCall "true";', "uses SystemCall"),
        ('Include "my duct é.geo";', "include itself"),
        ("// Exit\n", "no cells"),
    ],
)
def test_a_faulty_script_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message) as error:
        read_mesh(script(tmp_path, text))
    assert error.value.key == "geometry.file"


def test_a_mesh_saved_without_its_volume_says_how_to_keep_it(tmp_path):
    with pytest.raises(InputError, match="Physical Volume"):
        read_mesh(saved(tmp_path, DUCT[: DUCT.index("Physical Volume")]))


@pytest.mark.parametrize("binary", [0, 1])
def test_truncated_foreign_and_missing_files_are_named(tmp_path, binary):
    path = saved(tmp_path, DUCT, binary=binary)
    path.write_bytes(path.read_bytes()[:-500])
    with pytest.raises(InputError, match=r"duct\.msh is cut short"):
        read_mesh(path)
    path.write_text('(0 "Fluent mesh")')
    with pytest.raises(InputError, match="not a gmsh mesh"):
        read_mesh(path)
    with pytest.raises(InputError, match=r"absent\.msh cannot be read"):
        read_mesh(tmp_path / "absent.msh")


def test_a_tangled_mesh_stops_the_run(tmp_path):
    tangled = meshio.read(saved(tmp_path, DUCT, 2.2))
    tangled.points[-1] += (0, 3, 0)
    meshio.write(tmp_path / "tangled.msh", tangled, "gmsh22", binary=False)
    with pytest.raises(RunError, match="The mesh is broken"):
        read_mesh(tmp_path / "tangled.msh")


GRADED = """
Point(1) = {0, 0, 0}; Point(2) = {3, 0, 0}; Point(3) = {3, 1, 0}; Point(4) = {0, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1}; n = 5; q = 1.3;
Transfinite Curve{1, 3} = 2*n + 1 Using Bump 0.3; // Transfinite Curve{1} = "
Transfinite Line {2, -4} = n +
    2 Using Progression q;
Transfinite Surface{1}; Recombine Surface{1};
Extrude{0, 0, 1}{Surface{1}; Layers{LAYERS}; Recombine;}
Physical Surface("Save; Layers{2}") = Surface{:}; Physical Volume("fluid") = {1};
"""


@pytest.mark.parametrize(("layers", "refined"), [("1", 1), ("n - 2", 6), ("{2, 3}, {0.1, 1}", 10)])
def test_halving_a_structured_script_keeps_its_grid_lines(tmp_path, layers, refined):
    path = script(tmp_path, GRADED.replace("LAYERS", layers))
    coarse, fine = (read_mesh(path, refinement=r) for r in (1, 2))
    assert fine.n_cells == 20 * 12 * refined
    assert fine.patches[0].name == "Save; Layers{2}"
    for axis in (0, 1):
        lines, finer = (np.unique(m.points[:, axis].round(6)) for m in (coarse, fine))
        assert finer[::2] == pytest.approx(lines, abs=1e-3)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_script_finds_its_includes_and_neither_saves_nor_exits(tmp_path, encoding):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/duct.geo").write_text(DUCT, encoding=encoding, newline="\r\n")
    text = f'Include "parts/duct.geo"; Mesh 3; Save "{tmp_path}/out.msh"; Exit;'
    assert areas(read_mesh(script(tmp_path, text)))["výstup 1"] == pytest.approx(1)
    assert not (tmp_path / "out.msh").exists()


def test_a_survey_gives_names_areas_and_rims(tmp_path):
    path = script(tmp_path, DUCT + PERIODIC)
    found = survey(path, scale=0.1)
    assert found.cells == read_mesh(path).n_cells
    assert found.boundaries == pytest.approx({"inlet": 0.01, "výstup 1": 0.01, "walls": 0.08})
    assert found.rims["walls"] == pytest.approx({"inlet": 0.4, "výstup 1": 0.4})
    assert (found.face_zones, found.periodic) == (["screen"], [("inlet", "výstup 1")])


def test_a_survey_counts_a_huge_script_without_meshing_it(tmp_path):
    found = survey(script(tmp_path, GRADED.replace("LAYERS", "4")), refinement=64)
    assert found.cells == pytest.approx(10 * 6 * 4 * 64**3, rel=0.05)
