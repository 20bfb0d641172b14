"""Which region and time of a case to read, and the fields and settings found there."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from hxflow.errors import InputError
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.postproc.report.content import Check
from hxflow.postproc.results.flags import INITIAL_VALUES, Flag
from hxflow.postproc.results.quantities import listed
from hxflow.solvers.openfoam.read.case import TIME, FoamCase, Snapshot
from hxflow.solvers.openfoam.read.fields import Field
from hxflow.solvers.openfoam.write.entries import Entries, number, word

SOLVED_FIELDS = ("U", "phi", "p", "p_rgh", "T")
UNNAMED_REGION = "region0"

_FLOW = {"U", "phi"}
_THERMAL = {"T", "wallHeatFlux"}  # never those of a frozen flow's time


@dataclass(eq=False)
class Source:
    """A snapshot, with what the reader must be told about it.

    `notes` say how to read the numbers. `warnings` are reasons to trust them less.
    """

    snapshot: Snapshot
    notes: list[str] = field(default_factory=list)
    warnings: list[Check] = field(default_factory=list)
    _fields: dict[str, Field] = field(default_factory=dict)

    @property
    def mesh(self) -> Mesh:
        return self.snapshot.mesh

    @cached_property
    def steady(self) -> bool | None:
        """Whether the times count iterations. None if the case does not say."""
        schemes = self.settings("system", "fvSchemes").get("ddtSchemes")
        used = (
            [str(s) for s in schemes.values() if s != "none"] if isinstance(schemes, dict) else []
        )
        return all("steadyState" in s or "localEuler" in s for s in used) if used else None

    @cached_property
    def frozen(self) -> Snapshot | None:
        """The earlier time that holds the flow, where only a scalar was solved after it.

        openfoam.org's `functions` solver says so in controlDict. Without that, the flow must be
        stored at time 0 alone, and with `phi`, which neither a solid nor an initial guess has.
        """
        now = self.snapshot
        if now.names & _FLOW:
            return None
        others = [now.at(time) for time in now.case.times if time != now.time]
        flows = [other for other in others if other.names & _FLOW]
        earlier = [flow for flow in flows if float(flow.time) < float(now.time)]
        if not earlier:
            return None
        control = self.settings("system", "controlDict")
        if "subSolver" in control:
            named = [f for f in flows if float(f.time) == number(control.get("subSolverTime"))]
            return (named or earlier)[-1]
        only = len(flows) == 1 and not float(flows[0].time) and "phi" in flows[0].names
        return flows[0] if only and not now.names & {"p", "p_rgh"} else None

    @cached_property
    def names(self) -> frozenset[str]:
        """Those of the fields that there are."""
        return self.snapshot.names | (self.frozen.names - _THERMAL if self.frozen else set())

    def find(self, name: str) -> Field | None:
        """A field, if it was written. All but velocities and stresses are scalars."""
        if name in self.names and name not in self._fields:
            frozen = None if name in self.snapshot.names else self.frozen
            self._fields[name] = checked_field(frozen or self.snapshot, name)
        return self._fields.get(name)

    def settings(self, folder: str, *names: str) -> Entries:
        """A dictionary's entries. The results do not depend on one, so it may be unreadable."""
        try:
            return self.snapshot.case.dictionary(folder, *names) or {}
        except InputError as error:
            self.note(f"A file was left out. {error}")
            return {}

    def patch_type(self, patch: str) -> str:
        return word(self.snapshot.patches[patch], "type")

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)


def checked_field(snapshot: Snapshot, name: str) -> Field:
    stored, mesh = snapshot.field(name), snapshot.mesh
    shape = (mesh.n_internal if name == "phi" else mesh.n_cells, 3)
    vector = name in ("U", "Urel", "wallShearStress")
    if stored.internal.shape != shape[: 1 + vector]:
        raise InputError(f"{stored.path} is not the kind of field that OpenFOAM calls {name}.")
    unbounded = name == "phi" and not np.isfinite(stored.boundary).all()
    if unbounded or not np.abs(stored.internal).max(initial=0) < 1e30:
        raise InputError(
            f"{stored.path} holds values that are infinite or not numbers: the run diverged. "
            "Choose an earlier time with --time."
        )
    return stored


