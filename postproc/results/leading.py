"""Which method gives the answer at one point.

A model calibrated to this unit comes first, then CFD that passed its checks, then the models in
their own order. CFD that failed its checks is used only where there is nothing else, and is then
marked as doubtful. All is read from the rows, so a report, a ranking and a sizing cannot disagree.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from hxflow.postproc.results import flags
from hxflow.postproc.results.flags import Flag, amplitude
from hxflow.postproc.results.quantities import listed, percent
from hxflow.postproc.results.table import CALIBRATED, MEASURED, SOLVERS, Row, method_phrase, select

Causes = Mapping[str, Sequence[Flag]]  # by solver: clauses that can follow "because"

# The codes that always mean distrust, each with its cause.
_FAULTS = {
    flags.NOT_CONVERGED.code: "it did not converge",
    flags.BROKEN_MESH.code: "its mesh is broken",
    flags.UNSUITED_YPLUS.code: "its y+ does not suit the wall model",
    flags.NO_PRISM_LAYERS.code: "its mesh has no prism layers at the walls",
    flags.WRONGLY_LAMINAR.code: "it is laminar at a turbulent Reynolds number",
    flags.FLAT_MESH.code: "its mesh is only one cell thick",
    flags.OUTLET_INFLOW.code: "fluid enters by an outlet",
    flags.COMPRESSIBLE.code: "the gas is compressible",
    flags.PHASE_CHANGE.code: "the fluid changes phase",
    flags.INITIAL_VALUES.code: "its fields are only the initial values",
    flags.GRID_DEPENDENT.code: "its grid error is too large",
    flags.STEADY_PLATE.code: "steady RANS is known to be low in plate channels",
    flags.UNDER_RESOLVED.code: "the flow is beyond the range of this resolution",
    flags.PRESSURE_GAIN.code: "its flow gains total pressure",
    flags.UNBOUNDED_TEMPERATURE.code: "its temperatures leave the range of the inlets and walls",
    flags.IMPOSSIBLE.code: "its results are physically impossible",
}
_OUTRANKED = Flag("a model calibrated to this unit comes first", "outranked")
_MOST_NAMED = 4


class Lead(NamedTuple):
    """The method that gives the answer, and the CFD that was passed over for it.

    It has `warnings` only if it is itself distrusted, and nothing else gives the result.
    """

    method: str
    warnings: Sequence[Flag]
    passed_over: Causes

    @property
    def sentences(self) -> list[str]:
        """What a report's opening has to say of the choice. Often that is nothing."""
        if self.warnings:
            return [f"These CFD results are doubtful, because {listed(self.warnings)}."]
        if not self.passed_over:
            return []
        subject = _subject(self.passed_over, [self.method])
        return [f"{subject} is not used for this answer, because {_joined([self.passed_over])}."]


def lead(
    rows: Iterable[Row],
    result: tuple[str, str] | None = None,
    *,
    calibrated: str = CALIBRATED,
    asked: str | None = None,
) -> Lead:
    """Among one point's methods, or those that give a `result`. It is empty if there are none.

    `calibrated` is the kind's name for a model fitted to the unit's own tests. A method that was
    `asked` for leads, unless it is distrusted.
    """
    rows = list(rows)
    giving = select(rows, part=result[0], quantity=result[1]) if result else rows
    methods = [
        m for m in dict.fromkeys(row.method for row in giving) if m != MEASURED or m == asked
    ]
    faults = distrusted(rows)
    method = min(methods, key=lambda m: _merit(m, faults, calibrated, asked), default="")
    others = [solver for solver in SOLVERS if solver in methods and solver != method]
    outranked = [_OUTRANKED] * (method == calibrated != asked)
    passed_over = {solver: causes for solver in others if (causes := faults.get(solver, outranked))}
    return Lead(method, faults.get(method, []), passed_over)


def best_method(rows: Iterable[Row]) -> str:
    """The name of the method that leads at one point."""
    return lead(rows).method


def best_first(
    rows: Iterable[Row], result: tuple[str, str], *, calibrated: str = CALIBRATED
) -> list[Row]:
    """Every prediction of one result at one point, from the best estimate to distrusted CFD."""
    rows = list(rows)
    faults, candidates = distrusted(rows), select(rows, part=result[0], quantity=result[1])
    predicted = (row for row in candidates if row.method != MEASURED)
    return sorted(predicted, key=lambda row: _merit(row.method, faults, calibrated))


