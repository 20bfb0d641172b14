"""Warnings as data: their codes and values last, and decisions do not go by their words."""

import copy
import pickle
from dataclasses import replace

import numpy as np
import pytest

from hxflow.postproc.checks.ranges import range_checks
from hxflow.postproc.checks.verdict import by_topic, verdict
from hxflow.postproc.report.content import CONVERGENCE, MODEL_RANGES, Check
from hxflow.postproc.results import flags
from hxflow.postproc.results.flags import Flag, Note, migrated
from hxflow.postproc.results.leading import distrusted
from hxflow.postproc.results.table import Row, read_results, rows_of, write_results
from hxflow.workflow.jobs import records

DUTY = Row("builtin", "all", "duty", 1.0)
WOBBLE = Flag("it wobbles", flags.OSCILLATION, amplitude=0.123456)


def content(row):
    return [(str(flag), flag.code, flag.values) for flag in row.notes]


def through_a_record(row, folder):
    records.save(folder / "row.json", row)
    return records.load(folder / "row.json")


@pytest.mark.parametrize(
    "passed",
    [
        through_a_record,
        lambda row, _: pickle.loads(pickle.dumps(row)),
        lambda row, _: copy.deepcopy(row),
        lambda row, _: replace(row.placed("boiler", "p1"), value=2.0).noted("", WOBBLE),
        lambda row, _: rows_of("builtin", "all", {"duty": 1.0}, row.notes)[0],
    ],
)
def test_codes_and_values_stay_with_a_row(passed, tmp_path):
    row = passed(DUTY.noted(WOBBLE, "a remark"), tmp_path)
    assert row.note == "it wobbles; a remark"
    assert content(row) == [
        ("it wobbles", "oscillation", {"amplitude": 0.123456}),
        ("a remark", "remark", {}),
    ]


def test_a_checks_flag_outlasts_its_record(tmp_path):
    check = through_a_record(
        Check("Iterations", "bad", "", note=WOBBLE, code=CONVERGENCE), tmp_path
    )
    assert check.code == "convergence"
    assert content(DUTY.noted(check.note)) == content(DUTY.noted(WOBBLE))


def test_a_flags_values_may_be_numpys(tmp_path):
    row = DUTY.noted(Flag("scaled", flags.SCALED_RUNS, plates=np.int64(12)))
    assert through_a_record(row, tmp_path).notes[0].values == {"plates": 12}


def test_the_table_keeps_codes_that_the_words_do_not_show(tmp_path):
    row = DUTY.noted(Flag("still drifting", "not_converged"), Flag("outside air was damp"))
    write_results(tmp_path / "results.csv", [row])
    (read,) = read_results(tmp_path / "results.csv")
    assert [flag.code for flag in read.notes] == ["not_converged", "remark"]
    assert not read.out_of_range


def test_a_table_without_flags_is_understood_by_its_phrases(tmp_path):
    (tmp_path / "results.csv").write_text(
        "case,point,method,part,quantity,value,unit,uncertainty,note\n"
        "a,base,builtin,all,duty,1,W,,did not settle: swings by ±14 %; some poor cells\n"
        "a,base,martin,all,duty,1,W,,outside its assumption of one phase\n",
        encoding="utf-8",
    )
    solved, model = read_results(tmp_path / "results.csv")
    assert [flag.code for flag in solved.notes] == ["oscillation", "poor_cells"]
    assert distrusted([solved]) == {"builtin": ["it oscillates by ±14 %"]}
    assert model.out_of_range and model.notes[0].values == {"range": "one phase"}


@pytest.mark.parametrize(
    ("phrase", "code", "values"),
    [
        ("did not settle, but swings by only ±2.5e−5 %", "slight_oscillation", [2.5e-7]),
        ("mean known only to ±4.2 %", "uncertain_mean", [0.042]),
        ("scaled from runs for 12 plates", "scaled_runs", [12]),
        ("did not settle", "not_converged", []),
        ("a cell: did not settle", "remark", []),
    ],
)
def test_a_released_phrase_gives_its_code_and_values(phrase, code, values):
    flag = migrated(phrase)
    assert (flag, flag.code, list(flag.values.values())) == (phrase, code, pytest.approx(values))


def test_a_named_flag_that_became_plain_text_keeps_its_code():
    named = [value for value in vars(flags).values() if isinstance(value, Flag)]
    joined = Note(["; ".join(named)])
    assert named and [flag.code for flag in joined.flags] == [flag.code for flag in named]


def test_decisions_go_by_codes_and_values():
    assert distrusted([DUTY.noted(WOBBLE)]) == {"builtin": ["it oscillates by ±12 %"]}
    assert not distrusted([DUTY.noted(Flag("did not settle"))])
    just_within = Flag("did not settle: swings by ±10 %", flags.OSCILLATION, amplitude=0.0996)
    assert not distrusted([DUTY.noted(just_within)])
    beyond = Flag("too fast", flags.OUT_OF_RANGE, range="Re 1-9")
    (check,) = range_checks([Row("kumar", "all", "duty", 1.0, note=beyond)])
    assert check.level == "caution" and "made for Re 1-9" in check.finding


def test_the_verdict_does_not_go_by_titles():
    ranges = Check("Validity", "good", "Within.", code=MODEL_RANGES)
    run = Check("Iterations", "good", "Converged.", code=CONVERGENCE)
    assert "models alone" in verdict([ranges]).reason
    assert "models alone" not in verdict([ranges, run]).reason
    own = Check("Limits", "good", "Met.")
    topics = by_topic([own, ranges, run])
    assert [topic.name for topic in topics] == ["Iterations", "Validity", "Limits"]