def choose(path: Path, time: str | None, region: str | None) -> Source:
    """The region that was asked for or is the only one, at the time asked for or the latest."""
    if path.suffix.lower() in (".foam", ".openfoam") and path.is_file():
        path = path.parent  # the empty file that ParaView opens
    if not path.is_dir():
        cause = "is not a folder" if path.exists() else "does not exist"
        raise InputError(f"{path} {cause}. Name the folder that holds constant and system.")
    if re.fullmatch(r"processor\d+", path.resolve().name) and not (path / "system").is_dir():
        raise InputError(f"{path} is one processor's share. Name the case: {path.resolve().parent}")
    case = _region(FoamCase(path), region)
    solved = solved_times(case)
    if not solved:
        raise InputError(_unsolved(case))
    latest = time is None or time.lower() in ("latest", "latesttime")
    source = Source(case.at(_latest(case, solved) if latest else _named(case, solved, str(time))))
    chosen = source.snapshot
    place = f" of region {case.region}" if case.region else ""
    among = f", the latest of {_some(solved)}" if latest and len(solved) > 1 else ""
    joined = f", joined from {chosen.processors} processors" if chosen.processors > 1 else ""
    source.note(f"Read time {chosen.time}{place}{joined}{among}.")

    if source.frozen:
        source.note(
            f"The flow is frozen, so it is that of time {source.frozen.time}. Whether it had "
            "converged is not checked."
        )
    if latest and (later := [t for t in case.times if float(t) > float(chosen.time)]):
        source.note(f"No solution is stored at the later time {_some(later)}.")
    if float(chosen.time) == 0:
        finding = "Time 0 holds the initial guess, unless potentialFoam has written over it."
        source.warnings.append(Check("Time", "bad", finding, note=INITIAL_VALUES))
    earlier = [t for t in solved if 0 != float(t) < float(chosen.time)]
    if earlier and (lost := set(SOLVED_FIELDS) & case.at(earlier[-1]).names - source.names):
        finding = (
            f"Time {chosen.time} lacks {listed(sorted(lost))}, which time {earlier[-1]} has. "
            f"The run may have stopped while it wrote: try --time {earlier[-1]}."
        )
        source.warnings.append(
            Check("Time", "caution", finding, note=Flag("fields are missing", "missing_fields"))
        )
    return source


def solved_times(case: FoamCase) -> list[str]:
    return [time for time in case.times if case.at(time).names.intersection(SOLVED_FIELDS)]


def _region(whole: FoamCase, region: str | None) -> FoamCase:
    names = whole.regions
    # splitMeshRegions leaves the undivided mesh behind, and it is no region unless it was solved.
    if not names or any(map(float, solved_times(whole))):
        names = [UNNAMED_REGION, *names]
    if region is None and len(names) > 1:
        raise InputError(
            f"{whole.path} has several regions: {', '.join(names)}. Choose one with --region."
        )
    if region is not None and region not in names:
        has = "a single mesh: leave --region out" if not whole.regions else ", ".join(names)
        raise InputError(f"{whole.path} has no region {region!r}. It has {has}.")
    name = region or names[0]
    return whole if name == UNNAMED_REGION else FoamCase(whole.path, name)


def _latest(case: FoamCase, solved: list[str]) -> str:
    after_start = [time for time in solved if float(time)]
    if not after_start:
        raise InputError(
            f"{case.path} is not solved: it has fields only at time {solved[0]}. Run the solver "
            "first, or copy its time folders or processor folders here."
        )
    return solved[-1]


def _named(case: FoamCase, solved: list[str], time: str) -> str:
    typed = time.strip().rstrip("/")
    equal = [t for t in solved if TIME.fullmatch(typed) and float(t) == float(typed)]
    if not equal:
        raise InputError(f"{case.path} has no solution at time {time}. It has {_some(solved)}.")
    return typed if typed in equal else equal[0]


def _unsolved(case: FoamCase) -> str:
    if case.times and float(case.times[-1]):
        names = sorted(case.at(case.times[-1]).names)
        return (
            f"{case.path} is not solved, or not for one fluid: time {case.times[-1]} has "
            f"{_some(names)}, but none of {', '.join(SOLVED_FIELDS)}."
        )
    if (case.path / "constant").is_dir() or (case.path / "system").is_dir():
        return f"{case.path} is not solved: no time folder holds fields. Run the solver first."
    inside = sorted(folder.parent.name for folder in case.path.glob("*/constant"))
    hint = f" These folders in it are: {_some(inside)}." if inside else ""
    return f"{case.path} is not an OpenFOAM case: it has no constant, system or time folder.{hint}"


def _some(names: list[str]) -> str:
    return listed(names if len(names) <= 8 else [*names[:3], "…", *names[-3:]])