def distrusted(rows: Iterable[Row]) -> dict[str, list[Flag]]:
    """The solvers whose results at one point cannot be relied on, each with its causes.

    A fault on either stream counts for all of a solver's results, since an answer is by one
    method. A part such as `hot.3` does not decide: it may be an extra run that the answer does
    not rest on.
    """
    solved, by_solver = [row for row in rows if row.method in SOLVERS], {}
    for solver in SOLVERS:
        own = select(solved, method=solver)
        deciding = [row for row in own if "." not in row.part] or own
        raised = _worst(flag for row in deciding for flag in row.notes)
        if causes := _worst(_cause(flag, own) for flag in raised):
            by_solver[solver] = causes
    return by_solver


def study_sentences(leads: Mapping[str, Lead]) -> list[str]:
    """As `Lead.sentences`, for several points by name."""
    doubtful = {name: {own.method: own.warnings} for name, own in leads.items() if own.warnings}
    unused = {
        n: own.passed_over for n, own in leads.items() if own.passed_over and not own.warnings
    }
    solvers = {solver for causes in unused.values() for solver in causes}
    subject = _subject(solvers, [leads[name].method for name in unused])
    sentences = []
    for start, points, whole in (
        ("The CFD results are doubtful", doubtful, "every point"),
        (f"{subject} is not used", unused, "any point"),
    ):
        if points:
            where = whole if len(points) == len(leads) > 2 else listed(list(points), _MOST_NAMED)
            sentences.append(f"{start} at {where}, because {_joined(points.values())}.")
    return sentences


def _merit(
    method: str, faults: Causes, calibrated: str, asked: str | None = None
) -> tuple[bool, bool, bool, int]:
    """A sort key, least for the best estimate. Models tie, and so keep their own order."""
    place = SOLVERS.index(method) if method in SOLVERS else len(SOLVERS)
    return method in faults, method != asked, method != calibrated, place


def _cause(flag: Flag, rows: Sequence[Row]) -> Flag:
    """It is empty if the flag is only a caution, which for some codes depends on the size."""
    # This imports the mesh's modules, which a rating does not need.
    from hxflow.postproc.checks import trust

    size, text = amplitude(flag), _FAULTS.get(flag.code, "")
    balances = {
        flags.MASS_IMBALANCE.code: ("mass", trust.MOST_MASS_IMBALANCE),
        flags.HEAT_IMBALANCE.code: ("heat", trust.HEAT_LIMITS[1]),
    }
    # A stored phrase has two digits, so a size just over its limit reads as the limit.
    if flag.code == flags.OSCILLATION and size >= trust.OSCILLATION_LIMITS[1]:
        text = f"it oscillates by ±{percent(size)}"
    elif flag.code == flags.UNCERTAIN_MEAN and size >= trust.AVERAGE_LIMITS[1]:
        text = f"its mean is known only to ±{percent(size)}"
    elif flag.code in balances:
        name, limit = balances[flag.code]
        sizes = [abs(row.value) for row in select(rows, quantity=f"{name}_imbalance")]
        closes = all(size <= limit for size in sizes or [math.inf])
        text = "" if closes else f"its {name} balance does not close"
    return Flag(text, flag.code, **flag.values)


def _subject(solvers: Iterable[str], leading: Iterable[str]) -> str:
    """The solver is named only if the other one gives the answer."""
    unused = list(solvers)
    if len(unused) != 1 or not set(leading) & set(SOLVERS):
        return "The CFD"
    phrase = method_phrase(unused[0], SOLVERS)
    return phrase[0].upper() + phrase[1:]


def _joined(groups: Iterable[Causes]) -> str:
    return listed(_worst(cause for group in groups for own in group.values() for cause in own))


def _worst(causes: Iterable[Flag]) -> list[Flag]:
    """One for each code: of those that differ in their size, the greatest."""
    kept: dict[str, Flag] = {}
    for cause in filter(None, causes):
        kept[cause.code] = max(kept.get(cause.code, cause), cause, key=amplitude)
    return list(kept.values())
