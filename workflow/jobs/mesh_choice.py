"""Which mesh serves each simulation, so that as few as possible are built."""

import math
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from hxflow.workflow.jobs.layout import Job
from hxflow.workflow.jobs.records import digest
from hxflow.workflow.kinds.base import MeshSpec

GRID_RATIO = 1.4  # Celik et al. ask for more than 1.3

# The first cell's height is a whole power of √2 metres. A mesh that is already built is kept while
# it is within two powers of the one wanted, so a new temperature or one more flow does not remesh.
_HEIGHT_RATIO = math.sqrt(2)
_NEARBY = (0, -1, 1, -2, 2)


class Chosen(NamedTuple):
    job: Job
    spec: MeshSpec

    def grids(self, study: bool) -> list["Chosen"]:
        """From the finest to the coarsest."""
        if not study:
            return [self]
        finer, coarser = (
            Chosen(Job("mesh", f"{self.job.name}-{suffix}"), self.spec.refined(ratio))
            for suffix, ratio in (("finer", GRID_RATIO), ("coarser", 1 / GRID_RATIO))
        )
        return [finer, self, coarser]


class MeshChoice:
    """Specs that differ only in their first cell share the mesh of the one that asks for least."""

    def __init__(self, specs: Iterable[MeshSpec], folder: Path | None) -> None:
        self._folder = folder
        thinnest: dict[str, MeshSpec] = {}
        for spec in specs:
            known = thinnest.setdefault(shape := _shape(spec), spec)
            if (spec.first_height or math.inf) < (known.first_height or math.inf):
                thinnest[shape] = spec
        self._chosen = {shape: self._choose(shape, spec) for shape, spec in thinnest.items()}

    def __getitem__(self, spec: MeshSpec) -> Chosen:
        return self._chosen[_shape(spec)]

    def _choose(self, shape: str, spec: MeshSpec) -> Chosen:
        if spec.first_height is None:
            return Chosen(Job("mesh", shape), spec)
        power = round(math.log(spec.first_height, _HEIGHT_RATIO))
        options = [
            Chosen(Job("mesh", f"{shape}-{1e6 * height:.2f}um"), replace(spec, first_height=height))
            for height in (2 ** ((power + shift) / 2) for shift in _NEARBY)
        ]
        built = (o for o in options if self._folder and o.job.output(self._folder).exists())
        return next(built, options[0])


def _shape(spec: MeshSpec) -> str:
    return digest(replace(spec, first_height=None))
