"""Results from the fields of a plate pack's conjugate pair, and from those of its ports."""

import math
from collections.abc import Mapping

import numpy as np

from hxflow.arrays import Floats
from hxflow.geometry.plate.pack import PortPack
from hxflow.postproc.fields.flows import through_faces, through_patches
from hxflow.postproc.fields.run import Run
from hxflow.postproc.fields.walls import heat_flow
from hxflow.solvers.analytical.log_mean import log_mean
from hxflow.solvers.analytical.plate.exchanger import SIDES, Exchanger
from hxflow.solvers.problem import PorousJump


def pair_coefficient(pack: Exchanger, runs: Mapping[str, Run]) -> float:
    """The overall coefficient of a hot and a cold channel, U = Q / (2 A ΔT_lm), in W/(m² K).

    Q (W) is the heat that the cold channel gains through both sheets, A (m²) is one plate's heat
    transfer area as a rating counts it, and ΔT_lm (K) is the log-mean temperature difference.
    """
    ends = {
        side: [
            through_patches(runs[side], name).temperature or math.nan
            for name in ("inlet", "outlet")
        ]
        for side in SIDES
    }
    first, second = np.subtract(ends["hot"], ends["cold"][:: -1 if pack.counterflow else 1])
    # If one stream has reached the other's temperature, only a lower bound of U is known.
    first, second = np.maximum(
        [first, second], 1e-4 * (pack.hot.temperature - pack.cold.temperature)
    )
    mean = log_mean(first, second)
    return float((heat_flow(runs["cold"]) or 0.0) / mean / (2 * pack.plate.heat_transfer_area))


def channel_flows(run: Run, ports: PortPack) -> Floats:
    """Each channel's volume flow in m³/s, in order from the inlet."""
    zones = (run.mesh.face_zones[f"channel_{n}"] for n in range(1, ports.channels + 1))
    return np.array([through_faces(run, zone, (1.0, 0.0, 0.0)).flow for zone in zones])


def mean_channel_loss(run: Run, ports: PortPack, flows: Floats, jump: PorousJump) -> float:
    """The flow-weighted mean of the channels' Δp = D μ u + F ρ u |u| / 2, in Pa.

    D (1/m) and F are the `jump`'s viscous and inertial terms, and u (m/s) is a stub's velocity.
    """
    fluid, speeds = run.problem.fluid, flows / ports.stub_area
    losses = speeds * (
        jump.viscous * fluid.viscosity + jump.inertial * fluid.density * abs(speeds) / 2
    )
    return float(np.average(losses, weights=flows))
