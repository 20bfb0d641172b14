"""`hxflow doctor`: what is found on this machine, and what is missing."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from hxflow.errors import HxflowError
from hxflow.postproc.report.content import Table
from hxflow.workflow.jobs import resources
from hxflow.workflow.output.provenance import versions
from hxflow.workflow.system_libraries import advice, missing_packages
from hxflow.workflow.terminal import print_table

# Each is tried in a process of its own, since a missing library can crash it.
_GMSH = "import gmsh; gmsh.initialize(readConfigFiles=False); gmsh.finalize()"
_RENDER = "import pyvista; pyvista.Plotter(off_screen=True, window_size=[8, 8]).screenshot()"


def doctor() -> bool:
    """Whether all that a built-in CFD run needs is there."""
    installed, packages = versions(), missing_packages()
    absent = [name for name, version in installed.items() if version == "missing"]
    meshes = _runs(_GMSH)
    fallback = "missing: VTK cannot render, so matplotlib draws plainer pictures"
    memory = resources.machine_memory_mb() / 1e3
    lines = [
        ["hxflow", f"{installed['hxflow']}, on Python {installed['python']}"],
        ["Machine", f"{resources.machine_cores()} cores, {memory:.1f} GB"],
        ["Python packages", f"missing: {', '.join(absent)}" if absent else "all found"],
        ["System libraries", f"missing: {', '.join(packages)}" if packages else "all found"],
        ["Meshing", f"gmsh {installed['gmsh']}" if meshes else "missing: gmsh does not start"],
        ["Pictures", f"pyvista {installed['pyvista']}" if _runs(_RENDER) else fallback],
        ["OpenFOAM (optional)", _openfoam()],
        ["MPI (optional)", shutil.which("mpirun") or "missing: OpenFOAM can use only one core"],
        ["Slurm (optional)", shutil.which("sbatch") or "missing: runs stay on this machine"],
    ]
    print_table(Table(["What", "Found"], lines, notes=[advice(packages)] if packages else []))
    return meshes and not absent


def _runs(code: str) -> bool:
    return not subprocess.run([sys.executable, "-P", "-c", code], capture_output=True).returncode


def _openfoam() -> str:
    from hxflow.solvers.openfoam.run.installation import find_installation
    from hxflow.solvers.openfoam.run.trial import require_sound

    try:
        installation = find_installation()
    except HxflowError:
        return "missing: on Debian, sudo apt-get install openfoam"
    try:
        require_sound(installation, Path(tempfile.gettempdir()))
    except HxflowError as error:
        return f"unusable: {' '.join(str(error).split())}"
    return f"{installation}, which solves a trial duct correctly"
