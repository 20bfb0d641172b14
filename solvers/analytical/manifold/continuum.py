"""Continuum models: equal branches are spread evenly along headers of constant section.

x runs from 0 to 1 over the bundle, and Q(x) is the share of the flow that the branches beyond x
carry, so a branch's flow is proportional to -Q'. With the dimensionless `Groups`, the momentum
balances of the headers and the quadratic loss of the branches give Bajura and Jones's equation
(J. Fluids Eng. 98 (1976) 654):

    Q' Q'' + Φ1 Q² + 2 Φ2 Q + M1 Q Q' + M2 Q' = Φ2,    Q(0) = 1,  Q(1) = 0.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.analytical.manifold.flow import (
    ENTRY_HEADS,
    Distribution,
    ManifoldFlow,
    NoDistribution,
)
from hxflow.solvers.correlations.duct_friction import LAMINAR_BELOW
from hxflow.solvers.correlations.validity import Range

BAJURA_REGAIN = 1.0  # γ, for which his model is Bajura and Jones's at an area ratio of 1
BAJURA_AREA_RATIOS = Range(0.8, 1.25)
FEWEST_STATIONS = 5
_MOST_FRICTION = 0.2  # of the momentum terms, for a model that leaves friction out
_BACKFLOW = "predicts a branch without flow or with backflow, which it cannot describe"

Profile = Callable[[Floats], Floats]  # x -> (Q, Q')


class Equation(NamedTuple):
    phi1: float
    phi2: float
    m1: float
    m2: float

    def solve(self) -> Profile:
        def slopes(_: Floats, y: Floats) -> Floats:
            friction = self.phi2 - self.phi1 * y[0] ** 2 - 2 * self.phi2 * y[0]
            return np.array([y[1], friction / y[1] - self.m1 * y[0] - self.m2])

        def ends(first: Floats, last: Floats) -> Floats:
            return np.array([first[0] - 1, last[0]])

        from scipy.integrate import solve_bvp  # slow to import, and not needed to check a case

        x = np.linspace(0, 1, 41)
        guess = np.array([1 - x, -np.ones_like(x)])
        with np.errstate(all="ignore"):  # the equation is singular where a branch's flow stops
            solution = solve_bvp(slopes, ends, x, guess, tol=1e-6, max_nodes=400)
        if not solution.success or solution.y[1].max() >= 0:
            raise NoDistribution(_BACKFLOW)
        return lambda x: np.asarray(solution.sol(x))

    def frictionless(self) -> Profile:
        """The solution of Q'' + M1 Q + M2 = 0, in closed form."""
        if self.m1 >= np.pi**2:
            raise NoDistribution(_BACKFLOW)
        # Near M1 = 0 the terms below cancel, and a floor on it has a negligible effect.
        m1 = self.m1 if abs(self.m1) > 1e-7 else -1e-7
        m, level = np.sqrt(complex(-m1)), -self.m2 / m1

        def profile(x: Floats) -> Floats:
            def waves(s: Floats) -> Floats:
                """sinh(m s) / sinh(m) and its slope, in a form that cannot overflow."""
                rising, falling = np.exp(m * (s - 1)), np.exp(-m * (s + 1))
                both = np.array([rising - falling, m * (rising + falling)])
                return np.asarray(np.real(both / -np.expm1(-2 * m)))

            back, forth = (1 - level) * waves(1 - x), level * waves(x)
            return np.array([level + back[0] - forth[0], -back[1] - forth[1]])

        if profile(np.linspace(0, 1, 41))[1].max() > 0:
            raise NoDistribution(_BACKFLOW)
        return profile


@dataclass(frozen=True)
class Groups:
    """A manifold's dimensionless groups. An absent header has no friction and no momentum.

    With A the branches' total area and H their loss in velocity heads, each header has
    k = (A / its own area)² / H. Its friction is k f L / (2 D) and its momentum is k θ.
    """

    dividing_friction: float = 0.0
    dividing_momentum: float = 0.0
    combining_friction: float = 0.0
    combining_momentum: float = 0.0
    parallel: bool = False  # whether the two headers flow the same way, as in a Z

    @property
    def equation(self) -> Equation:
        friction, momentum = self.combining_friction, self.combining_momentum
        m1 = self.dividing_momentum - momentum
        if self.parallel:
            return Equation(self.dividing_friction - friction, friction, m1, momentum)
        return Equation(self.dividing_friction + friction, 0.0, m1, 0.0)


def shares(profile: Profile, count: int) -> Floats:
    """The flows of equal parts of the bundle, which sum to 1."""
    return np.asarray(-np.diff(profile(np.linspace(0, 1, count + 1))[0]))


def bajura_equation(area_ratio: float, heads: float, friction: float, regain: float) -> Equation:
    """Bajura's dividing header, as Babička Fialová tabulates it (dissertation, Brno, 2022).

        Φ1 = (f L / (2 D)) / (A_r H),    M1 = (2 − γ) / H,    Φ2 = M2 = 0

    `friction` is f L / (2 D), A_r the area ratio, H the branches' `heads` and γ the `regain`.
    """
    return Equation(friction / (area_ratio * heads), 0.0, (2 - regain) / heads, 0.0)


def bajura_jones(case: ManifoldFlow) -> Distribution:
    """Bajura and Jones, J. Fluids Eng. 98 (1976) 654: dividing, combining, U and Z."""
    bundle = _Bundle(case)
    return bundle.distribution(bundle.groups.equation.solve(), bundle.groups)


def bajura(case: ManifoldFlow) -> Distribution:
    """Bajura, J. Eng. Power 93 (1971) 7: dividing. Its momentum term has no area ratio."""
    bundle = _Bundle(case)
    ratio = bundle.area_ratio(0)
    equation = bajura_equation(ratio, bundle.heads, bundle.friction(0), BAJURA_REGAIN)
    unlike = [] if ratio in BAJURA_AREA_RATIOS else [f"area ratio {BAJURA_AREA_RATIOS}"]
    return bundle.distribution(equation.solve(), Groups(equation.phi1, equation.m1), *unlike)


def bassiouny_martin(case: ManifoldFlow) -> Distribution:
    """Bassiouny and Martin, Chem. Eng. Sci. 39 (1984) 693 and 701: U and Z without friction."""
    bundle = _Bundle(case)
    full = bundle.groups
    groups = replace(full, dividing_friction=0.0, combining_friction=0.0)
    friction = 2 / 3 * (full.dividing_friction + full.combining_friction)
    rough = friction > _MOST_FRICTION * (full.dividing_momentum + full.combining_momentum)
    unlike = ["negligible friction in the headers"] if rough else []
    return bundle.distribution(groups.equation.frictionless(), groups, *unlike)


class _Bundle:
    """A manifold as these models see it: mean branches, and headers as at their openings."""

    def __init__(self, case: ManifoldFlow) -> None:
        self.case, branches = case, case.manifold.branches
        self.stations = branches.count // branches.rows
        self.length = self.stations * branches.pitch
        self.start = float(case.positions.mean()) - self.length / 2
        self.area = float(case.branches.area.sum())
        self.even = case.flow * case.branches.area / self.area
        self.head = case.fluid.density / 2 * (case.flow / self.area) ** 2
        self.heads = float(case.branch_loss(self.even, ENTRY_HEADS).mean()) / self.head

    def area_ratio(self, side: int) -> float:
        return self.area / self.case.manifold.headers[side].section.area

    def friction(self, side: int) -> float:
        """f L / (2 D), with f at the full flow."""
        opening, flow = self.case.opening(side), self.case.flow
        return float(self.length * opening.gradient(flow)[0] / (2 * opening.head(flow)[0]))

    @property
    def groups(self) -> Groups:
        case, groups = self.case, Groups(parallel=self.case.manifold.layout == "Z")
        for side in range(len(case.manifold.headers)):
            k = self.area_ratio(side) ** 2 / self.heads
            friction = k * self.friction(side)
            if case.collects(side):
                momentum = k * case.combining_momentum
                groups = replace(groups, combining_friction=friction, combining_momentum=momentum)
            else:
                momentum = k * case.dividing_momentum
                groups = replace(groups, dividing_friction=friction, dividing_momentum=momentum)
        return groups

    def distribution(self, profile: Profile, groups: Groups, *outside: str) -> Distribution:
        case, rows = self.case, self.case.manifold.branches.rows
        flows = np.repeat(case.flow / rows * shares(profile, self.stations), rows)

        from scipy.integrate import cumulative_trapezoid

        # Pressures in units of the mean branch's loss, in which a branch's own is Q'².
        x = np.linspace(0, 1, 401)
        left, slope = profile(x)
        carried = 1 - left if groups.parallel else left
        friction_loss = (
            2 * groups.combining_friction * cumulative_trapezoid(carried**2, x, initial=0)
        )
        collector = groups.combining_momentum * (1 - carried**2)
        collector += friction_loss[-1] - friction_loss if groups.parallel else friction_loss
        unit, last = self.heads * self.head, len(case.manifold.headers) - 1
        collector = unit * collector + (self._lead(last, groups.combining_friction))
        header = collector + unit * slope**2
        drop = float(header[0]) + self._lead(0, groups.dividing_friction)

        places = (case.positions - self.start) / self.length
        pressures = tuple(
            np.interp(places, x, collector if case.collects(side) else header)
            for side in range(last + 1)
        )
        return Distribution(flows, pressures, drop, (*self._outside(flows), *outside))

    def _lead(self, side: int, friction: float) -> float:
        """The loss between a header's open end and the bundle, by its `friction` group."""
        end = self.case.manifold.open_end(side)
        length = max(self.start - end, end - self.start - self.length, 0.0)
        return 2 * friction * self.heads * self.head * length / self.length

    def _outside(self, flows: Floats) -> list[str]:
        case = self.case
        broken = {
            "headers of constant section": any(
                header.taper and header.taper.end_height < header.section.height
                for header in case.manifold.headers
            ),
            "equal branches": bool(np.ptp(case.branches.area) or np.ptp(case.fittings)),
            "turbulent flow in the branches": self._viscous_share() > 0.2,
            f"{FEWEST_STATIONS} or more branches in a row": self.stations < FEWEST_STATIONS,
        }
        return [name for name, is_broken in broken.items() if is_broken] + case.outside(flows)

    def _viscous_share(self) -> float:
        """How much of the branches' loss is laminar friction, which is not quadratic."""
        branches = self.case.branches
        if branches.reynolds(self.even).mean() >= LAMINAR_BELOW:
            return 0.0
        friction = self.case.manifold.branches.length * branches.gradient(self.even).mean()
        return float(friction / (self.heads * self.head))
