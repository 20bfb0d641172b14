"""gmsh's files as gmsh and other programs write them: scaled, partitioned, padded or unfilled."""

import gmsh
import numpy as np
import pytest

from hxflow.errors import InputError
from hxflow.geometry.gmsh.file import read_mesh
from hxflow.geometry.gmsh.script import files_read
from hxflow.geometry.gmsh.session import gmsh_session
from hxflow.geometry.gmsh.survey import survey

BOX = """
SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 4, 2, 1}; Mesh.MeshSizeMax = 1;
Physical Surface("inlet") = {1}; Physical Surface("outlet") = {2};
Physical Surface("hot walls") = {3:6}; Physical Volume("fluid") = {1};
"""
PERIODIC = "Periodic Surface{2} = {1} Translate{4, 0, 0};\n"
AREAS = {"inlet": 2, "outlet": 2, "hot walls": 24}


def script(folder, text, name="box.geo"):
    (folder / name).write_text(text + "\n")
    return folder / name


def saved(folder, text, version=4.1, partitions=0, name="box.msh"):
    with gmsh_session("make a test mesh", {"Mesh.MshFileVersion": version}):
        gmsh.open(str(script(folder, text)))
        gmsh.model.mesh.generate(3)
        if partitions:
            gmsh.model.mesh.partition(partitions)
        gmsh.write(str(folder / name))
    return folder / name


def areas(mesh):
    return {p.name: mesh.metrics.face_areas[p.faces].sum() for p in mesh.patches}


@pytest.mark.parametrize("version", [None, 2.2, 4.1])
@pytest.mark.parametrize("periodic", ["", PERIODIC])
def test_a_scaled_script_has_the_size_of_the_mesh_that_gmsh_saves(tmp_path, periodic, version):
    text = f"{BOX}{periodic}Mesh.ScalingFactor = 0.01;"
    mesh = read_mesh(saved(tmp_path, text, version) if version else script(tmp_path, text))
    assert np.ptp(mesh.points, axis=0) == pytest.approx([0.04, 0.02, 0.01])
    steps = [x for pair in mesh.periodic for x in pair.translation]
    assert steps == pytest.approx([0.04, 0, 0] * bool(periodic))


@pytest.mark.parametrize(("factor", "length"), [(0.001, 0.004), (1000, 4)])
def test_a_factor_that_restates_the_unit_counts_once(tmp_path, factor, length):
    mesh = read_mesh(script(tmp_path, f"{BOX}Mesh.ScalingFactor = {factor};"), scale=1e-3)
    assert np.ptp(mesh.points[:, 0]) == pytest.approx(length)


@pytest.mark.parametrize("version", [2.2, 4.1])
def test_a_partitioned_mesh_is_read_whole(tmp_path, version):
    mesh = read_mesh(saved(tmp_path, BOX, version, partitions=3))
    assert areas(mesh) == pytest.approx(AREAS)
    assert mesh.metrics.cell_volumes.sum() == pytest.approx(8)
    assert (list(mesh.cell_zones), list(mesh.face_zones)) == (["fluid"], [])


def test_the_padding_of_meds_names_is_dropped(tmp_path):
    saved(tmp_path, BOX, name="box.med")
    mesh = read_mesh(script(tmp_path, 'Merge "box.med";', "merged.geo"))
    assert areas(mesh) == pytest.approx(AREAS)


@pytest.mark.parametrize("ending", ["", "Mesh 3;"])
def test_a_volume_that_gmsh_cannot_fill_is_refused_in_gmshs_words(tmp_path, ending):
    lidless = "Box(2) = {9, 0, 0, 1, 1, 1}; Delete{Volume{2};} Surface Loop(9) = {7:11};"
    text = f'{BOX}{lidless} Volume(3) = {{9}}; Physical Volume("fluid") += {{3}}; {ending}'
    with pytest.raises(InputError, match=r"volume 3 of box\.geo.*No elements in volume 3"):
        read_mesh(script(tmp_path, text))


@pytest.mark.parametrize(
    "name", ['StrCat("bo", "x.geo")', 'StrCat(CurrentDirectory,\n StrCat("box", ".geo"))']
)
def test_an_include_whose_name_is_joined_is_tracked(tmp_path, name):
    included, main = script(tmp_path, BOX), script(tmp_path, f"Include {name};", "main.geo")
    assert files_read(main) == [included.resolve()]
    assert areas(read_mesh(main)) == pytest.approx(AREAS)


@pytest.mark.parametrize(
    "line",
    ["Include part;", 'Include StrCat(part, ".geo");', 'Merge Sprintf("%g.stl", 1);',
     "v() = ShapeFromFile(part);"],
)  # fmt: skip
def test_a_file_whose_name_is_computed_is_refused_by_its_line(tmp_path, line):
    with pytest.raises(InputError, match=r"box\.geo, line 2: the name of a file is computed"):
        files_read(script(tmp_path, f'part = "a"; // Include it\n{line}'))


def test_a_survey_tells_a_finished_mesh_from_one_that_can_be_refined(tmp_path):
    assert survey(saved(tmp_path, BOX)).fixed
    assert survey(script(tmp_path, 'Merge "box.msh"; Mesh 3;', "merged.geo")).fixed
    assert not survey(script(tmp_path, BOX)).fixed
