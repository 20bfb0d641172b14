"""Where the tubes of a shell stand, in metres.

The shell's stream crosses them along x, between baffles with a vertical cut, and y is up. The
lattice has a place on the axis, and the partitions between passes take the tubes in their way.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hxflow.arrays import Floats, Ints
from hxflow.geometry.lengths import ROUNDING

# By the layout's angle, in pitches: from row to row, within a row, and every second row's shift.
_LATTICES = {
    30: (math.sqrt(0.75), 1.0, 0.5),
    45: (math.sqrt(0.5), math.sqrt(2), math.sqrt(0.5)),
    90: (1.0, 1.0, 0.0),
}
# Partitions across the stream, as shares of the radius that cut a circle into equal bands.
_PARTITIONS = {1: (), 2: (0.0,), 4: (0.0,), 6: (-0.265, 0.265), 8: (-0.404, 0.0, 0.404)}
_LANE = 0.6  # pitches that a partition keeps free of centres, on either side


@dataclass(frozen=True)
class TubeSheet:
    """`clearance` is the shell's bore less the bundle's diameter. By default it is Taborek's for
    fixed tube sheets. With `most_tubes`, the outermost places stay empty.
    """

    shell_diameter: float
    tube_diameter: float
    pitch: float
    layout: int = 30
    passes: int = 1
    clearance: float | None = None
    most_tubes: int | None = None

    @property
    def bundle_diameter(self) -> float:
        """The outer tube limit: the diameter of the circle that no tube may cross."""
        usual = 0.012 + 0.005 * self.shell_diameter
        return self.shell_diameter - (usual if self.clearance is None else self.clearance)

    @property
    def row_pitch(self) -> float:
        return _LATTICES[self.layout][0] * self.pitch

    @property
    def partitions(self) -> list[float]:
        """The x of the vertical partitions. Four or more passes add a horizontal one at y = 0."""
        reach = (self.bundle_diameter - self.tube_diameter) / 2
        rows = (round(share * reach / self.row_pitch) for share in _PARTITIONS[self.passes])
        return [row * self.row_pitch for row in rows]

    @cached_property
    def centres(self) -> Floats:
        along, across, shift = _LATTICES[self.layout]
        reach = (self.bundle_diameter - self.tube_diameter) / 2 / self.pitch
        span = np.arange(-math.ceil(reach / along), math.ceil(reach / along) + 1)
        row, place = (index.ravel() for index in np.meshgrid(span, span))
        x, y = along * row, across * place + shift * (row % 2)
        kept = np.hypot(x, y) <= reach * (1 + ROUNDING)
        for partition in self.partitions:
            kept &= np.abs(x - partition / self.pitch) > _LANE
        if self.passes > 2:
            kept &= np.abs(y) > _LANE
        centres = self.pitch * np.column_stack([x[kept], y[kept]])
        outwards = np.argsort(np.hypot(*centres.T).round(9), kind="stable")
        return np.asarray(centres[outwards[: self.most_tubes]])

    @property
    def count(self) -> int:
        return len(self.centres)

    @cached_property
    def pass_numbers(self) -> Ints:
        """Each tube's pass, from 0: across the lower half, and back across the upper."""
        band = np.searchsorted(self.partitions, self.centres[:, 0])
        return np.where((self.centres[:, 1] > 0) & (self.passes > 2), self.passes - 1 - band, band)

    @cached_property
    def pass_counts(self) -> list[int]:
        return [int(count) for count in np.bincount(self.pass_numbers, minlength=self.passes)]

    @cached_property
    def tubes_per_column(self) -> float:
        """The mean number of tubes in a vertical column, down which the condensate drips."""
        return self.count / len(np.unique(np.round(self.centres[:, 0] / self.row_pitch)))
