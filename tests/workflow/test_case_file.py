"""Case files as people save them, and the errors that bad ones get."""

import json

import jsonschema
import pytest
import yaml
from case_runs import ROOT, hxflow, plate_case
from hypothesis import given
from hypothesis import strategies as st

from hxflow.errors import InputError
from hxflow.workflow.case.document import Document
from hxflow.workflow.case.file import case_files, read_case
from hxflow.workflow.case.json_schema import case_schema
from hxflow.workflow.jobs import records
from hxflow.workflow.kinds import names, starter

BOILER = (ROOT / "examples" / "boiler-plate.yaml").read_text(encoding="utf-8")
EXAMPLES = sorted((ROOT / "examples").glob("*.yaml"))


def case_of(folder, content):
    path = folder / "boiler.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encoding_line_ends_and_letter_case_change_nothing(tmp_path, encoding):
    text = BOILER.replace("degC", "°C").replace("1.4 mm", "1,4 mm").replace("\n", "\r\n")
    text = text.replace("hot:", "Hot:").replace("kind: plate", "KIND: Plate")
    text = text.replace("builtin", "BuiltIn").replace("coarse", "Coarse")
    assert read_case(case_of(tmp_path, text.encode(encoding))).case == (
        read_case(case_of(tmp_path, BOILER)).case
    )


@pytest.mark.parametrize(
    ("good", "bad", "words"),
    [
        ("width: 70 mm", "width: 70", ["geometry.width", "70 has no unit", "70 mm"]),
        ("width: 70 mm", "widht: 70 mm", ["geometry.widht", "Did you mean width?"]),
        ("angle_from_flow:", "angle:", ["angle_from_flow or angle_from_horizontal"]),
        ("fluid: water", "fluid: watter", ["hot.fluid", "water"]),
        ("kind: plate", "kind: plates", ["Did you mean plate?"]),
        ("format: 1", "format: 2", ["newer hxflow"]),
        ("temperature: 76 degC", "temperature: 200 degC", ["hot.temperature", "boils"]),
        ("port_spacing: 40 mm", "port_spacing: 69 mm", ["geometry.port"]),
        ("plates: 12", "plates: 12\n  plates: 14", ["duplicate", "line"]),
        ("width: 70 mm", "width: 1,500 mm", ["ambiguous"]),
        ("  width: 70 mm", "\twidth: 70 mm", ["tabs"]),
        ("  flow: 0.2827 kg/s", "  flow: {value: 17,3 l/min}", ["decimal comma"]),
        ("width: 70 mm", "width:70 mm", ["space after"]),
        ("width: 70 mm", "width:\u00a070 mm", ["no-break space"]),
        ("format: 1", "```yaml\nformat: 1", ["Remove the lines of ```"]),
        ("format: 1", "format: 1\ncfd.solver: openfoam", ["cfd.solver", "duplicate"]),
        ("format: 1", "format: 1\nsweep: {hot: {flow: [1 kg/s]}}", ["dotted key"]),
        ("solver: builtin", "solver: fluent", ["cfd.solver", "openfoam"]),
    ],
)
def test_bad_input_is_placed_and_explained_before_anything_is_written(tmp_path, good, bad, words):
    path = case_of(tmp_path, BOILER.replace(good, bad, 1))
    done = hxflow("run", path, "--out", tmp_path / "out")
    assert done.status == 2
    assert done.err.startswith("boiler.yaml:") and done.err[12].isdigit()
    assert [word for word in words if word not in done.err] == []
    assert not (tmp_path / "out").exists()


def test_one_mistyped_solver_gets_one_message(tmp_path):
    done = hxflow("check", case_of(tmp_path, BOILER.replace("solver: builtin", "solver: bultin")))
    assert len(done.err.splitlines()) == 1 and "bultin" in done.err


def test_a_dotted_key_joins_its_section(tmp_path):
    text = BOILER.replace("format: 1", 'format: "1"\ncfd.grid_study: true')
    cfd = read_case(case_of(tmp_path, text)).case.cfd
    assert (cfd.grid_study, cfd.domain) == (True, "channel")


def test_the_error_gives_the_line_of_the_key(tmp_path):
    line = BOILER.splitlines().index("  temperature: 76 degC") + 1
    path = case_of(tmp_path, BOILER.replace("76 degC", "76"))
    assert hxflow("check", path).err.startswith(f"boiler.yaml:{line} hot.temperature: 76 has no")


def test_a_mesh_too_big_for_the_memory_is_refused_before_meshing(tmp_path, monkeypatch):
    monkeypatch.setattr("hxflow.workflow.jobs.resources.machine_memory_mb", lambda: 700)
    for command in ("run", "mesh"):
        done = hxflow(command, case_of(tmp_path, BOILER), "--out", tmp_path / "out")
        assert done.status == 2 and "cfd.resolution" in done.err and "0.7 GB" in done.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "kind: plate"),
        ("- a list", "kind: plate"),
        ("a: " + "[" * 50 + "]" * 50, "nesting"),
        ("a: &a [*a]", "nesting"),
        (b"\x89PNG\0\0\0\x01\xff\xfe\x01\x02", "not a text file"),
    ],
    ids=["empty", "list", "deep", "loop", "binary"],
)
def test_what_is_no_case_file_is_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read_case(case_of(tmp_path, content))


def test_two_cases_may_not_share_a_results_folder(tmp_path):
    (tmp_path / "other").mkdir()
    with pytest.raises(InputError, match="same results folder"):
        case_files([plate_case(tmp_path), plate_case(tmp_path / "other")])


PLAIN = st.recursive(
    st.integers(-99, 99) | st.text("abc -:#é'", max_size=6),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text("xyz", min_size=1), inner),
    max_leaves=8,
)


@given(PLAIN)
def test_a_document_reads_what_pyyaml_writes(data):
    assert Document("a.yaml", yaml.safe_dump({"key": data})).data == {"key": data}


@given(st.text("ab1:,-[]{}&*!?'\" \n\t#", max_size=20))
def test_any_text_is_a_document_or_an_input_error(text):
    try:
        data = Document("a.yaml", text).data
    except InputError as error:
        assert str(error).startswith("a.yaml")
    else:
        assert json.loads(json.dumps(data)) == data


def test_errors_number_a_lists_entries_from_1_as_sweeps_do(tmp_path):
    text = BOILER.partition("cfd:")[0] + "cfd:\n  solver:\n    - builtin\n    - fluent\n"
    line = len(text.splitlines())
    with pytest.raises(InputError, match=rf"boiler.yaml:{line} cfd.solver.2: "):
        read_case(case_of(tmp_path, text))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_meets_the_json_schema_and_survives_being_stored(path):
    source = read_case(path)
    jsonschema.Draft202012Validator(case_schema()).validate(source.document.data)
    restored = records.decode(json.loads(json.dumps(records.encode(source.case))))
    assert restored.model_dump(warnings=False) == source.case.model_dump(warnings=False)


@pytest.mark.parametrize("kind", names())
def test_the_json_schema_takes_a_starter_case_but_not_a_misspelt_key(kind):
    validator, case = jsonschema.Draft202012Validator(case_schema()), yaml.safe_load(starter(kind))
    assert validator.is_valid(case)
    assert not validator.is_valid(case | {"titel": "A"})
