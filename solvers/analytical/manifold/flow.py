"""The input and the result of the one-dimensional manifold models, in SI units."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import RunError
from hxflow.geometry.manifold.dimensions import Manifold, Tube
from hxflow.solvers.correlations.duct_friction import LAMINAR_BELOW, Ducts
from hxflow.solvers.problem import Properties

# Along a header p + θ ρ v² / 2 is constant, apart from friction. These θ are Bajura and Jones's,
# J. Fluids Eng. 98 (1976) 654, as used in Babička Fialová's dissertation (Brno, 2022).
DIVIDING_MOMENTUM = 1.0
COMBINING_MOMENTUM = 2.65

ENTRY_HEADS = 1.5  # from still fluid into a sharp-edged tube: 1 to accelerate, and 0.5 lost
ORIFICE_DISCHARGE = 0.61  # of a thin, sharp plate
LEAST_ORIFICE_REYNOLDS = 1000.0  # in the tube; below it the discharge coefficient drifts


class NoDistribution(RunError):
    """A model has no answer for this manifold. The message completes "The model …"."""


@dataclass(frozen=True, eq=False)
class Distribution:
    """A volume flow for each branch, and each header's static pressure at each branch.

    Pressures are counted from the outlet's, or from that at the free ends that discharge.
    `outside` lists the model's assumptions that this manifold breaks.
    """

    flows: Floats
    pressures: tuple[Floats, ...]
    pressure_drop: float
    outside: tuple[str, ...] = ()


@dataclass(frozen=True)
class ManifoldFlow:
    """A manifold carrying a volume `flow`.

    `losses` are the velocity heads lost in each branch's bends and fittings. The free ends of a
    combining manifold draw from still fluid, whose pressure is the inlet's.
    """

    manifold: Manifold
    fluid: Properties
    flow: float
    header_roughness: tuple[float, float] = (0.0, 0.0)  # of the header and the collector
    branch_roughness: float = 0.0
    losses: float | tuple[float, ...] = 0.0
    dividing_momentum: float = DIVIDING_MOMENTUM
    combining_momentum: float = COMBINING_MOMENTUM

    @property
    def mean_flow(self) -> float:
        return self.flow / self.manifold.branches.count

    @cached_property
    def branches(self) -> Ducts:
        sections = [tube.section for tube in self.manifold.tubes]
        return Ducts.of(sections, self.branch_roughness, self.fluid)

    @cached_property
    def positions(self) -> Floats:
        return np.array([tube.x for tube in self.manifold.tubes])

    @cached_property
    def fittings(self) -> Floats:
        """The velocity heads lost in each branch's fittings and orifice."""
        return np.add([_orifice_heads(tube) for tube in self.manifold.tubes], self.losses)

    def branch_loss(self, flows: Floats, heads: float, length: float | None = None) -> Floats:
        """Each branch's loss Δp = (K + `heads` + f L / D_h) ρ v² / 2, in Pa.

        K is that of its fittings. L is `length`, or by default the whole branch.
        """
        length = self.manifold.branches.length if length is None else length
        local = (heads + self.fittings) * self.branches.head(flows)
        return np.asarray(local + length * self.branches.gradient(flows))

    def header(self, side: int, positions: Floats) -> Ducts:
        """A header's sections at `positions`."""
        sections = [self.manifold.section_at(x, side) for x in positions.tolist()]
        return Ducts.of(sections, self.header_roughness[side], self.fluid)

    def opening(self, side: int = 0) -> Ducts:
        """A header's section at its open end."""
        return self.header(side, np.array([self.manifold.open_end(side)]))

    def header_reynolds(self, side: int = 0) -> float:
        """A header's Reynolds number where it carries the most flow."""
        share = 0.5 if self.manifold.layout == "T" else 1.0
        return float(self.opening(side).reynolds(share * self.flow)[0])

    @property
    def highest_reynolds(self) -> float:
        """The highest Re of the headers, and of the branches at their mean flow."""
        headers = map(self.header_reynolds, range(len(self.manifold.headers)))
        return max(*headers, float(self.branches.reynolds(self.mean_flow).max()))

    @property
    def highest_velocity(self) -> float:
        """The highest mean velocity Q / A of a header or a branch, in m/s."""
        most = self.flow / 2 if self.manifold.layout == "T" else self.flow
        sides = range(len(self.manifold.headers))
        headers = (most / self.opening(side).area.min() for side in sides)
        return float(max(*headers, self.mean_flow / self.branches.area.min()))

    @property
    def viscous_length(self) -> float:
        """The wall distance at y+ = 1, ν / √(τ/ρ) in m, in the header or the branches.

        τ = (D_h / 4) dp/dx is the highest wall shear stress of developed flow in either.
        """
        ducts = ((self.opening(), self.flow), (self.branches, self.mean_flow))
        shear = max(float((duct.gradient(q) * duct.diameter / 4).max()) for duct, q in ducts)
        return self.fluid.kinematic_viscosity / math.sqrt(shear / self.fluid.density)

    def collects(self, side: int) -> bool:
        return side == 1 or self.manifold.layout == "combining"

    def outside(self, flows: Floats) -> list[str]:
        """The assumptions that all the models share, and that these flows break."""
        sides = range(len(self.manifold.headers))
        laminar = min(map(self.header_reynolds, sides)) < LAMINAR_BELOW
        opening = self.opening()
        inertia = float(opening.head(self.flow)[0])
        friction = float(opening.gradient(self.flow)[0]) * self.manifold.reach()
        plates = np.array([tube.orifice is not None for tube in self.manifold.tubes])
        slow = self.branches.reynolds(flows)[plates] < LEAST_ORIFICE_REYNOLDS
        broken = {
            # In creeping flow the momentum coefficients hardly matter.
            "turbulent flow in the header": laminar and inertia > 0.05 * friction,
            f"Re ≥ {LEAST_ORIFICE_REYNOLDS:g} at the orifices": slow.any(),
        }
        return [assumption for assumption, is_broken in broken.items() if is_broken]


def _orifice_heads(tube: Tube) -> float:
    """The permanent loss of an orifice plate, in velocity heads of the tube.

        K = (√(1 − β⁴ (1 − C²)) / (C β²) − 1)²

    β is the ratio of the bores and C the discharge coefficient, as in the `fluids` library.
    """
    if tube.orifice is None:
        return 0.0
    from fluids import discharge_coefficient_to_K

    bore = np.sqrt(4 * tube.section.area / np.pi)
    return float(discharge_coefficient_to_K(bore, min(tube.orifice, bore), ORIFICE_DISCHARGE))
