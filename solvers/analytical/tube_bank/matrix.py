"""The matrix model of a cross-flow tube bank (Babička Fialová and Jegla, Energies 14 (2021) 1778).

A node is where one strip of the outside stream crosses one tube. In it the inside stream is mixed
and the outside one is not. Arrays over the nodes have the axes column, pass, row and strip. Passes
are in the inside stream's order and rows in the outside stream's, and the first pass enters at the
first strip.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeVar

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.errors import RunError

Links = Literal["mixing-chamber", "nested-bends", "same-order"]
Array = TypeVar("Array", Floats, Ints)

_TOLERANCE = 1e-13
_KRYLOV_VECTORS = 150


@dataclass(frozen=True)
class Circuit:
    """How the tubes are joined. A chamber mixes all the tubes of a pass, in every column."""

    passes: int
    rows: int  # of one pass
    columns: int = 1
    strips: int = 10
    counter_current: bool = True
    links: Links = "mixing-chamber"

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return self.columns, self.passes, self.rows, self.strips

    @property
    def nodes(self) -> int:
        return self.columns * self.passes * self.rows * self.strips

    @property
    def mixes(self) -> bool:
        return self.links == "mixing-chamber"

    def as_crossed(self, values: Array) -> Array:
        """Merge the axes of pass and row into one of rows, in the outside stream's order."""
        ordered = values[:, ::-1] if self.counter_current else values
        return ordered.reshape(len(values), self.passes * self.rows, *values.shape[3:])

    def as_piped(self, values: Array) -> Array:
        """Put each tube's strips in the inside stream's order. A second call undoes it."""
        turned = values.copy()
        turned[:, 1::2] = values[:, 1::2, :, ::-1]
        return turned

    def through_bends(self, first: Floats) -> Floats:
        """The first pass's values, by column and row, in each pass that bends carry them to."""
        values = np.repeat(first[:, None], self.passes, axis=1)
        if self.links == "nested-bends":
            values[:, 1::2] = values[:, 1::2, ::-1]
        return values


@dataclass(frozen=True, eq=False)
class Flows:
    """Heat capacity rates in W/K, of which some may be zero, and inlet temperatures.

    The outside's are by column and strip. The inside's rates are by column, pass and row: every
    pass must carry the whole flow, and a tube that follows a bend the flow of the one before it.
    """

    outside: Floats
    outside_temperature: Floats
    inside: Floats
    inside_temperature: float


@dataclass(frozen=True, eq=False)
class Temperatures:
    """Where each stream enters and leaves each node."""

    circuit: Circuit
    flows: Flows
    outside_in: Floats
    outside_out: Floats
    inside_in: Floats
    inside_out: Floats

    @cached_property
    def heat(self) -> Floats:
        """The heat flow C (T_out − T_in) to the inside stream in each node, in W."""
        return np.asarray(self.flows.inside[..., None] * (self.inside_out - self.inside_in))

    @cached_property
    def tube_outlets(self) -> Floats:
        """By column, pass and row."""
        return self.circuit.as_piped(self.inside_out)[..., -1]

    @property
    def strip_outlets(self) -> Floats:
        """By column and strip."""
        return self.outside_out[:, 0 if self.circuit.counter_current else -1, -1]

    @property
    def inside_outlet(self) -> float:
        return float(np.average(self.tube_outlets[:, -1], weights=self.flows.inside[:, -1]))

    @property
    def outside_outlet(self) -> float:
        return float(np.average(self.strip_outlets, weights=self.flows.outside))

    @property
    def imbalance(self) -> float:
        """The difference between the two streams' heat flows, as a fraction of the duty."""
        flows = self.flows
        given = flows.outside * (flows.outside_temperature - self.strip_outlets)
        taken = flows.inside[:, -1] * (self.tube_outlets[:, -1] - flows.inside_temperature)
        scale = float(np.abs(given).sum())
        return abs(float(given.sum() - taken.sum())) / scale if scale else 0.0


def approach(conductance: Floats | float, rate: Floats) -> Floats:
    """The effectiveness ε = 1 − exp(−UA / C) of a stream that passes a wall at one temperature.

    The `conductance` UA and the heat capacity `rate` C are in W/K.
    """
    units = np.divide(conductance, rate, out=np.full(rate.shape, np.inf), where=rate > 0)
    return np.asarray(-np.expm1(-units))


