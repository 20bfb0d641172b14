"""The planes on which a plate's fields are drawn."""

import numpy as np

from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.postproc.fields.flows import Plane
from hxflow.postproc.fields.run import Run
from hxflow.workflow.kinds.plate_channel.schema import PlateCfd

_X, _Y, _Z = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


def cuts(plate: ChevronPlate, cfd: PlateCfd, run: Run) -> dict[str, Plane]:
    if cfd.domain == "pack":
        return {"Through both ports": Plane((0.0, 0.0, 0.0), _Y)}
    z = float(run.mesh.points[:, 2].min() + run.mesh.points[:, 2].max()) / 2
    if run.problem.drive:
        length, width = np.ptp(run.mesh.points[:, :2], axis=0).tolist()
        return {
            "Midway between the plates": Plane((0.0, 0.0, z), _Z),
            "Along the flow": Plane((0.0, 0.24 * width, z), _Y),
            "Across the flow": Plane((0.24 * length, 0.0, z), _X),
        }
    reach, y = 2 * plate.wavelength, plate.width / 4
    close_up = (
        (-reach, -plate.width, z - 2 * plate.depth),
        (reach, plate.width, z + 2 * plate.depth),
    )
    return {
        "Midway between the plates": Plane((0.0, 0.0, z), _Z),
        "Along the flow, in the core": Plane((0.0, y, z), _Y, box=close_up),
    }
