"""Write a conjugate case, and recognise one that was written before."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path

from hxflow.files import write_text
from hxflow.geometry.mesh.polyhedral import Mesh
from hxflow.solvers.conjugate import Conjugate
from hxflow.solvers.openfoam.coupled.dictionaries import heat_dictionaries, mesh_patches
from hxflow.solvers.openfoam.coupled.stack import Stack
from hxflow.solvers.openfoam.run.stages import Stage, flow_stage, runs_agree
from hxflow.solvers.openfoam.settings import Settings
from hxflow.solvers.openfoam.support import require_support
from hxflow.solvers.openfoam.write import case as stream
from hxflow.solvers.openfoam.write import folder as folders
from hxflow.solvers.openfoam.write.polymesh import write_polymesh

_UNATTENDED_COUPLING_ITERATIONS = 4
# The regions are solved in turn, so their duties meet only as the iteration ends.
_TIGHTER = 10
# Each coupling iteration changes the results about a tenth as much as the one before.
_LOOSER = 5


@dataclass(frozen=True)
class CoupledCase:
    """`streams` go by zone. `set_up` is the CPU time that writing the rest took."""

    folder: Path
    stack: Stack
    streams: Mapping[str, stream.Case]
    set_up: float

    @property
    def heat(self) -> Stage:
        return _heat_stage(self.stack, self.folder)

    def runs_agree(self) -> bool:
        """Whether the flows and the temperatures have stopped changing each other."""
        if not self.stack.varies:
            return True
        stages = [
            stage.completed_runs() for stage in (self.heat, *map(flow_stage, self.streams.values()))
        ]
        oscillations = [
            oscillation
            for runs in stages
            for last in runs[-2:]
            for oscillation in last.oscillation.values()
        ]
        tolerance = _LOOSER * self.stack.conjugate.controls.tolerance + 2 * max(
            oscillations, default=0
        )
        return all(runs_agree(runs, tolerance, self.stack.inlet_span) for runs in stages)


def existing(
    mesh: Mesh, conjugate: Conjugate, folder: Path, settings: Settings
) -> CoupledCase | None:
    """The case in a folder, if it was written for these inputs."""
    stamp = folders.read_stamp(folder, folders.fingerprint(mesh, conjugate, settings))
    if stamp is None:
        return None
    stack, own = Stack(mesh, conjugate, stamp["release"], stamp["ranks"]), of_streams(settings)
    on_disk = {
        zone: stream.existing(plan.mesh, plan.problem, folder / stack.words[zone], own, plan.curves)
        for zone, plan in stack.plans.items()
    }
    streams = {zone: case for zone, case in on_disk.items() if case}
    return CoupledCase(folder, stack, streams, stamp["set_up"]) if streams == on_disk else None


def write(stack: Stack, folder: Path, settings: Settings) -> CoupledCase:
    require_support(stack.conjugate, stack.release)
    stack.conjugate.check(stack.mesh)
    with folders.replacing(folder) as new:
        streams = {}
        for zone, plan in stack.plans.items():
            case = stream.write(plan, new / stack.words[zone], of_streams(settings))
            streams[zone] = replace(case, folder=folder / stack.words[zone])
        start = time.process_time()
        _write_heat(stack, new, settings)
        set_up = time.process_time() - start
        inputs = folders.fingerprint(stack.mesh, stack.conjugate, settings)
        folders.write_stamp(new, inputs, stack.release, ranks=stack.ranks, set_up=set_up)
    return CoupledCase(folder, stack, streams, set_up)


def of_streams(settings: Settings) -> Settings:
    """Overrides of files outside `heat/` go to every stream."""
    overrides = settings.overrides.items()
    return replace(settings, overrides={n: o for n, o in overrides if not n.startswith("heat/")})


def _write_heat(stack: Stack, folder: Path, settings: Settings) -> None:
    overrides = {n: o for n, o in settings.overrides.items() if n.startswith("heat/")}
    dictionaries = heat_dictionaries(stack, _heat_stage(stack, folder))
    folders.write_dictionaries(
        folder, replace(settings, overrides=overrides).overridden(dictionaries)
    )
    write_text(folder / "heat" / "case.foam", "")
    meshes = {zone: plan.foam for zone, plan in stack.plans.items()}
    for zone, patches in mesh_patches(stack).items():
        within = folder / "heat" / "constant" / stack.words[zone]
        write_polymesh(within, meshes.get(zone, stack.solid_mesh).mesh, patches, stack.release.line)
    more = ["again", "flows", "heat"] * (_UNATTENDED_COUPLING_ITERATIONS - 1) * stack.varies
    folders.write_allrun(
        folder,
        files(__package__) / "steps.sh",
        stack.release,
        settings,
        STEPS=" ".join(["flows", "heat", *more, "finish"]),
        STREAMS=" ".join(stack.words[zone] for zone in stack.plans),
    )


def _heat_stage(stack: Stack, folder: Path) -> Stage:
    plans = {stack.words[zone]: plan for zone, plan in stack.plans.items()}
    controls = next(iter(plans.values())).controls
    return Stage("heat", folder, plans, replace(controls, tolerance=controls.tolerance / _TIGHTER))
