"""How far the results can be trusted: the checks, and the warnings that they put on rows."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from hxflow.postproc.checks.passivity import passivity_checks
from hxflow.postproc.checks.verdict import worst
from hxflow.postproc.fields.balances import backflow, heat_imbalance, mass_imbalance
from hxflow.postproc.fields.run import Run
from hxflow.postproc.fields.walls import tetrahedral_share, yplus
from hxflow.postproc.report.content import (
    BALANCES,
    CONVERGENCE,
    GRID_ERROR,
    MESH_QUALITY,
    WALL_CELLS,
    Check,
    Level,
)
from hxflow.postproc.results import flags
from hxflow.postproc.results.extrapolation import extrapolated
from hxflow.postproc.results.flags import Flag, Note
from hxflow.postproc.results.quantities import listed, number, percent, show
from hxflow.postproc.results.table import MODEL_LABELS, Row
from hxflow.solvers.problem import Outlet, Wall

if TYPE_CHECKING:
    from hxflow.geometry.mesh.quality import Quality

# A figure is good up to the first limit, and bad beyond the second.
MOST_MASS_IMBALANCE = 1e-3  # its first limit is the run's own
HEAT_LIMITS = (1e-3, 2e-2)
GRID_LIMITS = (0.05, 0.25)
EXTRAPOLATION_LIMITS = (0.06, 0.12)
AVERAGE_LIMITS = (0.03, 0.1)
OSCILLATION_LIMITS = (0.02, 0.1)  # an oscillation is never good, but up to the first it is slight
MOST_BACKFLOW = 0.05
SUITED_WALL_SHARE = 0.8
MOST_MEAN_YPLUS = 1000.0

convergence_check = partial(Check, "Convergence", code=CONVERGENCE)
balance_check = partial(Check, "Balances", code=BALANCES)
wall_check = partial(Check, "Wall cells", code=WALL_CELLS)
_mesh_check = partial(Check, "Mesh quality", code=MESH_QUALITY)
_grid_check = partial(Check, "Grid error", code=GRID_ERROR)

_NEVER_FLAGGED = ("cells", "iterations", "solve_cpu_time", "area")
# The monitored quantities whose relative amplitudes add up to a result's.
_MONITORS = {
    "pressure_drop": ["pressure_drop"],
    "kinematic_pressure_drop": ["pressure_drop"],
    "channel_pressure_drop": ["pressure_drop"],
    "core_pressure_drop": ["pressure_drop"],
    "friction_factor": ["pressure_drop"],
    "duty": ["heat"],
    "heat_flow": ["heat"],
    "nusselt": ["heat", "temperature_difference"],
    "heat_transfer_coefficient": ["heat", "temperature_difference"],
}


def run_checks(run: Run) -> list[Check]:
    checks = [_convergence(run), balances_check(run), *_walls(run), *_backflow(run)]
    checks.append(_extrapolation(run) if run.solution.grids else _stream_mesh(run))
    # A run that was made elsewhere may have a fan, gravity or a heat source in it.
    checks += passivity_checks(run) if run.solution.status != "unknown" else []
    return [replace(check, subject=run.label) for check in checks]


def with_warnings(
    rows: Iterable[Row], run: Run, checks: Iterable[Check] | None = None
) -> list[Row]:
    """Rows that rest on a run, with its checks' notes, and its oscillation as their ±."""
    notes = [
        check.note or (check.flag if check.level != "unknown" else "")
        for check in (run_checks(run) if checks is None else checks)
    ]
    return [
        row
        if row.quantity in _NEVER_FLAGGED
        else _with_amplitude(row, run.solution.oscillation).noted(*notes)
        for row in rows
    ]


def mesh_check(quality: "Quality", counted: str = "cells") -> Check:
    figures = {name: number(round(value, 3), 3) for name, (value, _) in quality.figures().items()}
    finding = (
        f"{show('cells', len(quality.volumes))} {counted}, with non-orthogonality up to "
        f"{figures['non_orthogonality_max']}°, skewness up to {figures['skewness_max']} and "
        f"aspect ratio up to {figures['aspect_ratio_max']}."
    )
    finding = " ".join([finding, *quality.faults, *quality.warnings])
    if quality.faults:
        return _mesh_check("bad", finding, note=flags.BROKEN_MESH)
    if quality.warnings:
        return _mesh_check("caution", finding, note=flags.POOR_CELLS)
    return _mesh_check("good", finding)


def layer_checks(run: Run, fix: str, *walls: str) -> list[Check]:
    """Wall functions need prism layers along the wall, whatever the y+."""
    bare = 0.0 if run.problem.turbulence == "laminar" else tetrahedral_share(run, *walls)
    finding = (
        f"Of the wall, {percent(bare)} has tetrahedra and no prism layers. In turbulent flow, "
        f"friction and heat transfer can then be wrong by a factor of two. {fix}"
    )
    check = Check("Prism layers", "caution", finding, note=flags.NO_PRISM_LAYERS)
    return [check] if bare > 1 - SUITED_WALL_SHARE else []


