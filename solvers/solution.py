"""What either CFD solver returns. Units are SI, with temperatures in kelvin."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import InputError
from hxflow.files import written_whole

FORMAT = 1
_GROUPS = ("cells", "boundary", "history", "heat_history", "grids")
# As version 0.2 stored them
_FORMER_STATUSES = {"settled": "converged", "swinging": "oscillating", "unsettled": "not converged"}

Status = Literal["converged", "oscillating", "not converged", "averaged", "unknown"]


@dataclass(frozen=True, eq=False)
class Solution:
    """Fields on a mesh, in the mesh's own numbering.

    `cells` has a value per cell: `velocity` and `pressure`; `temperature` with heat transfer; and
    `k`, `omega` or `epsilon`, and `eddy_viscosity` (kinematic) with a turbulence model.

    `boundary` has a value per boundary face (see `Mesh.boundary_slice`): `velocity`, `pressure`,
    `wall_shear` (the fluid's traction on the wall, a vector in Pa) and `yplus`, both zero off the
    walls; and with heat transfer `temperature` and `heat_flux` (conducted into the fluid, in W/m²,
    on every kind of face). The heat that leaves by each face, ρ cp flux temperature - heat_flux
    area, sums to zero.

    `flux` is the volume flow through every face, out of its owner.

    Pressure is static and in Pa. Under a `Drive` it includes the mean gradient, and temperature
    includes its decay or rise, so a periodic pair reads like an inlet and an outlet.

    `history` and `heat_history` have a value per iteration of the flow and of the energy equation:
    `residual.<field>`, and the quantities of `hxflow.solvers.convergence`.

    `status` is `converged` if the stopping test passed. An `oscillating` run moves about a mean,
    and one that is `not converged` was still drifting at its limit. Their fields are averages over
    the last iterations, and `oscillation` gives the half range of each monitored quantity over its
    mean. An `averaged` run was transient, and `oscillation` gives the half width of each mean's 95
    % confidence interval, over that mean.

    A scale-resolving run has the resolved `k`, and its last `instant_velocity` and
    `instant_temperature`. Its `history` has a value for each sample of the flow, at each `time`.
    `grids` has a row for each grid, the finest last: `counts` of cells along x, y and z, `steps`,
    `cpu_time`, the `flow_throughs` that were averaged, `values`, and their `intervals` as
    `oscillation` has them. The values are the loss of pressure over a period, and for each Prandtl
    number the walls' heat over the conductivity and the log-mean temperature difference, in metres.
    """

    cells: Mapping[str, Floats]
    boundary: Mapping[str, Floats]
    flux: Floats
    status: Status = "unknown"
    history: Mapping[str, Floats] = field(default_factory=dict)
    heat_history: Mapping[str, Floats] = field(default_factory=dict)
    oscillation: Mapping[str, float] = field(default_factory=dict)
    iterations: int = 0
    cpu_time: float = 0.0  # from the mesh being ready to the answer, summed over threads or ranks
    notes: tuple[str, ...] = ()
    grids: Mapping[str, Floats] = field(default_factory=dict)

    def save(self, path: Path) -> None:
        """Write an `.npz` file that `Solution.load` reads back exactly."""
        header = {
            item.name: getattr(self, item.name)
            for item in fields(self)
            if item.name not in (*_GROUPS, "flux", "oscillation")
        } | {"format": FORMAT, "swing": dict(self.oscillation)}
        arrays: dict[str, Any] = {"flux": self.flux}
        for group in _GROUPS:
            header[group] = list(getattr(self, group))
            arrays |= {f"{group}_{i}": a for i, a in enumerate(getattr(self, group).values())}
        with written_whole(path) as scratch, scratch.open("wb") as stream:
            np.savez(stream, header=json.dumps(header), **arrays)

    @classmethod
    def load(cls, path: Path) -> "Solution":
        with np.load(path) as data:
            header = json.loads(str(data["header"]))
            if header.pop("format") > FORMAT:
                raise InputError(f"{path} was written by a newer hxflow. Upgrade to read it.")
            for group in _GROUPS:
                names = header.get(group, ())
                header[group] = {name: data[f"{group}_{i}"] for i, name in enumerate(names)}
            header["oscillation"] = header.pop("swing")
            header["status"] = _FORMER_STATUSES.get(header["status"], header["status"])
            return cls(flux=data["flux"], **header | {"notes": tuple(header["notes"])})
