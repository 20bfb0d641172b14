"""The parts of a case file that every kind shares. A field's docstring is its documentation."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag

from hxflow.errors import InputError
from hxflow.solvers.backend import BACKENDS, BUILTIN
from hxflow.solvers.problem import Controls, Properties, Turbulence
from hxflow.solvers.properties.fluids import ATMOSPHERE, ConstantFluid, Fluid, named_fluid
from hxflow.workflow.case.fields import (
    CaseFile,
    Conductivity,
    Count,
    Density,
    Flow,
    HeatCapacity,
    Model,
    PositiveNumber,
    Pressure,
    Temperature,
    Viscosity,
)
from hxflow.workflow.case.study_schema import Optimisation, Sweep

if TYPE_CHECKING:
    Solver = str
else:
    Solver = Literal[tuple(BACKENDS)]


class Constants(Model):
    """A fluid with constant properties."""

    density: Density
    """Taken as constant."""
    viscosity: Viscosity
    """Dynamic viscosity."""
    heat_capacity: HeatCapacity | None = None
    """Needed for heat transfer."""
    conductivity: Conductivity | None = None
    """Needed for heat transfer."""


def form_of(typed: Any) -> str:
    """Tells a union's members apart by their form, so that an error names only the one meant."""
    return "<mapping>" if isinstance(typed, dict | Model) else "<value>"


FluidChoice = Annotated[
    Annotated[str, Tag("<value>")] | Annotated[Constants, Tag("<mapping>")], Discriminator(form_of)
]


def fluid_of(choice: str | Constants, *, key: str | None = None) -> Fluid:
    """The fluid that a `FluidChoice` stands for. `key` is that field's, for the error."""
    if isinstance(choice, str):
        return named_fluid(choice, key=key)
    return ConstantFluid(Properties(**dict(choice)))


def require_thermal(choice: str | Constants | None, key: str, *names: str) -> None:
    """Reject constants that lack the properties named, or either of the two that heat needs."""
    if isinstance(choice, Constants):
        needed = names or ("heat_capacity", "conductivity")
        if missing := [name for name in needed if getattr(choice, name) is None]:
            raise InputError(f"Heat transfer needs the fluid's {' and '.join(missing)}.", key=key)


class Inflow(Model):
    """A fluid and its state at the inlet."""

    fluid: FluidChoice
    """A name such as `water`, `air` or `MEG-30%`, or constant properties."""
    temperature: Temperature
    """At the inlet."""
    pressure: Pressure = ATMOSPHERE
    """Absolute, unless given in `barg` or `psig`. By default 1 atm."""

    @property
    def medium(self) -> Fluid:
        return fluid_of(self.fluid)

    def properties(self, temperature: float | None = None) -> Properties:
        """At the stream's pressure, and by default at its inlet temperature."""
        return self.medium.properties(temperature or self.temperature, self.pressure)

    def check(self, key: str) -> None:
        """Reject an unknown fluid, or one that boils or freezes at the inlet of stream `key`."""
        fluid_of(self.fluid, key=f"{key}.fluid").check(self.temperature, self.pressure, key=key)


class Stream(Inflow):
    """A fluid, its flow and its state at the inlet."""

    flow: Flow
    """A volume flow is taken at the inlet temperature."""

    @property
    def mass_flow(self) -> float:
        return self.flow.mass(self.properties().density)

    @property
    def volume_flow(self) -> float:
        return self.flow.volume(self.properties().density)


class OpenFoam(Model):
    """How OpenFOAM is found and run."""

    prefix: str | None = None
    """Shell words put before every OpenFOAM command, such as `apptainer exec foam.sif`."""
    launcher: str = "mpirun"
    """The command that starts a parallel run. It is followed by `-n` and the number of ranks."""
    version: str | None = None
    """The release to write for, such as `v2412` or `12`. By default the one that is installed."""
    write_only: bool = False
    """Write the case with its `Allrun` and stop. Run it elsewhere, copy it back, and run again."""
    overrides: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """Dictionary entries to change, by file: `system/fvSolution: {SIMPLE: {consistent: no}}`."""


def _listed(typed: Any) -> Any:
    names = typed if isinstance(typed, list | tuple) else [typed]
    return [name.lower() if isinstance(name, str) else name for name in names]


Solvers = Annotated[
    tuple[Solver, ...],
    Field(min_length=1),
    BeforeValidator(_listed, json_schema_input_type=Solver | list[Solver]),
    AfterValidator(lambda solvers: tuple(dict.fromkeys(solvers))),
]


class Cfd(Model):
    """Without this section the run is analytical."""

    solver: Solvers = (BUILTIN.name,)
    """One solver, or a list of both."""
    turbulence: Literal["auto", "laminar", "sst", "k-epsilon"] = "auto"
    """`auto` chooses between laminar and SST by the Reynolds number."""
    resolution: Literal["coarse", "medium", "fine"] = "coarse"
    """How fine the mesh is. `hxflow check` gives the number of cells."""
    grid_study: bool = False
    """Solve three grids, and give the finest grid's results with their uncertainty."""
    max_iterations: Count = Controls.max_iterations
    """A run that has not converged by then is averaged and flagged."""
    tolerance: Annotated[PositiveNumber, Field(le=0.1)] = Controls.tolerance
    """How far the reported quantities may still change when the solver stops, as a fraction."""
    openfoam: OpenFoam = OpenFoam()

    @property
    def controls(self) -> Controls:
        return Controls(max_iterations=self.max_iterations, tolerance=self.tolerance)

    def model(self, *, turbulent: bool) -> Turbulence:
        """The turbulence model, given the kind's own choice for `auto`."""
        if self.turbulence == "auto":
            return "sst" if turbulent else "laminar"
        return self.turbulence


class Case(Model):
    """What every case file may hold. A kind adds its own fields, and may narrow `cfd`."""

    format: Literal[1] = 1
    """The version of the case-file format."""
    kind: Annotated[str, AfterValidator(str.lower)]
    """What sort of exchanger this is."""
    title: str | None = None
    """The report's heading. By default the file's name."""
    cfd: Cfd | None = None
    measured: CaseFile | None = None
    """A CSV or Excel file of measurements, to be shown beside the results."""
    sweep: Sweep | None = None
    optimise: Optimisation | None = None

    def varied_from(self, written: "Case") -> "Case":
        """This case as a variation of `written`, whose tests and fits stay with that unit."""
        return self

    @property
    def settings(self) -> Cfd:
        """The `cfd` section, where one is needed."""
        if self.cfd is None:
            raise InputError(
                "This needs a cfd section, such as `cfd: {solver: builtin}`.", key="cfd"
            )
        return self.cfd
