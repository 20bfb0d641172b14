"""Lists of different lengths, such as the corners of faces."""

from typing import NamedTuple

import numpy as np

from hxflow.arrays import Flags, Ints


class Ragged(NamedTuple):
    """Lists of point numbers: list i is `points[offsets[i]:offsets[i + 1]]`."""

    offsets: Ints
    points: Ints

    def picked(self, which: Ints, backwards: Flags | None = None) -> "Ragged":
        """Some of the lists. One that goes backwards keeps its first point, as in OpenFOAM."""
        starts = self.offsets[which]
        sizes = self.offsets[which + 1] - starts
        offsets = np.concatenate([[0], np.cumsum(sizes)]).astype(self.offsets.dtype)
        within = np.arange(offsets[-1]) - np.repeat(offsets[:-1], sizes)
        if backwards is not None:
            turned = np.repeat(backwards, sizes) & (within > 0)
            within[turned] = np.repeat(sizes, sizes)[turned] - within[turned]
        return Ragged(offsets, self.points[np.repeat(starts, sizes) + within])
