"""The porous jumps that replace the unmeshed part of each branch in CFD."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.analytical.manifold.flow import ENTRY_HEADS, ManifoldFlow, NoDistribution
from hxflow.solvers.analytical.manifold.network import network
from hxflow.solvers.analytical.resistance import porous_terms
from hxflow.solvers.problem import PorousJump

_LEAST_FITTED_FLOW = 0.2  # of the mean


def omitted_loss(flow: ManifoldFlow, meshed_length: float, flows: Floats) -> Floats:
    """Each branch's loss outside the mesh, Δp = (K + f (L − L_meshed) / D_h) ρ v² / 2, in Pa.

    K is that of the fittings, and of the entry where a free end draws from still fluid.
    """
    entry = ENTRY_HEADS if flow.manifold.layout == "combining" else 0.0
    return flow.branch_loss(flows, entry, flow.manifold.branches.length - meshed_length)


def jump_terms(flow: ManifoldFlow, meshed_length: float) -> tuple[Floats, Floats]:
    """The viscous and inertial terms that match the omitted loss at the network model's flows.

    They match its slope too, so an error in the expected flow has a second-order effect: 10 % in
    the flow of a smooth, turbulent branch gives 0.1 % in its loss.
    """
    expected = np.full(len(flow.positions), flow.mean_flow)
    with suppress(NoDistribution):
        expected = np.maximum(np.abs(network(flow).flows), _LEAST_FITTED_FLOW * flow.mean_flow)
    return porous_terms(
        lambda multiple: omitted_loss(flow, meshed_length, multiple * expected),
        expected / flow.branches.area,
        flow.fluid,
    )


def jump_error(
    flow: ManifoldFlow, meshed_length: float, jumps: Sequence[PorousJump], flows: Floats
) -> float:
    """The largest |d μ v + f ρ v²/2 − omitted loss| at these flows, over a mean branch's loss."""
    viscous, inertial = np.array([(jump.viscous, jump.inertial) for jump in jumps]).T
    applied = viscous * flow.fluid.viscosity * flows / flow.branches.area
    applied += inertial * flow.branches.head(flows)
    whole = np.abs(flow.branch_loss(flows, 1.0)).mean()
    return float(np.abs(applied - omitted_loss(flow, meshed_length, flows)).max() / whole)