def grid_check(
    errors: Mapping[str, float] | None = None, warnings: Sequence[str] = (), subject: str = ""
) -> Check:
    """From a grid study's relative errors, by label, and its warnings as sentences."""
    if not errors and not warnings:
        finding = (
            "The grid error is unknown: only one grid was solved, and a coarse grid can converge "
            "to a wrong answer. Measure it with cfd.grid_study: true."
        )
        return _grid_check("unknown", finding, subject)
    errors = errors or {}
    level = _level(max(errors.values(), default=0.0), GRID_LIMITS)
    sizes = listed([f"{label} ±{percent(error)}" for label, error in errors.items()])
    sentences = [f"From a study of three grids: {sizes}."] if errors else []
    level = "caution" if warnings and level == "good" else level
    return _grid_check(level, " ".join([*sentences, *warnings]), subject)


def monitor_label(name: str) -> str:
    """A quantity that the convergence test monitors, in words."""
    if name.startswith("flow."):
        return f"flow through {name.removeprefix('flow.')}"
    return {"heat": "heat flow"}.get(name, name.replace("_", " "))


def _stream_mesh(run: Run) -> Check:
    """A conjugate run holds one stream's share of the cells that the report's mesh has."""
    walls = (wall for wall in run.problem.boundaries.values() if isinstance(wall, Wall))
    coupled = any(wall.conjugate for wall in walls)
    return mesh_check(run.quality, "of the mesh’s cells are in this stream" if coupled else "cells")


def _convergence(run: Run) -> Check:
    solution = run.solution
    name, oscillation = max(
        solution.oscillation.items(), key=lambda item: item[1], default=("", 0.0)
    )
    name, by = monitor_label(name) if name else "result", f"±{percent(oscillation)}"
    after = f" after {solution.iterations} iterations" if solution.iterations else ""
    if after and (heat := max(map(len, solution.heat_history.values()), default=0)) > 1:
        after += f" of the flow and {heat} of the heat"
    level: Level
    if solution.status == "converged" and solution.grids:
        level, finding, note = "good", "The transient run reached a steady state.", ""
    elif solution.status == "converged":
        level, finding, note = "good", f"The residuals and the results converged{after}.", ""
    elif solution.status == "averaged":
        level = _level(oscillation, AVERAGE_LIMITS)
        finding = (
            "The flow is unsteady, so a transient run was averaged in time. "
            f"The mean {name} is known to {by}, with 95 % confidence."
        )
        unsure = Flag(f"mean known only to {by}", flags.UNCERTAIN_MEAN, amplitude=oscillation)
        note = "" if level == "good" else unsure
    elif solution.status == "oscillating" and oscillation <= OSCILLATION_LIMITS[0]:
        level, text = "caution", f"did not settle, but swings by only {by}"
        note = Flag(text, flags.SLIGHT_OSCILLATION, amplitude=oscillation)
        finding = (
            f"Steady except for a slight oscillation: at most {by}, in the {name}. "
            "The results are means, with the amplitude as their uncertainty."
        )
    elif solution.status == "oscillating":
        level = _level(oscillation, OSCILLATION_LIMITS)
        note = Flag(f"did not settle: swings by {by}", flags.OSCILLATION, amplitude=oscillation)
        finding = (
            f"Did not converge: the {name} oscillates by {by}, and the results are means. "
            "The real flow is probably unsteady, which a steady solver can only approximate."
        )
    elif solution.status == "not converged":
        level, note = "bad", flags.NOT_CONVERGED
        moved = f" The {name} last changed by {by}." if oscillation else ""
        finding = f"Did not converge: still drifting{after}.{moved} Allow more iterations."
    else:
        level, finding, note = "unknown", "There is no record of whether the run converged.", ""
    remarks = [f"{text[:1].upper()}{text[1:].rstrip('.')}." for text in solution.notes]
    if solution.status != "unknown":
        remarks.append(f"The flow model is {MODEL_LABELS[run.problem.turbulence]}.")
    return convergence_check(level, " ".join([finding, *remarks]), note=note)


def _extrapolation(run: Run) -> Check:
    friction, *heat = (each.uncertainty for each in extrapolated(run.solution))
    errors = {"friction": friction} | ({"heat transfer": max(heat)} if heat else {})
    level = _level(max(errors.values()), EXTRAPOLATION_LIMITS)
    sizes = listed([f"{name} ±{percent(error)}" for name, error in errors.items()])
    finding = f"Extrapolated from the two finest grids, with the error of averaging: {sizes}."
    if level != "good":
        finding += " A finer cfd.resolution or a narrower cfd.confidence_interval reduces it."
    return _grid_check(level, finding, note=flags.GRID_DEPENDENT if level == "bad" else "")


