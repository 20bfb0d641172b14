"""The checks that are specific to a manifold."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hxflow.arrays import Floats
from hxflow.postproc.checks.trust import layer_checks
from hxflow.postproc.fields.run import Run
from hxflow.postproc.report.content import Check
from hxflow.postproc.results.flags import WRONGLY_LAMINAR
from hxflow.postproc.results.quantities import number, percent
from hxflow.postproc.results.table import SOLVERS, Row, method_label, select
from hxflow.solvers.analytical.manifold.models import NETWORK
from hxflow.solvers.analytical.manifold.shortened_branches import jump_error
from hxflow.solvers.correlations.duct_friction import LAMINAR_BELOW, TURBULENT_ABOVE
from hxflow.solvers.problem import PorousJump
from hxflow.workflow.kinds.agreement import Allowance, measurement_checks
from hxflow.workflow.kinds.manifold.cfd import meshed_part
from hxflow.workflow.kinds.manifold.results import EVEN, profile
from hxflow.workflow.kinds.manifold.schema import ManifoldCase

MOST_RESISTANCE_ERROR = 0.02  # of the mean branch's loss, which moves a flow by about half as much
_MEASURED_WITHIN = {"flow_rsd": Allowance(0.25, 0.005), "pressure_drop": Allowance(0.1)}


def manifold_checks(
    case: ManifoldCase, rows: Sequence[Row], runs: Sequence[Run] = ()
) -> list[Check]:
    count = case.geometry.branches.count
    flows = {
        method: profile(select(rows, method=method), "branch", "volume_flow", count)[0]
        for method in {row.method for row in rows}
    }
    checks = list(_transition(case))
    for run in runs:
        checks += setup_checks(case, run)
        checks += resistance_checks(case, run, flows[run.method])
    for solver in (name for name in SOLVERS if name in flows and NETWORK.name in flows):
        checks.append(_against_network(method_label(solver), flows[solver], flows[NETWORK.name]))
    return [*checks, *measurement_checks(rows, _MEASURED_WITHIN)]


def setup_checks(case: ManifoldCase, run: Run) -> list[Check]:
    """Whether the flow model and the mesh suit the flow. Their notes go on the run's rows."""
    return [*_regime(case, run), *_layers(run)]


def _transition(case: ManifoldCase) -> Iterator[Check]:
    reynolds = float(case.flow.branches.reynolds(case.flow.mean_flow).mean())
    if LAMINAR_BELOW < reynolds < TURBULENT_ABOVE:
        yield Check(
            "Flow regime",
            "caution",
            f"At Re {number(reynolds, 3)} the branches are between laminar and turbulent flow, "
            "where no friction law is certain and adjacent branches may be in different regimes.",
        )


def _regime(case: ManifoldCase, run: Run) -> Iterator[Check]:
    reynolds, laminar = case.flow.highest_reynolds, run.problem.turbulence == "laminar"
    if reynolds > TURBULENT_ABOVE if laminar else reynolds < LAMINAR_BELOW:
        finding = (
            f"The flow was solved as {'laminar' if laminar else 'turbulent'}, but the highest "
            f"Reynolds number is {number(reynolds, 3)}. Set cfd.turbulence to auto."
        )
        yield Check(
            "Flow regime", "caution", finding, run.label, WRONGLY_LAMINAR if laminar else ""
        )


def _layers(run: Run) -> list[Check]:
    headers = [name for name in run.walls if name != "branch_wall"]
    checks = layer_checks(run, "Add layers with cfd.yplus, such as 60.", *headers)
    return [replace(check, subject=run.label) for check in checks]


def resistance_checks(case: ManifoldCase, run: Run, flows: Floats) -> Iterator[Check]:
    """Whether each branch's porous jump matches the friction law at the solved flow."""
    if not run.problem.porous_jumps:
        return
    meshed = meshed_part(case)
    jumps = [run.problem.porous_jumps.get(site.zone, PorousJump()) for site in meshed.branches]
    error = jump_error(case.flow, meshed.branch_length, jumps, flows)
    finding = (
        "At the solved flows, the resistances that replace the unmeshed part of the branches are "
        f"within {percent(max(error, 1e-3))} of the friction law."
    )
    if error <= MOST_RESISTANCE_ERROR:
        yield Check("Shortened branches", "good", finding, run.label)
    else:
        fix = " A longer cfd.branch_length reduces this error."
        yield Check("Shortened branches", "caution", finding + fix, run.label)


def _against_network(subject: str, flows: Floats, modelled: Floats) -> Check:
    gaps = (flows - modelled) / flows.mean()
    worst = int(np.abs(gaps).argmax())
    gap = percent(max(abs(gaps[worst]), 1e-3))
    if abs(gaps[worst]) <= EVEN:
        finding = f"Every branch's flow is within {gap} of the network model's."
        return Check("Agreement with the model", "good", finding, subject)
    finding = (
        f"Branch {worst + 1} gets {'more' if gaps[worst] > 0 else 'less'} than the network model "
        f"predicts, by {gap} of the mean flow. The model leaves out jets and separation in the "
        "headers, so prefer the CFD once a grid study confirms it."
    )
    return Check("Agreement with the model", "caution", finding, subject)
