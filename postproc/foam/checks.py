"""The checks of any run, amended for what a case written elsewhere may be."""

from dataclasses import replace

import numpy as np

from hxflow.postproc.checks.passivity import passivity_checks
from hxflow.postproc.checks.trust import (
    SUITED_WALL_SHARE,
    balance_check,
    balances_check,
    grid_check,
    run_checks,
    wall_check,
)
from hxflow.postproc.fields.balances import heat_imbalance, mass_imbalance
from hxflow.postproc.fields.walls import yplus
from hxflow.postproc.foam.fluid import Fluid
from hxflow.postproc.foam.heat import why_unbalanced
from hxflow.postproc.foam.interfaces import interface_checks
from hxflow.postproc.foam.rounding import rounding_checks
from hxflow.postproc.foam.run import FoamRun
from hxflow.postproc.foam.source import Source
from hxflow.postproc.report.content import BALANCES, CONVERGENCE, Check
from hxflow.postproc.results.flags import UNSUITED_YPLUS
from hxflow.postproc.results.quantities import listed, percent

_NO_WALL_LAW = ("nutLowReWallFunction", "calculated", "fixedValue")


def case_checks(source: Source, fluid: Fluid, run: FoamRun, convergence: Check) -> list[Check]:
    checks = [convergence if c.code == CONVERGENCE else c for c in run_checks(run)]
    checks = [_balances(source, fluid, run, c) if c.code == BALANCES else c for c in checks]
    if unresolved := _unresolved(source, run):
        checks = [check for check in checks if check.code != unresolved.code] + [unresolved]
    grid = "Unknown: this is one grid, and a coarse grid can converge to a wrong answer."
    checks += [*interface_checks(source, run), *_physical_bounds(run)]
    checks += [*source.warnings, *rounding_checks(source, run), replace(grid_check(), finding=grid)]
    return [replace(check, subject="") for check in checks]


def _physical_bounds(run: FoamRun) -> list[Check]:
    """Only a caution, since a case from elsewhere may hold a fan, gravity or a source of heat."""
    unless = "Unless the case has a fan, gravity, compression or a source of heat, this is wrong."
    return [
        replace(check, level="caution", finding=f"{check.finding} {unless}", note="")
        for check in passivity_checks(run)
    ]


def _balances(source: Source, fluid: Fluid, run: FoamRun, check: Check) -> Check:
    """It says what was not checked, and takes no credit for the mass of a sealed region."""
    if run.stores_mass:
        finding = "Not checked: the mass within may be changing, so inflow need not equal outflow."
        return balance_check("unknown", finding)
    temperature = run.solution.cells.get("temperature")
    if temperature is None or not np.ptp(temperature):
        return check
    sealed = not (run.inlets or run.outlets or mass_imbalance(run))
    finding = balances_check(run, mass=not sealed).finding
    if heat_imbalance(run) is not None:
        return replace(check, finding=finding)
    cause = why_unbalanced(source, fluid, run) or "it is not known on every patch"
    finding = f"{finding} Heat is not checked: {cause}.".strip()
    return replace(check, level="unknown" if sealed else check.level, finding=finding)


def _unresolved(source: Source, run: FoamRun) -> Check | None:
    """A turbulent wall with no wall function needs its cells in the viscous sublayer."""
    nut = source.find("nut") if run.problem.turbulence != "laminar" else None
    bare = [name for name in run.walls if nut and nut.condition(name) in _NO_WALL_LAW]
    spread = yplus(run, *bare) if bare else None
    if not spread or sum(spread.shares[:2]) >= SUITED_WALL_SHARE:
        return None
    finding = (
        f"No wall function is set on {listed(bare)}, and {percent(sum(spread.shares[2:]))} of "
        "that wall is over y+ 5. Use thinner wall cells, or set a wall function."
    )
    return wall_check("caution", finding, note=UNSUITED_YPLUS)
