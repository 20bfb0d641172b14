"""Compile the solver's kernels once, so that tests side by side do not each compile them."""

import numpy as np

from hxflow.geometry.mesh.box import box_mesh
from hxflow.geometry.mesh.quality import assess
from hxflow.solvers.fv import solve
from hxflow.solvers.les.columns import Columns
from hxflow.solvers.les.flow import Flow, Medium
from hxflow.solvers.problem import Controls, Inlet, Outlet, Problem, Properties, Wall

if __name__ == "__main__":
    mesh = box_mesh(np.linspace(0, 0.1, 21), np.linspace(0, 0.01, 9), np.linspace(0, 0.01, 9))
    assess(mesh)
    walls = {name: Wall(temperature=320.0) for name in ("ymin", "ymax", "zmin", "zmax")}
    boundaries = {"xmin": Inlet(1e-4, 300.0), "xmax": Outlet(), **walls}
    water = Properties(1000.0, 1e-3, 4180.0, 0.6)
    for model in ("sst", "k-epsilon"):
        solve(mesh, Problem(water, boundaries, model, controls=Controls(max_iterations=8)))
    flat = np.zeros((5, 9))
    flow = Flow(Columns(2.0, 1.0, flat, flat + 1, np.linspace(0, 1, 9)), Medium(0.01, (0.01,)))
    flow.start_stirred()
    flow.advance(2)
