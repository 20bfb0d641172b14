"""What a picture shows, whichever renderer draws it."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pyvista as pv

from hxflow.arrays import Floats
from hxflow.postproc.fields.flows import unit_vector
from hxflow.postproc.results.quantities import QUANTITIES, Unit

WIDE_FROM = 3.2  # the ratio of width to height from which a picture takes the page's width
EDGE_COLOUR = "#27323f"
# A lit face has the first share of its colour when seen edge on, and both when seen face on.
AMBIENT, DIFFUSE = 0.5, 0.5

_COLOUR_MAPS = {
    "velocity": "viridis",
    "pressure": "turbo",
    "temperature": "RdYlBu_r",
    "heat_flux": "inferno",
    "wall_shear": "cividis",
    "yplus": "plasma",
}
_OUTLIERS = 0.5  # per cent at each end, which would otherwise leave the rest one colour


class Scale(NamedTuple):
    """Colours for a quantity from `low` to `high`, in SI. Values reach `least` and `greatest`."""

    quantity: str
    colour_map: str
    low: float
    high: float
    least: float
    greatest: float

    @classmethod
    def of(cls, quantity: str, values: Floats) -> Self:
        least, low, high, greatest = np.percentile(values, [0, _OUTLIERS, 100 - _OUTLIERS, 100])
        margin = 0.05 * (greatest - least)
        low = least if low - least < margin or low == high else low
        high = greatest if greatest - high < margin or low == high else high
        if high - low <= 1e-6 * abs(high):  # uniform but for rounding
            step = 0.01 * abs(high) or 1.0
            low, high = low - step, high + step
        colour_map = _COLOUR_MAPS[quantity.removeprefix("kinematic_")]
        if quantity == "heat_flux" and -low > high:
            colour_map += "_r"  # on a cooled wall too, the brightest place gives the most heat
        return cls(quantity, colour_map, *map(float, (low, high, least, greatest)))

    @property
    def unit(self) -> Unit:
        return QUANTITIES[self.quantity].unit_for([self.low, self.high])

    @property
    def heading(self) -> str:
        return QUANTITIES[self.quantity].heading(self.unit)

    @property
    def digits(self) -> int:
        return self.unit.digits_between([self.low, self.high], 3)

    @property
    def span(self) -> str:
        """`0 to 2.41 m/s`."""
        unit, digits = self.unit, self.digits
        return f"{unit.digits(self.least, digits)} to {unit.format(self.greatest, digits)}"


class Camera(NamedTuple):
    """A parallel projection, by three unit vectors. The third points at the viewer."""

    right: Floats
    up: Floats
    toward: Floats

    @classmethod
    def looking(cls, toward: Floats, up: Floats) -> Self:
        right = unit_vector(np.cross(up, toward))
        return cls(right, np.cross(unit_vector(toward), right), unit_vector(toward))

    def see(self, points: Floats) -> Floats:
        return np.asarray(points) @ np.array(self).T

    @property
    def axes(self) -> tuple[str, str] | None:
        """The coordinates that rise to the right and upwards, if two do."""
        if min(self.right.max(), self.up.max()) < 1 - 1e-9:
            return None
        return "xyz"[self.right.argmax()], "xyz"[self.up.argmax()]


@dataclass(frozen=True, eq=False)
class Layer:
    """Polygons or lines, in one `colour` or coloured by a value for each point or each cell.

    `width` is that of the lines or, if not zero, of the polygons' edges, in typographic points.
    """

    data: pv.PolyData
    colour: str = "#dde2e8"
    point_values: Floats | None = None
    cell_values: Floats | None = None
    width: float = 0.0
    lit: bool = False


class Frame(NamedTuple):
    """A camera's window, and its size in pixels. It may stretch one way more than the other."""

    camera: Camera
    low: Floats
    high: Floats
    pixels: tuple[int, int]
    pixels_per_point: float

    def place(self, points: Floats) -> Floats:
        """In pixels from the lower left corner, and in depth towards the viewer."""
        across, up = np.array(self.pixels) / (self.high - self.low)[:2]
        return np.asarray((self.camera.see(points) - self.low) * (across, up, across))
