"""OpenFOAM's files, in every form in which they are stored."""

import gzip
import shutil
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from references.foreign_cases import Form, channel

from hxflow.errors import InputError
from hxflow.solvers.openfoam.read.case import FoamCase
from hxflow.solvers.openfoam.read.files import read_dictionary
from hxflow.solvers.openfoam.write.entries import Units, Unknown, matching, number
from hxflow.solvers.openfoam.write.files import write_dictionary

CASE = channel(4, 4, 3)
FORMS = {
    "ascii": Form(),
    "binary": Form(binary=True),
    "gzip": Form(gzip=True),
    "binary gzip": Form(binary=True, gzip=True),
    "64-bit labels": Form(binary=True, label=64),
    "single precision": Form(binary=True, scalar=32),
    "unstated widths": Form(binary=True, label=64, scalar=32, arch=False),
    "decomposed": Form(ranks=3),
    "decomposed binary": Form(ranks=11, binary=True),
    "collated": Form(ranks=3, collated=True),
    "collated binary": Form(ranks=2, collated=True, binary=True, label=64),
}


@pytest.fixture
def parse(tmp_path):
    def parsed(text):
        (tmp_path / "system").mkdir(exist_ok=True)
        (tmp_path / "system/file").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_dictionary(tmp_path / "system/file")

    return parsed


def read_all(folder):
    snapshot = FoamCase(folder).at("100")
    return snapshot.mesh, snapshot.flux(), snapshot.field("U"), snapshot.field("p")


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_stored_form_gives_the_mesh_and_the_fields_that_were_written(tmp_path, form):
    mesh, flux, velocity, pressure = read_all(CASE.write(tmp_path, form=form))
    assert mesh.patches == CASE.mesh.patches
    assert len(mesh.points) == len(CASE.mesh.points)
    assert np.array_equal(mesh.owner, CASE.mesh.owner)
    assert np.array_equal(mesh.neighbour, CASE.mesh.neighbour)
    assert mesh.metrics.face_normals == pytest.approx(CASE.mesh.metrics.face_normals, abs=1e-10)
    assert flux == pytest.approx(CASE.fields["phi"].values, rel=1e-6, abs=1e-18)
    assert velocity.internal == pytest.approx(CASE.fields["U"].values, rel=1e-6)
    assert velocity.boundary == pytest.approx(CASE.fields["U"].boundary, rel=1e-6, abs=1e-8)
    assert pressure.boundary == pytest.approx(CASE.fields["p"].boundary, rel=1e-6)
    assert pressure.dimensions == (0, 2, -2, 0)


def test_a_mesh_made_in_parallel_joins_without_addressing(tmp_path):
    mesh, flux, velocity, _ = read_all(CASE.write(tmp_path, form=Form(ranks=4, addressing=False)))
    net = np.bincount(mesh.owner, flux) - np.bincount(mesh.neighbour, flux[: mesh.n_internal], 48)
    assert net == pytest.approx(0, abs=1e-16)
    eta = mesh.metrics.cell_centres[:, 1] / 0.02
    assert velocity.internal[:, 0] == pytest.approx(0.3 * eta * (1 - eta))


@pytest.mark.parametrize("lost", ["processor0", "processor1", "processor2", "processor2/100"])
def test_a_missing_processor_is_an_error(tmp_path, lost):
    shutil.rmtree(CASE.write(tmp_path, form=Form(ranks=3)) / lost)
    with pytest.raises(InputError, match=r"processor ?\d.* missing"):
        read_all(tmp_path)


def test_collated_results_may_follow_a_plain_decomposition(tmp_path):
    CASE.write(tmp_path, ["0"], Form(ranks=2))
    CASE.write(tmp_path, form=Form(ranks=2, collated=True))
    shutil.rmtree(tmp_path / "processors2/constant")
    assert read_all(tmp_path)[1] == pytest.approx(CASE.fields["phi"].values)


