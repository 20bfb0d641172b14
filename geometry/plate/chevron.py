"""A chevron plate's dimensions, in metres.

The origin is the middle of a channel. x runs along the plate from inlet to outlet, y across it and
z through the gap.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import InputError
from hxflow.geometry.lengths import exceeds, mm, require_positive
from hxflow.geometry.plate.corrugation import MOST_ENLARGEMENT, Profile, Sinusoid, enlargement

Side = Literal["hot", "cold"]


class Port(NamedTuple):
    x: float
    y: float
    role: Literal["inlet", "outlet", "sealed"]


@dataclass(frozen=True)
class ChevronPlate:
    """`depth` is the pressing depth b, which is also the mean gap between symmetric plates.

    `wavelength` is measured across the ridges. Without a `length`, the ports are as far from the
    plate's ends as from its sides.

    Every second plate of a pack is turned, so that its ridges cross its neighbours'. It may have
    an angle of its own, `second_degrees_from_flow`, and every second one of its corrugations may
    be only `shallow_depth` deep, which widens the hot channels and narrows the cold ones. `side`
    says whose channel is then described.

    `phase` slides the pattern across the plate. At 0, crests cross on the centre line.
    """

    port_distance: float
    port_spacing: float
    port_diameter: float
    width: float
    depth: float
    wavelength: float
    degrees_from_flow: float
    profile: Profile = field(default_factory=Sinusoid)
    ports: Literal["same-side", "diagonal"] = "same-side"
    length: float | None = None
    thickness: float | None = None
    second_degrees_from_flow: float | None = None
    shallow_depth: float | None = None
    phase: float = 0.0  # in wavelengths
    side: Side = "hot"

    def __post_init__(self) -> None:
        names = "port_distance port_spacing port_diameter width depth wavelength length thickness"
        require_positive("geometry", **{name: getattr(self, name) for name in names.split()})
        for key, angle in zip(("angle", "second_angle"), self._angles, strict=True):
            if not 0 <= angle <= 90:
                raise InputError(
                    f"The ridges are at {angle:g} deg from the flow. Give an angle from 0 (along "
                    "the flow) to 90 deg (across it).",
                    key=f"geometry.{key}_from_flow",
                )
        if not self._shallow >= 0 or exceeds(self._shallow, self.depth):
            raise InputError(
                f"The shallow corrugations are {mm(self._shallow)} deep. Give a depth from 0 to "
                f"that of the others, {mm(self.depth)}.",
                key="geometry.shallow_depth",
            )
        self._check_proportions()
        self._check_ports("port_spacing", self.port_spacing, "width", self.width)
        self._check_ports("port_distance", self.port_distance, "length", self.overall_length)

    def _check_proportions(self) -> None:
        """Reject sizes that only a wrong unit can give."""
        for name, size in (("depth", self.depth), ("thickness", self.thickness or 0.0)):
            if size > self.width / 2:
                raise InputError(
                    f"A {name} of {mm(size)} is out of all proportion to a plate "
                    f"{mm(self.width)} wide. Check the units of both.",
                    key=f"geometry.{name}",
                )
        if round(self.enlargement, 6) > MOST_ENLARGEMENT:
            raise InputError(
                f"Waves {mm(self.depth)} deep and {mm(self.wavelength)} long enlarge the area "
                f"{self.enlargement:.3g} times, and the limit is {MOST_ENLARGEMENT:g}. Pressed "
                "plates have about 1.1 to 1.5: check both sizes and their units.",
                key="geometry.wavelength",
            )

    def _check_ports(self, name: str, apart: float, extent_name: str, extent: float) -> None:
        ports = f"Ports of {mm(self.port_diameter)} whose centres are {mm(apart)} apart"
        if not exceeds(apart, self.port_diameter):
            raise InputError(
                f"{ports} run into each other. Raise {name}, or lower port_diameter.",
                key=f"geometry.{name}",
            )
        # Handbooks take the width as the ports' spacing plus one diameter, so they may touch.
        if exceeds(apart + self.port_diameter, extent):
            raise InputError(
                f"{ports} reach outside the plate, whose {extent_name} is {mm(extent)}. Raise "
                f"{extent_name} to {mm(apart + self.port_diameter)} or more, or lower {name} or "
                "port_diameter.",
                key=f"geometry.{name}",
            )

    def for_side(self, side: Side) -> Self:
        """The plate as one stream sees it. Symmetric plates look the same to both."""
        return replace(self, side=side) if self.is_asymmetric else self

    @property
    def _angles(self) -> tuple[float, float]:
        second = self.second_degrees_from_flow
        return self.degrees_from_flow, self.degrees_from_flow if second is None else second

    @property
    def _shallow(self) -> float:
        return self.depth if self.shallow_depth is None else self.shallow_depth

    @property
    def is_mixed(self) -> bool:
        return not math.isclose(*self._angles, abs_tol=1e-6)

    @property
    def is_asymmetric(self) -> bool:
        return exceeds(self.depth, self._shallow)

    @property
    def mean_degrees_from_flow(self) -> float:
        return sum(self._angles) / 2

    @cached_property
    def enlargement(self) -> float:
        """φ, as the mean of both plates, one in four of whose corrugations may be shallow."""
        full, shallow = (
            enlargement(self.profile, depth, self.wavelength)
            for depth in (self.depth, self._shallow)
        )
        return full + (shallow - full) / 4

    @property
    def mean_gap(self) -> float:
        """b ± (b - b_shallow) / 4 in m: wider on the hot side, and narrower on the cold side.

        Half of one wall's waves are lower, on average by half of what their crests lose.
        """
        return self.depth + (1 if self.side == "hot" else -1) * (self.depth - self._shallow) / 4

    @property
    def sheet_thickness(self) -> float:
        """The `thickness`, for the uses that require one."""
        if self.thickness is None:
            raise InputError("Give the thickness of the plates.", key="geometry.thickness")
        return self.thickness

    @property
    def hydraulic_diameter(self) -> float:
        """D_h = 4 × volume / wetted area = 2 b / φ in m, for the mean gap b."""
        return 2 * self.mean_gap / self.enlargement

    @property
    def flow_area(self) -> float:
        """One channel's mean cross-section, b × width, in m²."""
        return self.mean_gap * self.width

    @property
    def heat_transfer_area(self) -> float:
        """φ × width × (port distance - port diameter) in m²: one plate's developed area."""
        return self.enlargement * self.width * (self.port_distance - self.port_diameter)

    @property
    def overall_length(self) -> float:
        return self.length or self.port_distance + self.width - self.port_spacing

    @property
    def port_margin(self) -> float:
        """From a port's centre to the nearest edge of the plate."""
        return min(self.width - self.port_spacing, self.overall_length - self.port_distance) / 2

    @property
    def corner_radius(self) -> float:
        return self.port_margin * 14 / 15

    @property
    def seal_radius(self) -> float:
        """The radius of the ring that seals the other stream's ports off from a channel."""
        radius = self.port_diameter / 2
        room = min(self.port_margin, self.port_spacing / 2, self.port_distance / 2)
        return min(4 / 3 * radius, (radius + room) / 2)

    @property
    def land_radii(self) -> tuple[float, float]:
        """Round a port the plate is flat up to the first, and fully corrugated from the second."""
        flat = 11 / 18 * self.port_diameter
        return flat, flat + max(self.port_diameter / 6, 2 * self.depth)

    @property
    def port_centres(self) -> tuple[Port, ...]:
        x, y = self.port_distance / 2, self.port_spacing / 2
        outlet = -y if self.ports == "same-side" else y
        return (
            Port(-x, -y, "inlet"),
            Port(-x, y, "sealed"),
            Port(x, outlet, "outlet"),
            Port(x, -outlet, "sealed"),
        )

    def wave_numbers(self, *, turned: bool) -> tuple[float, float]:
        """sin β / λ and cos β / λ: the waves per metre along x and along y."""
        angle = self._angles[turned]
        # Angles that unit conversion leaves very close to 0 or 90 degrees have no finite period.
        along, across = (math.sin(math.radians(a)) * (a > 1e-6) for a in (angle, 90 - angle))
        return along / self.wavelength, across / self.wavelength

    @property
    def waves_per_period(self) -> int:
        return 2 if self.is_asymmetric else 1

    @property
    def core(self) -> tuple[float, float]:
        """The range of x in which a channel's flow is taken as developed.

        It stays half a width from the ports' centres, or is the middle third of a short plate's
        corrugated length. It holds whole periods, so that both ends cut the pattern alike.
        """
        corrugated = self.port_distance - 2 * self.land_radii[1]
        if corrugated < 3 * self.wavelength:
            raise InputError(
                f"Ports {mm(self.port_distance)} apart leave less than three wavelengths of "
                "corrugation between their lands, so the channel has no developed core. Raise "
                "port_distance, or solve the periodic cell.",
                key="geometry.port_distance",
            )
        length = min(max(self.port_distance - self.width, corrugated / 3), 0.8 * corrugated)
        along = self.wave_numbers(turned=True)[0] / self.waves_per_period
        if periods := math.floor(length * along):
            length = periods / along
        return -length / 2, length / 2

    def relief(self, x: Floats, y: Floats, *, turned: bool) -> Floats:
        """How far straight ridges stand above the plate's mid-plane, towards the channel."""
        along, across = self.wave_numbers(turned=turned)
        phase = across * y + (-along if turned else along) * x + self.phase
        if turned and min(self._angles) > 80:
            # Ridges across the flow would shut the channel if they met, so these plates nest.
            phase = phase + 0.5
        depth = np.where(turned & (np.round(phase) % 2 == 1), self._shallow, self.depth)
        relief = depth * (self.profile.height(phase) + 1) / 2 - self.depth / 2
        return relief if self.side == "hot" else -relief

    def pressed_relief(self, x: Floats, y: Floats, *, turned: bool) -> Floats:
        """The relief of the whole plate: a V on the centre line, and a land round each port."""
        flat, corrugated = self.land_radii
        from_port = np.hypot(np.abs(x) - self.port_distance / 2, np.abs(y) - self.port_spacing / 2)
        share = np.clip((from_port - flat) / (corrugated - flat), 0, 1)
        relief: Floats = share**2 * (3 - 2 * share) * self.relief(x, np.abs(y), turned=turned)
        return relief
