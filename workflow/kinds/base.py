"""What a kind of case supplies to the workflow.

A kind is a folder beside this file, with a `starter.yaml` and a `kind.py` whose `KIND` is an
instance of a `Kind` subclass. Every step imports `kind.py`, so gmsh, numba, pyvista and matplotlib
are imported inside the methods that use them. A kind sees one operating point at a time: sweeps,
grid studies, optimisation and the choice of solver are the workflow's.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Generic, Literal, NamedTuple, Self, TypeVar

from hxflow.errors import InputError
from hxflow.postproc.checks.bounds import Bounds
from hxflow.postproc.report.content import Check, Report
from hxflow.postproc.results.table import CALIBRATED, Row
from hxflow.solvers.problem import Problem

if TYPE_CHECKING:
    from hxflow.geometry.mesh.polyhedral import Mesh
    from hxflow.postproc.fields.flows import Plane
    from hxflow.postproc.fields.run import Run
    from hxflow.solvers.conjugate import Conjugate
    from hxflow.workflow.case.schema import Case

C = TypeVar("C", bound="Case")
Tests = Mapping[str, tuple[C, Sequence[Row]]]  # measured points, by their place in the user's table


@dataclass(frozen=True)
class MeshSpec(ABC):
    """All that a mesh depends on, and nothing else: equal specs share one mesh.

    A subclass is a frozen dataclass of numbers, text, paths, tuples and hxflow's own dataclasses.
    A path stands for its file's content.

    `first_height` is the height of the first cell at the wall that this operating point asks for,
    and the only field that may depend on the flow or the fluid. Specs that differ in it alone
    share the mesh with the least, so a sweep over flow has one mesh.
    """

    first_height: float | None = field(default=None, kw_only=True)

    @abstractmethod
    def cells(self) -> int:
        """An estimate, without meshing. It may reject a shape that cannot be meshed."""

    @abstractmethod
    def build(self) -> "Mesh": ...

    def refined(self, ratio: float) -> Self:
        """The same mesh with every cell, the first included, `ratio` times smaller each way."""
        raise InputError(
            "This mesh cannot be refined, so it has no grid study.", key="cfd.grid_study"
        )

    def cell_steps(self) -> float:
        """The work of a scale-resolving run on this mesh: its cells times its time steps."""
        return 0.0

    def export(self, folder: Path) -> None:  # noqa: B027
        """Write anything that belongs beside the mesh, such as the solid as STEP."""


@dataclass(frozen=True)
class Simulation:
    """One CFD run. Equal ones are solved once, whichever sweep points ask for them.

    One that is not `shown` is checked, but its fields and its mesh are not drawn. A conjugate
    one gives a run for each passage, whose part is the passage's name. If the built-in solver
    does not converge, it solves the simulation `if_unsteady` in this one's place.
    """

    mesh: MeshSpec
    problem: "Problem | Conjugate"
    shown: bool = field(default=True, compare=False)
    if_unsteady: "Simulation | None" = None

    @property
    def is_resolved(self) -> bool:
        """Such a run is the built-in solver's, and has a grid study of its own."""
        return getattr(self.problem, "turbulence", "") == "les"


class Result(NamedTuple):
    """A result's place in the table, whichever method gives it."""

    part: str
    quantity: str


class Kind(ABC, Generic[C]):
    """The defaults are those of a kind with no analytical model and no CFD."""

    schema: type[C]
    calibrated = CALIBRATED  # the method that is fitted to this unit's own tests, and so leads

    @abstractmethod
    def check(self, case: C) -> None:
        """Raise InputError, with its key, for whatever is physically wrong. It must be quick."""

    @abstractmethod
    def key_results(self, case: C) -> Sequence[Result]:
        """The few results that answer the case, the main one first.

        They are shown by `hxflow rate`, plotted in sweeps and checked in grid studies. Those that
        no method gave are left out.
        """

    def aim(self, case: C) -> Literal["minimise", "maximise"]:
        """Of the first key result, to rank a sweep."""
        return "minimise"

    def rate(self, case: C) -> list[Row]:
        """The rows of every analytical model, the most trusted model first."""
        return []

    def checks(self, case: C, rows: Sequence[Row]) -> list[Check]:
        """Those that its `report` has when there is no run.

        They are made at every point, and each warning puts a flag on the rows that it bears on.
        """
        return []

    def bounds(self, case: C, rows: Sequence[Row]) -> Bounds:
        """What no result may pass. By default the streams are the sections with a temperature."""
        given = (getattr(section, "temperature", None) for _, section in case)
        inlets = [temperature for temperature in given if isinstance(temperature, float)]
        return Bounds((min(inlets), max(inlets)), {}) if len(inlets) > 1 else Bounds()

    def size(self, case: C) -> str:
        """That of a geometry from the user's own file, by which `hxflow check` shows its unit."""
        return ""

    def grid_advice(self, case: C) -> str:
        """What to say of the grid error, if `cfd.grid_study` cannot measure it."""
        return ""

    def parts(self, case: C) -> Sequence[str]:
        """The parts that a table of measurements may name."""
        return [result.part for result in self.key_results(case)]

    def derived(self, case: C, measured: Sequence[Row]) -> list[Row]:
        """What follows from one point's measurements. A row that was itself measured prevails."""
        return []

    def rig_checks(self, tests: Tests[C]) -> list[Check]:
        """Whether the measurements themselves are sound. The rows include the derived ones."""
        return []

    def fitted(self, case: C, tests: Tests[C]) -> list[Row]:
        """What all the measured points together predict for this one."""
        return []

    def simulations(self, case: C) -> Mapping[str, Simulation]:
        """The runs that a case with a `cfd` section needs, by part: `all`, or `hot` and `cold`."""
        raise InputError(f"A {case.kind} case has no CFD. Remove its cfd section.", key="cfd")

    def reduce(self, case: C, runs: Mapping[str, "Run"]) -> list[Row]:
        """All the rows of one solver on one grid, from its solved `simulations`, by part."""
        return []

    def cuts(self, case: C, run: "Run") -> Mapping[str, "Plane"] | None:
        """The planes to draw a run's fields on, by title. None leaves them to its shape."""
        return None

    @abstractmethod
    def report(self, case: C, rows: Sequence[Row], runs: Sequence["Run"], folder: Path) -> Report:
        """The subtitle, the answer, the headlines and the kind's own sections and checks.

        `rows` are one point's, of every method and of the measurements. `runs` are those of every
        solver on the finest grid, and are none if there is no CFD or it failed. Figures go in
        `folder`. The workflow adds each run's checks, maps and mesh, the checks of ranges and of
        the grid, and the inputs.
        """

    def study_report(
        self, case: C, points: Mapping[str, tuple[C, Sequence[Row]]], folder: Path
    ) -> Report:
        """What the kind has to say of a whole sweep, which it leads, or of an optimisation.

        `points` are those that gave results, by label, from the best to the worst. `case` is the
        file's own.
        """
        return Report()

    def rig_report(
        self, tests: Tests[C], points: Sequence[tuple[C, Sequence[Row]]], folder: Path
    ) -> Report:
        """The measured points together, beside the case's own `points`.

        If it has a section, it replaces the plots of the measurements against each input.
        """
        return Report()

    def export(self, case: C, rows: Sequence[Row], folder: Path) -> None:
        """Write into `folder` any file that is to lie beside the report, for the point it shows."""