def test_moved_points_come_from_the_last_time_that_has_them(tmp_path):
    CASE.write(tmp_path, ["1", "2", "3"])
    (tmp_path / "2/polyMesh").mkdir()
    moved = "".join(f"({2 * x} {y} {z})" for x, y, z in CASE.mesh.points)
    (tmp_path / "2/polyMesh/points").write_text(f"FoamFile {{ class vectorField; }} ({moved})")
    case = FoamCase(tmp_path)
    assert [case.at(time).mesh.points.max() for time in case.times] == pytest.approx(
        [0.2, 0.4, 0.4]
    )


@pytest.mark.parametrize("form", ["ascii", "binary", "gzip", "collated binary"])
@pytest.mark.parametrize("name", ["U", "phi", "points", "faces", "owner", "boundary"])
def test_a_file_cut_short_anywhere_is_named(tmp_path, form, name):
    (path,) = CASE.write(tmp_path, form=FORMS[form]).rglob(name + ".gz" * FORMS[form].gzip)
    whole = path.read_bytes()
    for length in np.linspace(0, len(whole) - 3, 12, dtype=int):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match="truncated") as caught:
            read_all(tmp_path)
        assert str(path) in str(caught.value)


@settings(max_examples=150)
@given(st.data())
def test_a_changed_byte_is_read_or_refused_but_never_crashes(tmp_path_factory, data):
    form = data.draw(st.sampled_from(["ascii", "binary", "decomposed"]))
    folder = tmp_path_factory.getbasetemp() / f"changed {form}"
    if not folder.exists():
        channel(2, 4, 1).write(folder, form=FORMS[form])
    path = data.draw(st.sampled_from(sorted(p for p in folder.rglob("*") if p.is_file())))
    whole = path.read_bytes()
    at, byte = (
        data.draw(st.integers(0, len(whole) - 1)),
        data.draw(st.sampled_from(b'9-(){};$#"x\0')),
    )
    path.write_bytes(whole[:at] + bytes([byte]) + whole[at + 1 :])
    try:
        mesh, flux, _, _ = read_all(folder)
        assert len(flux) == mesh.n_faces
    except InputError as error:
        assert str(folder) in str(error)
    finally:
        path.write_bytes(whole)


def test_a_field_from_another_mesh_is_refused(tmp_path):
    shutil.copy(channel(5, 4, 3).write(tmp_path / "other") / "100/p", CASE.write(tmp_path) / "100")
    with pytest.raises(InputError, match=r"100/p has 60 values .* needs 48"):
        read_all(tmp_path)


def test_a_field_may_be_written_by_hand_with_patterns_groups_and_macros(tmp_path):
    CASE.write(tmp_path)
    (tmp_path / "100/start").write_text("level 300; hot { type fixedValue; value uniform 350; }")
    (tmp_path / "100/T").write_text("""
        FoamFile { format ascii; class volScalarField; }
        #include "start"
        dimensions [temperature];
        internalField uniform $level;
        boundaryField
        {
            #includeEtc "caseDicts/setConstraintTypes"
            wall { type fixedGradient; gradient uniform 400; }
            inlet { type fixedValue; value $internalField; }
            ".*" { type somethingOfMyOwn; code #{ if (a) { b(); } #}; }
            "(in|out)let(-low)?" { $hot; }
        }""")
    snapshot = FoamCase(tmp_path).at("100")
    boundary = snapshot.field("T").boundary
    computed = [
        boundary[snapshot.mesh.boundary_slice(p.name)].mean() for p in snapshot.mesh.patches
    ]
    assert computed == pytest.approx([300, 350, np.nan, 300 + 400 * 0.0025, 300], nan_ok=True)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("nu 1e-05;", 1e-5),
        ("nu [0 2 -1 0 0 0 0] 1e-05;", 1e-5),
        ("nu nu [ 0 2 -1 0 0 ] 1.0E-05; // nu 2;", 1e-5),
        ("nu 1e-05 [m^2/s];", 1e-5),
        ("\ufeffnu /* water; */ 1e-5;\r\n", 1e-5),
        ("nu 3; nu 1e-5;", 1e-5),
        ("nu 1e-5; #default nu 3;", 1e-5),
        ("a { b 1e-5; } nu $a.b;", 1e-5),
        ("a { b 1e-5; } nu $!a/b;", 1e-5),
        ("air 1e-5; fluid air; nu ${$fluid};", 1e-5),
        ("#includeFunc probes(a=b, (1 2))\nnu 1e-5;", 1e-5),
        ("nu 10 [cSt];", None),
        ("nu 10 [mm^2/s];", None),
        ('nu #calc "1.0/100";', None),
        ("nu [0 2 -1 0 0] #eval{ 1/(2*$Re) };", None),
        ("nu $missing;", None),
        ("nu 1;\n#if $hot\nnu 2;\n#endif\n", None),
    ],
)
def test_a_number_is_read_as_openfoam_reads_it_or_is_unknown(parse, text, value):
    assert number(parse(text)["nu"]) == value


