"""A mesh's size in words, by which a reader sees a wrong unit."""

from hxflow.arrays import Floats
from hxflow.postproc.results.quantities import show


def size_text(sides: Floats) -> str:
    """Of a bounding box with these sides in m: `200 mm × 10 mm × 10 mm`."""
    return " × ".join(show("length", float(side), 3) for side in sides)
