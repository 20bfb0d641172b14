"""What a CFD solver is asked, beside the mesh. Units are SI, with temperatures in kelvin."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from hxflow.errors import InputError

if TYPE_CHECKING:
    from hxflow.geometry.mesh.polyhedral import Mesh

Vector = tuple[float, float, float]
Turbulence = Literal["laminar", "sst", "k-epsilon", "les"]

TURBULENT_PRANDTL = 0.85


@dataclass(frozen=True)
class Properties:
    """A fluid at one state. Heat transfer needs the last two."""

    density: float
    viscosity: float
    heat_capacity: float | None = None
    conductivity: float | None = None

    @property
    def kinematic_viscosity(self) -> float:
        return self.viscosity / self.density

    @property
    def thermal(self) -> tuple[float, float]:
        """Heat capacity and conductivity, which must be known."""
        if self.heat_capacity is None or self.conductivity is None:
            raise InputError("Heat transfer needs the fluid's heat_capacity and conductivity.")
        return self.heat_capacity, self.conductivity

    @property
    def prandtl(self) -> float:
        heat_capacity, conductivity = self.thermal
        return self.viscosity * heat_capacity / conductivity


@dataclass(frozen=True)
class Inlet:
    """A volume flow, normal to the patch. `hxflow.solvers.inlets` turns it into face values.

    A negative flow is drawn out, taking the temperature and turbulence of the cells with it.

    With a `pressure_drop`, the flow is only a first guess. The built-in solver adjusts it until the
    inlet's mean pressure stands that far above the outlets'. There can be no other inlet.
    """

    flow: float
    temperature: float | None = None
    profile: Literal["uniform", "developed"] = "uniform"
    intensity: float | None = None  # of turbulence; by default that of developed duct flow
    pressure_drop: float | None = None


@dataclass(frozen=True)
class Outlet:
    """A uniform static pressure. Backflow enters normal to the patch, at its cell's temperature."""

    pressure: float = 0.0


@dataclass(frozen=True)
class Wall:
    """No slip. Adiabatic unless it has a `temperature` or a `heat_flux` into the fluid.

    Under a `Drive`, `temperature_slope` (K/m along the period, from the coordinate origin) makes
    the wall temperature rise with the flow: the H1 condition of Shah and London. A `conjugate` wall
    takes its heat from a solid (see `hxflow.solvers.conjugate`).
    """

    temperature: float | None = None
    heat_flux: float | None = None
    temperature_slope: float = 0.0
    roughness: float = 0.0  # equivalent sand-grain height
    velocity: Vector = (0.0, 0.0, 0.0)
    conjugate: bool = False


@dataclass(frozen=True)
class Symmetry:
    """A mirror plane. A mesh one cell thick between two of them is a 2-D case."""


Boundary = Inlet | Outlet | Wall | Symmetry


@dataclass(frozen=True)
class Drive:
    """A volume flow through a periodic pair, entering by its first patch, named `patch`.

    `temperature` is the bulk temperature there. With walls at one uniform temperature, the
    difference from it decays by one factor each period. Otherwise every temperature rises by one
    step each period; with a `temperature_slope` the walls alone set the level.
    """

    patch: str
    flow: float
    temperature: float | None = None


@dataclass(frozen=True)
class PorousZone:
    """Darcy-Forchheimer resistance in a cell zone: -∇p = viscous μ u + inertial ρ |u| u / 2.

    With an `axis`, both coefficients are `transverse` times larger across it.
    """

    viscous: float = 0.0  # 1/m²
    inertial: float = 0.0  # 1/m
    axis: Vector | None = None
    transverse: float = 1.0


@dataclass(frozen=True)
class PorousJump:
    """A thin resistance on a face zone: Δp = viscous μ u + inertial ρ |u| u / 2, face by face."""

    viscous: float = 0.0  # 1/m
    inertial: float = 0.0  # velocity heads


@dataclass(frozen=True)
class Controls:
    """The stopping test's settings, which `hxflow.solvers.convergence` explains.

    A scale-resolving run averages until half the 95 % confidence interval of its heat transfer is
    within `confidence_interval`, and that of its friction within 1.5 times as much, or else for
    `max_flow_throughs` of the flow through the period.
    """

    max_iterations: int = 3000
    tolerance: float = 1e-3
    confidence_interval: float = 0.01
    max_flow_throughs: float = 40


@dataclass(frozen=True)
class Problem:
    """Incompressible flow with constant properties, which is steady at least in the mean.

    `boundaries` holds every patch that is not periodic. The turbulence model `les` carries a
    temperature for each of `other_prandtl_numbers` too, and reports them in `Solution.grids`.
    """

    fluid: Properties
    boundaries: Mapping[str, Boundary]
    turbulence: Turbulence = "laminar"
    drive: Drive | None = None
    porous_zones: Mapping[str, PorousZone] = field(default_factory=dict)
    porous_jumps: Mapping[str, PorousJump] = field(default_factory=dict)
    controls: Controls = Controls()
    other_prandtl_numbers: tuple[float, ...] = ()

    @property
    def has_heat(self) -> bool:
        """Whether anything can make one temperature differ from another."""
        given = {self.drive.temperature} if self.drive else set()
        for boundary in self.boundaries.values():
            if isinstance(boundary, Wall) and (
                boundary.heat_flux or boundary.temperature_slope or boundary.conjugate
            ):
                return True
            if isinstance(boundary, Inlet | Wall):
                given.add(boundary.temperature)
        return len(given - {None}) > 1

    def names(self, kind: type[Boundary]) -> list[str]:
        """The patches with one kind of condition."""
        return [name for name, boundary in self.boundaries.items() if isinstance(boundary, kind)]

    def check(self, mesh: "Mesh") -> None:
        """Refuse a problem that does not fit the mesh or has no single answer."""
        self._check_names(mesh)
        if self.names(Inlet) and not self.names(Outlet):
            raise InputError("The flow has an inlet but no outlet.", key="boundaries")
        if not self.has_heat:
            return
        _ = self.fluid.thermal
        for name, boundary in self.boundaries.items():
            if isinstance(boundary, Inlet) and boundary.temperature is None:
                raise InputError(
                    f"Heat transfer needs a temperature at the inlet {name!r}.",
                    key=f"boundaries.{name}",
                )
        if self.drive and self.drive.temperature is None:
            raise InputError("Periodic heat transfer needs the bulk temperature of the flow.")

    def _check_names(self, mesh: "Mesh") -> None:
        periodic = {name for pair in mesh.periodic for name in (pair.first, pair.second)}
        patches = [patch.name for patch in mesh.patches if patch.name not in periodic]
        if missing := [name for name in patches if name not in self.boundaries]:
            raise InputError(
                f"No condition is given for {', '.join(missing)}. "
                f"The mesh's boundaries are: {', '.join(patches)}.",
                key="boundaries",
            )
        driven = [self.drive.patch] if self.drive else []
        for what, wanted, present in (
            ("boundary", list(self.boundaries), patches),
            ("cell zone", list(self.porous_zones), list(mesh.cell_zones)),
            ("face zone", list(self.porous_jumps), list(mesh.face_zones)),
            ("periodic pair starting at", driven, [pair.first for pair in mesh.periodic]),
        ):
            for name in wanted:
                if name not in present:
                    raise InputError(
                        f"The mesh has no {what} {name!r}. It has: {', '.join(present) or 'none'}."
                    )