def balances_check(run: Run, *, mass: bool = True) -> Check:
    """The heat balance where it is known, and the mass balance if it is asked for."""
    # Time averages are taken from samples, so their balance has a small sampling error.
    sampling = run.solution.oscillation.get("heat", 0.0) / 4 if run.solution.grids else 0.0
    heat_limits = max(HEAT_LIMITS[0], min(sampling, HEAT_LIMITS[1])), HEAT_LIMITS[1]
    balances = [
        ("mass", mass_imbalance(run), (run.mass_limit, MOST_MASS_IMBALANCE), flags.MASS_IMBALANCE),
        ("heat", heat_imbalance(run), heat_limits, flags.HEAT_IMBALANCE),
    ]
    levels, sentences, notes = set(), [], []
    for name, imbalance, limits, flag in balances[not mass :]:
        if imbalance is None:
            continue
        levels.add(level := _level(imbalance, limits))
        size = f"{_power(imbalance)} (limit {_power(limits[0])})" if imbalance else "zero"
        sentences.append(f"The {name} imbalance is {size}.")
        notes += [] if level == "good" else [flag]
    return balance_check(worst(levels), " ".join(sentences), note=Note(notes))


def _walls(run: Run) -> list[Check]:
    spread, model = yplus(run), run.problem.turbulence
    if not run.walls or (spread is None and model == "laminar"):
        return []
    if spread is None:
        return [wall_check("unknown", "y+ is not available.")]
    summary = (
        f"y+ is {number(spread.mean, 2)} on average, "
        f"from {number(spread.least, 2)} to {number(spread.greatest, 2)}."
    )
    viscous, (buffer, logarithmic, beyond) = sum(spread.shares[:2]), spread.shares[2:]
    level: Level
    note: str = flags.UNSUITED_YPLUS
    if model == "les":
        level = "good" if viscous >= SUITED_WALL_SHARE else "bad"
        verdict = f"No wall model is used, and {percent(viscous)} of the wall is under y+ 5."
    elif model == "laminar" and viscous >= SUITED_WALL_SHARE:
        level, verdict = "good", "The flow is laminar, so no wall model is used."
    elif model == "laminar":
        level = "caution"
        verdict = (
            f"Of the wall, {percent(1 - viscous)} is over y+ 5: the cells are too thick for "
            "laminar flow, or the flow is not laminar."
        )
    elif model == "sst" and viscous + logarithmic >= SUITED_WALL_SHARE:
        level = "good"
        layers = {"resolved (y+ under 5)": viscous, "in the log layer (30 to 300)": logarithmic}
        shares = [f"{percent(s)} is {layer}" for layer, s in layers.items() if s >= 0.005]
        verdict = f"Of the wall, {listed(shares)}."
    elif logarithmic >= SUITED_WALL_SHARE:
        level, verdict = "good", f"Of the wall, {percent(logarithmic)} is in the log layer."
    elif beyond >= 1 - SUITED_WALL_SHARE or beyond > buffer + viscous:
        level = "bad" if spread.mean > MOST_MEAN_YPLUS else "caution"
        verdict = f"Of the wall, {percent(beyond)} is over y+ 300. Use thinner wall cells."
    elif model == "sst":
        level, note = "caution", flags.BUFFER_YPLUS
        verdict = (
            f"Of the wall, {percent(buffer)} is in the buffer layer (5 to 30), where the wall law "
            "is least accurate. Thinner wall cells would resolve it."
        )
    else:
        level = "bad" if viscous > 0.5 else "caution"
        verdict = (
            f"Of the wall, {percent(viscous + buffer)} is under y+ 30, where k-ε does not hold. "
            "The SST model does."
        )
    note = "" if level == "good" else note
    return [wall_check(level, f"{summary} {verdict}", note=note)]


def _backflow(run: Run) -> list[Check]:
    shares = {name: backflow(run, name) for name in run.problem.names(Outlet)}
    reversing = [f"{name} ({percent(s)})" for name, s in shares.items() if s > MOST_BACKFLOW]
    finding = (
        f"There is backflow at {listed(reversing)}, so a uniform pressure is a poor "
        "condition there. Extend the outlet further downstream."
    )
    return [Check("Outlets", "caution", finding, note=flags.OUTLET_BACKFLOW)] if reversing else []


def _with_amplitude(row: Row, oscillation: Mapping[str, float]) -> Row:
    monitored = _MONITORS.get(row.quantity, [])
    if row.quantity in ("volume_flow", "mass_flow", "flow_share", "flow_ratio"):
        monitored = list({f"flow.{row.part}", f"flow.{row.part.replace('.', '_')}"})
    relative = sum(oscillation.get(name, 0.0) for name in monitored)
    if not relative:
        return row
    return replace(row, uncertainty=max(row.uncertainty or 0.0, relative * abs(row.value)))


def _level(figure: float, limits: tuple[float, float]) -> Level:
    return "good" if figure <= limits[0] else "caution" if figure <= limits[1] else "bad"


def _power(value: float) -> str:
    if value >= 0.00095:
        return percent(value)
    return f"{value:.0e}".replace("e-0", "e-").replace("-", "−")