def solve_matrix(circuit: Circuit, flows: Flows, conductance: Floats | float) -> Temperatures:
    """Solve for every node's temperatures. `conductance` is each node's UA, in W/K.

    A node is a cross-flow element whose inside stream is mixed. With the heat capacity rates C,

        Q = C_inside (1 − exp(−(C_outside / C_inside) (1 − exp(−UA / C_outside)))) ΔT_inlets

    In the order in which the outside stream meets the nodes, the system is triangular except for
    the links between passes. It is solved by substitution, inside GMRES on the links' temperatures,
    so time and memory grow only as the number of nodes.
    """
    from scipy.sparse.linalg import LinearOperator, gmres

    sweep = _Sweep(circuit, flows, conductance)
    # From the inside stream's inlet temperature, so that a small rise keeps its digits.
    entering = flows.outside_temperature - flows.inside_temperature
    width = (1, 1) if circuit.mixes else (circuit.columns, circuit.rows)
    links = np.zeros((width[0], circuit.passes - 1, width[1]))

    def returned(outside: Floats, tried: Floats) -> Floats:
        ends = sweep.ends(sweep.solve(outside, tried.reshape(links.shape)))[:, :-1]
        if circuit.mixes:
            return np.asarray(np.average(ends, axis=(0, 2), weights=flows.inside[:, :-1]))
        return (ends[..., ::-1] if circuit.links == "nested-bends" else ends).ravel()

    if links.size:
        size, still = links.size, np.zeros_like(entering)
        system = LinearOperator((size, size), lambda z: z - returned(still, z), dtype=float)
        known = returned(entering, links)
        solution, _ = gmres(system, known, rtol=_TOLERANCE, restart=_KRYLOV_VECTORS, maxiter=10)
        if np.linalg.norm(system @ solution - known) > 100 * _TOLERANCE * np.linalg.norm(solution):
            raise RunError("The matrix model did not converge. Check the UA against the flows.")
        links = solution.reshape(links.shape)
    fields = sweep.fields(entering, links)
    return Temperatures(circuit, flows, *(field + flows.inside_temperature for field in fields))


class _Sweep:
    """Every node's outlets, given the outside stream's inlet and that of each pass.

    Node i has the unknowns 2i, its outside outlet, and 2i + 1, its inside one.
    """

    def __init__(self, circuit: Circuit, flows: Flows, conductance: Floats | float) -> None:
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        outer = np.broadcast_to(flows.outside[:, None, None], circuit.shape)
        inner = np.broadcast_to(flows.inside[..., None], circuit.shape)
        rise = approach(outer * approach(conductance, outer), inner)
        fall = np.divide(inner * rise, outer, out=np.ones(circuit.shape), where=outer > 0)

        number: Ints = np.arange(circuit.nodes, dtype=np.int32).reshape(circuit.shape)
        number = circuit.as_piped(number[:, ::-1] if circuit.counter_current else number)
        self.circuit, self.number = circuit, number
        crossed, piped = circuit.as_crossed(number), circuit.as_piped(number)
        self.front, self.starts, self.stops = crossed[:, 0], piped[..., 0], piped[..., -1]
        self.rise, self.fall = np.empty((2, circuit.nodes))
        self.rise[number], self.fall[number] = rise, fall

        behind, ahead = crossed[:, 1:].ravel(), crossed[:, :-1].ravel()
        after, before = piped[..., 1:].ravel(), piped[..., :-1].ravel()
        own = np.arange(2 * circuit.nodes, dtype=np.int32)
        entries: tuple[tuple[Ints, Ints, Floats], ...] = (
            (own, own, np.ones(len(own))),
            (2 * behind, 2 * ahead, self.fall[behind] - 1),
            (2 * behind + 1, 2 * ahead, -self.rise[behind]),
            (2 * after, 2 * before + 1, -self.fall[after]),
            (2 * after + 1, 2 * before + 1, self.rise[after] - 1),
        )
        rows, columns, values = (np.concatenate([part[i] for part in entries]) for i in range(3))
        matrix = csc_array((values, (rows, columns)))
        self.factors = splu(matrix, "NATURAL", diag_pivot_thresh=0.0, relax=1, panel_size=1)

    def solve(self, outside: Floats, links: Floats) -> Floats:
        """The outside and the inside outlet of each node, by its number."""
        known = np.zeros((self.circuit.nodes, 2))
        known[self.front, 0] = (1 - self.fall[self.front]) * outside
        known[self.front, 1] = self.rise[self.front] * outside
        fed = self.starts[:, 1:]
        known[fed, 0] += self.fall[fed] * links
        known[fed, 1] += (1 - self.rise[fed]) * links
        return np.asarray(self.factors.solve(known.ravel()).reshape(-1, 2))

    def ends(self, outlets: Floats) -> Floats:
        return np.asarray(outlets[self.stops, 1])

    def fields(self, outside: Floats, links: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """In the order of `Temperatures`."""
        circuit, number, outlets = self.circuit, self.number, self.solve(outside, links)
        crossed, piped = circuit.as_crossed(number), circuit.as_piped(number)
        inlets = np.zeros_like(outlets)
        inlets[self.front, 0], inlets[crossed[:, 1:], 0] = outside, outlets[crossed[:, :-1], 0]
        inlets[self.starts[:, 1:], 1], inlets[piped[..., 1:], 1] = (
            links,
            outlets[piped[..., :-1], 1],
        )
        return inlets[number, 0], outlets[number, 0], inlets[number, 1], outlets[number, 1]
