"""gmsh keeps one global model. This is the one place that opens and closes it."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import gmsh
import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.errors import HxflowError, RunError

# gmsh's numbers for first-order elements
ELEMENT_TYPES = {"triangle": 2, "quad": 3, "tetra": 4, "hexahedron": 5, "wedge": 6, "pyramid": 7}


@contextmanager
def gmsh_session(
    task: str, options: Mapping[str, float] | None = None, failure: type[HxflowError] = RunError
) -> Iterator[None]:
    """A silent, repeatable gmsh, whose errors come out as `failure`: "gmsh could not `task`"."""
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        for name, value in {"General.Terminal": 0, **(options or {})}.items():
            gmsh.option.setNumber(name, value)
        with _without_output():
            yield
    except Exception as error:
        if type(error) is not Exception:  # gmsh raises nothing more specific
            raise
        raise failure(f"gmsh could not {task}: {error}") from error
    finally:
        gmsh.finalize()


@contextmanager
def _without_output() -> Iterator[None]:
    """OpenCASCADE and TetGen print straight to standard output, whatever gmsh is told."""
    output = os.dup(1)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(output, 1)
        os.close(output)


class Nodes:
    """The model's nodes as they are now, numbered from 0 in the order of their tags."""

    def __init__(self) -> None:
        tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
        self.tags, first = np.unique(tags, return_index=True)
        self.points: Floats = coordinates.reshape(-1, 3)[first]

    def numbers(self, tags: Ints) -> Ints:
        if len(self.tags) and self.tags[-1] - self.tags[0] + 1 == len(self.tags):
            return np.asarray(tags - self.tags[0], np.int64)
        return np.searchsorted(self.tags, tags)

    def elements(self, dimension: int, entity: int = -1) -> dict[str, Ints]:
        """An entity's elements by shape. Those of higher order keep only their corners."""
        by_shape: dict[str, list[Ints]] = {}
        kinds, _, blocks = gmsh.model.mesh.getElements(dimension, entity)
        for kind, tags in zip(kinds, blocks, strict=True):
            name, _, _, size, _, corners = gmsh.model.mesh.getElementProperties(kind)
            shape = name.split()[0].lower()
            shape = {"quadrilateral": "quad", "tetrahedron": "tetra", "prism": "wedge"}.get(
                shape, shape
            )
            by_shape.setdefault(shape, []).append(self.numbers(tags.reshape(-1, size)[:, :corners]))
        return {shape: np.concatenate(parts) for shape, parts in by_shape.items()}
