"""The best estimate: a calibrated model, then CFD that passed its checks, then the main model."""

from dataclasses import replace

import pytest

from hxflow.postproc.checks.verdict import verdict
from hxflow.postproc.report.comparison import headline
from hxflow.postproc.report.content import Check
from hxflow.postproc.results.flags import STEADY_PLATE, UNDER_RESOLVED
from hxflow.postproc.results.leading import best_first, best_method, lead, study_sentences
from hxflow.postproc.results.table import Row

DUTY = ("all", "duty")
MARTIN, KUMAR = Row("martin", *DUTY, 23_000), Row("kumar", *DUTY, 25_000)
CFD, FOAM = Row("builtin", *DUTY, 25_800, 700), Row("openfoam", *DUTY, 26_000)
CALIBRATED, MEASURED = Row("calibrated", *DUTY, 25_100), Row("measured", *DUTY, 25_200)
DRIFTING = CFD.noted("did not settle")


def test_the_order_of_merit():
    rows = [MEASURED, MARTIN, KUMAR, DRIFTING, FOAM, CALIBRATED]
    assert best_first(rows, DUTY) == [CALIBRATED, FOAM, MARTIN, KUMAR, DRIFTING]
    assert best_method([MEASURED, MARTIN, FOAM, CFD]) == "builtin"
    assert best_method([MEASURED]) == ""


@pytest.mark.parametrize(
    ("note", "leads"),
    [
        (STEADY_PLATE, False),
        (UNDER_RESOLVED, False),
        ("broken mesh", False),
        ("some poor cells", True),
        ("y+ does not suit the wall model", False),
        ("y+ in the buffer layer", True),
        ("did not settle: swings by ±11 %", False),
        ("did not settle: swings by ±9.0 %", True),
        ("mean known only to ±11 %", False),
        ("mean known only to ±9.0 %", True),
    ],
)
def test_a_fault_costs_cfd_the_lead_and_a_mild_warning_does_not(note, leads):
    chosen = lead([MARTIN, CFD.noted(note)])
    assert chosen.method == ("builtin" if leads else "martin")
    assert len(chosen.sentences) == (0 if leads else 1)


@pytest.mark.parametrize(("imbalance", "method"), [(0.019, "builtin"), (0.021, "martin")])
def test_a_heat_balance_may_be_out_by_two_per_cent(imbalance, method):
    balance = Row("builtin", "all", "heat_imbalance", imbalance)
    assert best_method([MARTIN, CFD.noted("heat does not balance"), balance]) == method


def test_a_fault_in_one_stream_counts_for_all_but_one_in_an_extra_run_does_not():
    hot = Row("builtin", "hot", "nusselt", 60, note="did not settle")
    assert lead([MARTIN, CFD, hot], DUTY).method == "martin"
    assert lead([MARTIN, CFD, replace(hot, part="hot.2")], DUTY).method == "builtin"


def test_one_sentence_says_why_cfd_is_passed_over():
    def said(*rows):
        (sentence,) = lead(rows).sentences
        return sentence

    assert said(MARTIN, DRIFTING, FOAM.noted("did not settle", "broken mesh")) == (
        "The CFD is not used for this answer, because it did not converge and its mesh is broken."
    )
    assert said(MARTIN, DRIFTING, FOAM).startswith("The built-in CFD is not used")
    assert said(CALIBRATED, CFD).endswith("a model calibrated to this unit comes first.")
    assert said(DRIFTING) == "These CFD results are doubtful, because it did not converge."


def test_a_method_that_is_asked_for_leads_unless_it_is_distrusted():
    assert lead([MARTIN, KUMAR, CFD], asked="kumar").method == "kumar"
    assert lead([MARTIN, DRIFTING], asked="builtin").method == "martin"


def test_a_study_names_the_points_and_the_greatest_oscillation():
    leads = {
        name: lead([MARTIN, CFD.noted(f"did not settle: swings by ±{size} %")])
        for name, size in (("p1", 120), ("p2", 3.0), ("p3", 15))
    }
    assert study_sentences(leads) == [
        "The CFD is not used at p1 and p3, because it oscillates by ±120 %."
    ]


def test_a_headline_has_the_best_estimate_and_its_uncertainty():
    assert headline([MARTIN, CFD], *DUTY).value == "25.8 ± 0.7 kW"
    passed_over = headline([MARTIN, DRIFTING], *DUTY)
    assert (passed_over.value, passed_over.doubtful) == ("23.0 kW", False)
    assert "Built-in CFD 25.8 kW, not trusted" in passed_over.detail
    assert headline([DRIFTING], *DUTY).doubtful


def test_a_failed_run_that_the_answer_does_not_use_is_only_a_caution():
    failed = Check("Convergence", "bad", "It drifts.")
    unused = replace(failed, set_aside=True)
    assert verdict([failed]).level == "bad"
    assert verdict([unused]).level == "caution"
    assert verdict([unused, Check("Single phase", "bad", "It boils.")]).level == "bad"
