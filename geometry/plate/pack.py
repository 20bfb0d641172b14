"""One stream's two ports through a plate pack, with a short stub in place of each channel.

The ports run along z, and the first channel starts at z = 0. A stub is as deep as its channel and
surrounds both ports, so that fluid leaves and enters by the whole rim. In it the flow runs along
+x, through a zone that is to carry the real channel's resistance.
"""

import math
from dataclasses import dataclass
from typing import Literal

from hxflow.errors import InputError
from hxflow.geometry.grid import Grid
from hxflow.geometry.plate.chevron import ChevronPlate

MOST_CHANNELS = 1000
LEADS = {"inlet": 2.0, "outlet": 5.0}  # lengths of straight pipe, in port diameters


@dataclass(frozen=True)
class PortPack:
    """The inlet is at the first channel. The outlet is there too in a U, and at the last in a Z."""

    plate: ChevronPlate
    channels: int
    layout: Literal["U", "Z"] = "U"

    def __post_init__(self) -> None:
        if not 1 <= self.channels <= MOST_CHANNELS:
            raise InputError(
                f"A stream has {self.channels:,} channels, and from 1 to {MOST_CHANNELS:,} can be "
                "meshed. Change the number of plates.",
                key="geometry.plates",
            )
        _ = self.pitch

    @property
    def pitch(self) -> float:
        """2 (b + t) in m, from one of the stream's channels to the next."""
        return 2 * (self.plate.depth + self.plate.sheet_thickness)

    @property
    def stub_width(self) -> float:
        return 2 * self.plate.port_diameter

    @property
    def stub_area(self) -> float:
        """The cross-section of a stub's resistance zone."""
        return self.stub_width * self.plate.mean_gap

    @property
    def zone_length(self) -> float:
        """The zone is centred on x = 0."""
        return self.plate.port_diameter / 2

    @property
    def port_x(self) -> float:
        """The outlet port's axis is at this x, and the inlet port's at its negative."""
        return self.plate.port_diameter

    def channel_z(self, number: int) -> float:
        """The middle of a channel, counted from 1 at the inlet."""
        return (number - 1) * self.pitch + self.plate.mean_gap / 2

    def cell_size(self, grid: Grid) -> float:
        return self.plate.port_diameter / (12 * grid.refinement)

    def layers(self, grid: Grid) -> int:
        """The number of cells across a channel, and also between two channels."""
        return max(2, round(2 * grid.refinement))

    def lead_layers(self, grid: Grid, diameters: float) -> int:
        return max(2, round(6 * diameters * grid.refinement))


def count_pack(pack: PortPack, grid: Grid) -> int:
    """The number of cells, estimated within about 15 %."""
    size, layers = pack.cell_size(grid), pack.layers(grid)
    port = math.pi * pack.plate.port_diameter**2 / 4
    stub = pack.stub_width * (2 * pack.port_x + math.pi / 4 * pack.stub_width)
    in_pack = layers * (pack.channels * (stub + 2 * port) + 2 * port)
    return round((in_pack + port * pack.lead_layers(grid, sum(LEADS.values()))) / size**2)
