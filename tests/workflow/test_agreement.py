"""The check that sets one solver against the other."""

import pytest

from hxflow.postproc.results.table import Row
from hxflow.workflow.kinds.agreement import solver_checks


def both(quantity, **parts):
    return [
        Row(method, part, quantity, value)
        for part, values in parts.items()
        for method, value in zip(("builtin", "openfoam"), values, strict=True)
    ]


def test_one_solver_alone_has_no_such_check():
    assert not solver_checks([Row("builtin", "all", "duty", 1.0), Row("kumar", "all", "duty", 2.0)])


def test_the_widest_gap_is_named_with_both_values():
    rows = both("pressure_drop", hot=(24_000, 24_100), cold=(8000, 7200)) + both("duty", all=(5, 5))
    (check,) = solver_checks(rows)
    assert check.level == "caution"
    assert "10 % apart. Pressure drop, cold: 80.0 mbar" in check.finding
    assert "72.0 mbar by OpenFOAM" in check.finding


def test_flows_that_pressures_drive_are_compared():
    rows = both("volume_flow", all=(1.0, 0.65)) + both("pressure_drop", all=(50, 50))
    assert [check.level for check in solver_checks(rows)] == ["caution"]


@pytest.mark.parametrize(
    "rows",
    [
        both("nusselt", hot=(50, 52)),
        both("flow_share", main=(0.999, 0.998), trickle=(0.001, 0.002)),
        both("duty", all=(0, 0)) + both("pressure_drop", all=(1, 1)),
        both("iterations", all=(50, 500)) + both("pressure_drop", all=(1, 1)),
    ],
)
def test_small_gaps_trickles_and_diagnostics_pass(rows):
    assert [check.level for check in solver_checks(rows)] == ["good"]
