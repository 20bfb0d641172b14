"""A results folder holds what the case makes now, and whatever the user put there."""

import pytest
from case_runs import duct_case, run_here, write_case

from hxflow.errors import InputError
from hxflow.workflow.jobs import layout
from hxflow.workflow.jobs.planning import plan_cases
from hxflow.workflow.kinds.base import MeshSpec
from hxflow.workflow.output.publishing import drafted, publish
from hxflow.workflow.steps.base import Step

WATER = {"fluid": "water", "flow": "1 kg/s", "temperature": "20 degC"}
BANK = {
    "kind": "tube-bank",
    "geometry": {"rows_per_pass": 1, "columns": 2, "strips": 2},
    "models": {"ua": "1 kW/K"},
    "outside": WATER | {"temperature": "60 degC"},
    "inside": WATER,
}
HEADER = {
    "kind": "manifold",
    "geometry": {
        "layout": "dividing",
        "header": {"diameter": "30 mm", "length": "60 mm"},
        "branches": {"count": 2, "diameter": "8 mm", "length": "1 m", "pitch": "20 mm"},
    },
    "stream": WATER,
}


@pytest.fixture
def run(tmp_path):
    return lambda case: run_here(write_case(tmp_path / "unit.yaml", case), tmp_path)


def names(folder):
    return {str(f.relative_to(folder)) for f in folder.rglob("*.*") if ".work" not in f.parts}


def test_a_rerun_removes_what_the_case_no_longer_makes_but_nothing_of_the_users(tmp_path, run):
    folder = run(BANK | {"sweep": {"models.ua": ["1 kW/K", "2 kW/K"]}}).folder
    assert {"tubes.csv", "points.csv", "figures/slice.svg"} <= names(folder)
    own = {"notes.txt", "runs.csv", "figures/photo.png", "figures/slice.svg"}
    for name in own:
        (folder / name).write_text("mine")
    run(HEADER)
    assert {name for name in own if (folder / name).read_text() == "mine"} == own
    assert not {"tubes.csv", "points.csv", "figures/curves-1.svg"} & names(folder)

    (folder / "figures" / "pressure.svg").unlink()
    (plan,) = plan_cases([tmp_path / "unit.yaml"], tmp_path)
    plan.save(folder)
    assert not layout.REPORT_JOB.output(folder).exists()  # so the lost figure is drawn again


def test_a_file_that_the_case_reads_is_neither_replaced_nor_removed(tmp_path, run):
    (profile := tmp_path / "unit" / "tubes.csv").parent.mkdir()
    profile.write_text(flows := "column,flow\n1,1\n2,3\n")
    done = run(BANK | {"inside": WATER | {"profile": "unit/tubes.csv"}})
    assert profile.read_text() == flows
    assert "tubes.csv was not written" in done.outcome.warnings[-1]


def test_an_earlier_result_stays_while_the_case_reads_it(tmp_path):
    for inputs, made in (((), ["fit.csv", "plate.stl"]), ([tmp_path.resolve() / "fit.csv"], [])):
        with drafted(tmp_path) as draft:
            for name in made:
                (draft / name).write_text(name)
            publish(draft, tmp_path, inputs)
    assert names(tmp_path) == {"fit.csv"}


def test_a_solid_that_cannot_be_exported_does_not_cost_the_mesh(tmp_path, monkeypatch, capsys):
    def refuse(spec, folder):
        raise InputError("A solid can have at most 2,000 branches.")

    monkeypatch.setattr(MeshSpec, "export", refuse)
    (plan,) = plan_cases([duct_case(tmp_path, n=2)], tmp_path)
    (job,) = plan.meshes_to_show()
    plan.tasks[job].run(Step(tmp_path, job))
    assert job.output(tmp_path).exists()
    assert "wrote no solid for CAD: A solid can have" in capsys.readouterr().out
