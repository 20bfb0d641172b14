"""The fluid's properties: those that the case was solved with, and else those that were given."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.postproc.foam.solids import CONSTANT_SOLIDS, solid_properties
from hxflow.postproc.foam.source import Source
from hxflow.postproc.foam.thermo import Thermo, Values, evaluate
from hxflow.postproc.results.quantities import number as digits
from hxflow.solvers.openfoam.read.syntax import TEMPLATE
from hxflow.solvers.openfoam.write.entries import (
    DIFFUSIVITY,
    KINEMATIC_PRESSURE,
    VOLUME_FLUX,
    Entries,
    entry,
    is_active,
    number,
    word,
)

_UNITS = {
    "density": "kg/m³",
    "kinematic viscosity": "m²/s",
    "heat capacity": "J/(kg K)",
    "conductivity": "W/(m K)",
}
# What `#includeFunc scalarTransport` starts from, in openfoam.org 12's etc/caseDicts
_SCALAR_DEFAULTS = {"diffusivity": "viscosity", "alphal": 1, "alphat": 1}


class Given(NamedTuple):
    """What the user says of the fluid, in SI units."""

    density: float | None = None
    viscosity: float | None = None
    kinematic_viscosity: float | None = None
    heat_capacity: float | None = None
    conductivity: float | None = None


@dataclass(eq=False)
class Fluid:
    """Each property is a number, or has a value per cell and then per boundary face.

    It is NaN where it is not known. The viscosity is kinematic.
    """

    source: Source
    given: Given

    def __post_init__(self) -> None:
        self.origins: dict[
            str, tuple[str, str]
        ] = {}  # each property as text, and where it came from

    def on_boundary(self, values: Values) -> Floats:
        mesh = self.source.mesh
        count = mesh.n_cells + mesh.n_faces - mesh.n_internal
        return np.broadcast_to(values, count)[mesh.n_cells :]

    @cached_property
    def phases(self) -> list[str]:
        return sorted(n for n in self.source.names if n.startswith("alpha."))

    @cached_property
    def turbulent(self) -> bool:
        simulation = word(self._momentum_transport, "simulationType")
        if simulation:
            return simulation != "laminar"
        return bool(self.source.names & {"nut", "mut", "nuSgs", "k", "nuTilda"})

    @cached_property
    def density(self) -> Values:
        written, own = self._written("rho"), self._thermo.density
        flux, pressure = self.source.find("phi"), self.source.find("p")
        if pressure and pressure.dimensions == KINEMATIC_PRESSURE:
            written = own = np.nan  # the solver knew no density, whatever other files hold
        elif not known(own) and flux and flux.dimensions == VOLUME_FLUX and not self.phases:
            own = _number(self._transport.get("rho"))
        return self._first("density", self.given.density, written, own)

    @cached_property
    def viscosity(self) -> Values:
        given = self.given.kinematic_viscosity
        if self.given.viscosity and known(self.density):
            given = self.given.viscosity / float(np.mean(self.density))
        written = self._written("nu", "strainRateViscosityModel:nu")
        model = word(self._transport, "transportModel") or word(self._transport, "viscosityModel")
        laminar = self._momentum_transport.get("laminar")
        stress = word(laminar, "model") or word(laminar, "laminarModel")
        own: Values = np.nan
        if model in ("", "Newtonian", "constant") and stress in ("", "Stokes"):
            own = self._thermo.viscosity / self.density
            own = own if self._is_thermal else _number(self._transport.get("nu"))
        return self._first("kinematic viscosity", given, written, own)

    @cached_property
    def heat_capacity(self) -> Values:
        return self._first(
            "heat capacity", self.given.heat_capacity, own=self._thermo.heat_capacity
        )

    @cached_property
    def conductivity(self) -> Values:
        own = self._thermo.conductivity
        if not self._is_thermal:
            own = self.density * self.heat_capacity * self.diffusivity
        return self._first("conductivity", self.given.conductivity, own=own)

    def enthalpy_ratio(self) -> Floats:
        """The mean heat capacity between each boundary face and its cell, over that on the face."""
        mesh, temperature = self.source.mesh, self.source.find("T")
        on_face = self.on_boundary(self._thermo.heat_capacity)
        if not temperature or not np.ptp(self._thermo.heat_capacity):
            return np.ones(len(on_face))
        inside = temperature.internal[mesh.owner[mesh.n_internal :]]
        with np.errstate(all="ignore"):
            in_cell, between = (
                evaluate(self._transport, own, np.nan).heat_capacity
                for own in (inside, (inside + temperature.boundary) / 2)
            )
            return np.asarray(np.nan_to_num((in_cell + 4 * between + on_face) / 6 / on_face, nan=1))

    def eddy_conductivity(self) -> Values:
        alphat, nut = self.source.find("alphat"), self._written("nut")
        if alphat:
            per_mass = self.density if alphat.dimensions == DIFFUSIVITY else 1.0
            return self.heat_capacity * per_mass * self._written("alphat")
        passive = self._passive_scalar
        if not self.turbulent or "D" in passive or "DT" in self._transport:
            return 0.0
        share = _number(passive.get("alphaDt", passive.get("alphat")))
        return np.where(nut == 0, 0.0, self.density * self.heat_capacity * share * nut)

    @cached_property
    def diffusivity(self) -> Values:
        """That of a temperature which an incompressible solver carries."""
        passive, transport = self._passive_scalar, self._transport
        if "D" in passive or "DT" in transport:
            return _number(passive.get("D", transport.get("DT")))
        if passive:
            return self.viscosity * _number(passive.get("alphaD", passive.get("alphal")))
        return self.viscosity / (_number(transport.get("Pr")) or np.nan)

    @cached_property
    def _passive_scalar(self) -> Entries:
        """The function object that solves for T, if one does."""
        control = self.source.settings("system", "controlDict")
        functions = control.get("functions") or self.source.settings("system", "functions")
        for own in filter(is_active, functions.values() if isinstance(functions, dict) else ()):
            if template := word(own, TEMPLATE):
                # A file of that name in `system` takes the place of the installation's.
                usual = _SCALAR_DEFAULTS if "solver" in control else {}
                own = {"type": template} | (self.source.settings("system", template) or usual) | own
            if word(own, "type") == "scalarTransport" and word(own, "field") == "T":
                model = word(own, "diffusivity")
                if model == "viscosity":
                    return {key: value for key, value in own.items() if key != "D"}
                return {"D": 0} if model == "none" else dict(own)
        return {}

    @cached_property
    def _transport(self) -> Entries:
        names = ("thermophysicalProperties", "physicalProperties", "transportProperties")
        pressure = self.source.find("p")
        kinematic = bool(pressure and pressure.dimensions == KINEMATIC_PRESSURE)
        files = [self.source.settings("constant", name) for name in names[kinematic:]]
        return {} if self.phases else next(filter(None, files), {})

    @cached_property
    def _momentum_transport(self) -> Entries:
        return self.source.settings("constant", "momentumTransport", "turbulenceProperties")

    @property
    def _is_thermal(self) -> bool:
        return entry(self._transport, "thermoType") is not None

    @cached_property
    def _thermo(self) -> Thermo:
        if not self._is_thermal:
            return evaluate({}, np.nan, np.nan)
        if word(self._transport, "thermoType") in CONSTANT_SOLIDS:
            return solid_properties(self.source, self._transport)
        with np.errstate(all="ignore"):
            return evaluate(self._transport, self._written("T"), self._written("p"))

    def _written(self, *names: str) -> Values:
        for name in names:
            if field := self.source.find(name):
                return np.concatenate([field.internal, field.boundary])
        return np.nan

    def _first(
        self, name: str, given: float | None, written: Values = np.nan, own: Values = np.nan
    ) -> Values:
        """The case's own value wins: its fields are only consistent with that one."""
        choices = {"the case's field": written, "the case's dictionaries": own}
        if given and self.phases:
            self.source.note(f"The {name} that was given is not used: the case has several phases.")
        elif given:
            choices["given"] = given
        for origin, values in choices.items():
            if not known(values):
                continue
            low, high = float(np.nanmin(values)), float(np.nanmax(values))
            span = " to ".join(dict.fromkeys([digits(low), digits(high)]))
            self.origins[name] = f"{span} {_UNITS[name]}", origin
            if given and not 0.99 * low <= given <= 1.01 * high:
                self.source.note(
                    f"The {name} of {digits(given)} {_UNITS[name]} that was given is not used: "
                    f"the case was solved with {span}."
                )
            return low if low == high else values
        return np.nan


def known(values: Values) -> bool:
    """Whether a property is known at all. It may still be NaN on some patch."""
    return bool(np.any(np.asarray(values) > 0) and not np.any(np.asarray(values) <= 0))


def _number(value: object) -> float:
    parsed = number(value)
    return np.nan if parsed is None else parsed
