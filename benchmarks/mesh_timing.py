"""The time to build and check each kind of mesh, at the coarse resolution."""

import time

import record
from record import Timing
from references.mesh_cases import MESHES


def timings():
    mesher, _, *arguments = MESHES["Cell"]
    mesher(*arguments)  # loads the compiled kernels
    for name, (mesher, _, *arguments) in MESHES.items():
        start = time.perf_counter()
        mesh = mesher(*arguments)
        yield Timing(f"{name} ({mesh.n_cells:,} cells)", time.perf_counter() - start, "s")


if __name__ == "__main__":
    record.publish_timings("meshing", timings())
