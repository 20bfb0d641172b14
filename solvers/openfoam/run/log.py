"""OpenFOAM's logs: a solver's as one record for each iteration, and checkMesh's verdict."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

GRADIENT = "gradient"  # the reading of the mean pressure gradient that drives a periodic flow

_NUMBER = r"([-+]?(?:\d+\.?\d*(?:e[-+]?\d+)?|nan|inf))"
_RANKS = re.compile(r"nProcs\s*: (\d+)")
_TIME = re.compile(r"Time = (\d+)s?\s*$")
_SOLVE = re.compile(
    rf"\w+:\s+Solving for (\w+), Initial residual = {_NUMBER}, Final residual = {_NUMBER}"
)
_IMBALANCE = re.compile(rf"time step continuity errors : sum local = {_NUMBER}")
_GRADIENT = re.compile(rf"Pressure gradient source: .* pressure gradient = {_NUMBER}")
_BOUNDED = re.compile(rf"bounding (\w+), min: {_NUMBER} max: {_NUMBER}")
_PROBE = re.compile(r"surfaceFieldValue (\w+) write:")
_READING = re.compile(rf"\s+\w+\(.*\) of \w+ = {_NUMBER}")
_CLOCK = re.compile(rf"ExecutionTime = {_NUMBER}")
_CONVERGED = re.compile(r"\w+ solution converged in|\s+Stopping calculation")
_REGION = re.compile(r"Solving for (?:fluid|solid) region (\S+)")


@dataclass
class Iteration:
    """`cpu_time` is summed over ranks, and over the runs that the log has seen so far.

    `imbalance` is the mean of |div U| before the pressure was corrected. In a case with several
    regions, a residual is named `<field>@<region>`.
    """

    number: int
    cpu_time: float
    residuals: dict[str, float] = field(default_factory=dict)
    readings: dict[str, float] = field(default_factory=dict)
    imbalance: float | None = None
    converged: bool = False  # by OpenFOAM's own test of its residuals
    last: bool = False  # of a run that came to its end
    peaks: dict[str, float] = field(default_factory=dict)  # of fields that had turned negative


def read_log(path: Path) -> list[Iteration]:
    if not path.exists():
        return []
    with path.open(encoding="utf-8", errors="replace") as lines:
        return list(iterations(lines))


def iterations(lines: Iterable[str], cpu_time: float = 0.0) -> Iterator[Iteration]:
    """Each is yielded once the next has begun or the run has ended, so that none is partial."""
    now, probe, ranks, earlier, reduction = None, "", 1, cpu_time, 1.0
    region = ""
    for line in lines:
        if match := _RANKS.match(line):
            now, ranks, earlier = None, int(match[1]), cpu_time
        elif (match := _TIME.match(line)) or line.strip() == "End":
            if now and now.residuals:
                now.last = not match
                yield now
            now = Iteration(int(match[1]), cpu_time) if match else None
        elif now is None:
            continue
        elif match := _SOLVE.match(line):
            initial = now.residuals.setdefault(match[1] + region, float(match[2]))
            reduction = initial / float(match[3]) if float(match[3]) else 1.0
        elif match := _BOUNDED.match(line):
            now.peaks[match[1]] = float(match[3])
        elif match := _REGION.match(line):
            region = f"@{match[1]}"
        elif match := _PROBE.match(line):
            probe = match[1]
        elif match := _READING.match(line):
            now.readings[probe] = float(match[1])
        elif match := _IMBALANCE.match(line):
            now.imbalance = float(match[1]) * reduction
        elif match := _GRADIENT.match(line):
            now.readings[GRADIENT] = float(match[1])
        elif match := _CLOCK.match(line):
            now.cpu_time = cpu_time = earlier + ranks * float(match[1])
        elif _CONVERGED.match(line):
            now.converged = True


def attempts(records: Iterable[Iteration]) -> list[list[Iteration]]:
    """The iterations that led to each end of a run. One that went back to an earlier write has
    replaced those after it."""
    runs: list[list[Iteration]] = [[]]
    for record in records:
        if runs[-1] and runs[-1][-1].number >= record.number:
            runs.append([kept for kept in runs[-1] if kept.number < record.number])
        runs[-1].append(record)
    return runs


def failed_checks(text: str) -> tuple[str, ...]:
    """Those in the log of checkMesh, in its own words."""
    failures = re.findall(r"^\s*\*\*\*?(\w.*)", text, re.MULTILINE)
    return () if "Mesh OK" in text else tuple(failures) or ("it gave no verdict",)