def test_dictionaries_merge_and_a_copy_leaves_its_original_alone(parse):
    computed = parse("a { x 1; y 2; } b { $a; y 3; } a { z $../b.y; } div(phi,U) Gauss linear;")
    assert computed == {
        "a": {"x": 1, "y": 2, "z": 3},
        "b": {"x": 1, "y": 3},
        "div(phi,U)": ("Gauss", "linear"),
    }


def test_a_name_beats_a_group_which_beats_a_pattern(parse):
    entries = parse('a 1; group 2; ".*" 3; "b.*" 4; c.d 5;')
    names = [("a", ["group"]), ("b", ["group"]), ("b", []), ("cxd", [])]
    assert [matching(entries, *name) for name in names] == [1, 2, 4, 3]


def test_a_binary_list_of_unnamed_type_is_passed_over(parse):
    data = b"FoamFile { format binary; } layers \n2\n(%b); next 1;" % struct.pack("2d", 0.1, 0.25)
    assert parse(data) == {"layers": Unknown("a binary list"), "next": 1}


@pytest.mark.parametrize(
    ("text", "dimensions"),
    [("1 -1 -2 0 0 0 0", (1, -1, -2, 0)), ("m^3/s", (0, 3, -1, 0)), ("kg m^-3", (1, -3, 0, 0))],
)
def test_dimensions_may_be_powers_or_units(text, dimensions):
    assert Units(text).dimensions == dimensions


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('#include "file"', "circle"),
        ('#include "gone"', "includes gone, which is missing"),
        ("a {" * 5000, "nested too deeply"),
        ("a 1 1;" + "a $a $a;" * 40, "over 10,000 items"),
    ],
    ids=["circle", "missing", "deep", "doubling"],
)
def test_a_file_that_cannot_be_expanded_is_refused(parse, text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


def test_a_file_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("hxflow.solvers.openfoam.read.files.MOST_BYTES", 10**5)
    (tmp_path / "U.gz").write_bytes(gzip.compress(b" " * 10**6))
    with pytest.raises(InputError, match="the limit for one file"):
        read_dictionary(tmp_path / "U")


WORDS = st.from_regex(r"[A-Za-z]{1,4}_[a-z0-9.-]{0,4}", fullmatch=True)
ITEMS = st.recursive(WORDS | st.integers(-99, 99).map(lambda n: n + 0.5), st.lists, max_leaves=5)


@settings(max_examples=50)
@given(
    st.dictionaries(WORDS, st.recursive(ITEMS, lambda v: st.dictionaries(WORDS, v), max_leaves=4))
)
def test_what_is_written_is_read_back(tmp_path_factory, entries):
    path = tmp_path_factory.getbasetemp() / "written"
    write_dictionary(path, entries)
    assert read_dictionary(path) == entries
