"""The terminal, the report, the tables and the Python interface warn alike."""

import html
import re

import pytest
from case_runs import hxflow, run_here, table, write_case
from random_cases import CHOICES, changed, plain_case, random_cases

from hxflow.workflow.api import HxflowWarning, load_case

pytestmark = pytest.mark.filterwarnings("ignore::hxflow.workflow.api.HxflowWarning")

# Two ports of 18 mm cannot feed 60 channels evenly.
NARROW_PORTS = {"geometry.plates": 121, "hot.flow": "40 l/min", "cold.flow": "40 l/min"}


def printed(path):
    return [line[2:] for line in hxflow("rate", path).err.splitlines() if line.startswith("! ")]


def flags_by_result(rows):
    return {(r["point"], r["method"], r["part"], r["quantity"]): r["flags"] for r in rows}


@pytest.mark.parametrize("kind", CHOICES)
def test_each_warning_is_printed_raised_and_on_a_row_and_no_other_is(tmp_path, kind):
    warned = 0
    for path, findings in random_cases(kind, 4, tmp_path):
        frame, lines = load_case(path).rate(), printed(path)
        assert [line for line in frame.attrs["warnings"] if line in lines] == lines
        notes = {phrase for note in frame["note"] for phrase in note.split("; ")}
        on_rows = {n.split(": ")[1].lower() for n in notes if re.match("caution|failed|not ch", n)}
        topics = {re.split(r":| \(", line)[0].lower() for line in lines}
        checks = findings.kind.checks(findings.cases["base"], findings.rows["base"])
        own = {check.topic.lower() for check in checks if check.level != "good"}
        assert own <= on_rows <= topics
        assert "model ranges" not in topics or frame["flags"].str.contains("out_of_range").any()
        warned += bool(own)
    assert warned or kind == "manifold"  # whose one check is for a narrow range of Re


@pytest.mark.parametrize("kind", ["plate", "steam-heater"])
def test_a_run_warns_as_a_rating_does(tmp_path, kind):
    ((path, _),) = random_cases(kind, 1, tmp_path, seed=2)
    done, frame = run_here(path, tmp_path / "out"), load_case(path).rate()
    assert sorted(done.outcome.warnings) == sorted(printed(path))
    stored = flags_by_result(table(done.folder / "results.csv"))
    assert stored == flags_by_result(frame.to_dict("records"))
    page = html.unescape((done.folder / "report.html").read_text("utf-8")).replace("\u00a0", " ")
    assert all(line.partition(": ")[2] in page for line in done.outcome.warnings)


def test_uneven_flow_in_a_pack_reaches_its_duty_in_python(tmp_path):
    path = write_case(tmp_path / "pack.yaml", changed(plain_case("plate"), NARROW_PORTS))
    with pytest.warns(HxflowWarning, match="Flow distribution"):
        duties = load_case(path).rate().query("part == 'all' and quantity == 'duty'")
    assert duties["flags"].str.contains("_flow_distribution").all()


def test_every_point_of_a_sweep_carries_its_own_warnings(tmp_path):
    # Water at 20 °C in five branches of 8 mm has Re 2300 at 4.4 l/min, and 4000 at 7.6 l/min.
    sweep = {"sweep": {"stream.flow": ["1 l/min", "5 l/min", "6 l/min", "40 l/min"]}}
    path = write_case(tmp_path / "swept.yaml", plain_case("manifold") | sweep)
    done = run_here(path, tmp_path / "out")
    for rows in (table(done.folder / "results.csv"), load_case(path).rate().to_dict("records")):
        assert {r["point"] for r in rows if "caution_flow_regime" in r["flags"]} == {"p2", "p3"}
    assert sorted(done.outcome.warnings) == sorted(printed(path))
    about = " ".join(line for line in printed(path) if line.startswith("Flow regime"))
    assert set(re.findall(r"\bp\d\b", about)) == {"p2", "p3"}


def test_a_warning_stays_off_the_results_that_it_does_not_bear_on(tmp_path):
    frame = load_case(write_case(tmp_path / "coil.yaml", plain_case("steam-heater"))).rate()

    def methods(code):
        return set(frame[frame["flags"].str.contains(code)]["method"])

    assert (methods("caution_walls"), methods("caution_piping")) == ({"strength"}, {"piping"})
    assert "vdi" in methods("caution_target") and "piping" not in methods("caution_target")
