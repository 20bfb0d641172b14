"""The wave that is pressed into a plate, seen across its ridges."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import InputError

MOST_ENLARGEMENT = 3.0


@dataclass(frozen=True)
class Sinusoid:
    def height(self, phase: Floats) -> Floats:
        """From 1 on a crest (whole `phase`, in wavelengths) to -1 in a trough."""
        return np.asarray(np.cos(2 * np.pi * phase))


@dataclass(frozen=True)
class Trapezoid:
    """Flat crests and troughs, joined to straight flanks by parabolic fillets.

    `flat` and `fillet` are the widths of one flat and of one fillet, as shares of the wavelength.
    """

    flat: float = 0.1
    fillet: float = 0.1

    def __post_init__(self) -> None:
        if not (self.flat >= 0 and self.fillet > 0 and self.flat + 2 * self.fillet <= 0.5):
            raise InputError(
                f"A flat of {self.flat:g} and two fillets of {self.fillet:g} wavelengths do not "
                "make half a wave. Give a fillet above 0, a flat of 0 or more, and keep "
                "flat + 2 fillet within 0.5.",
                key="geometry.profile",
            )

    def height(self, phase: Floats) -> Floats:
        """From 1 on a crest (whole `phase`, in wavelengths) to -1 in a trough."""
        from_flank = 0.25 - np.abs(phase - np.round(phase))
        straight = 0.25 - self.flat / 2 - self.fillet
        run = np.minimum(np.abs(from_flank), straight + self.fillet)
        rise = run - np.maximum(run - straight, 0) ** 2 / (2 * self.fillet)
        heights: Floats = np.sign(from_flank) * rise / (straight + self.fillet / 2)
        return heights


Profile = Sinusoid | Trapezoid


def enlargement(profile: Profile, depth: float, wavelength: float) -> float:
    """The developed area over the projected area: φ = mean of √(1 + (dz/ds)²) across a wave."""
    return float(np.hypot(1, depth / wavelength * _slopes(profile)).mean())


def steepest_slope(profile: Profile, depth: float, wavelength: float) -> float:
    return float(depth / wavelength * _slopes(profile).max())


def wavelength_for(profile: Profile, depth: float, target: float) -> float:
    """The wavelength at which the profile has the enlargement `target`."""
    if not 1 < target <= MOST_ENLARGEMENT:
        raise InputError(
            f"The enlargement is {target:g}, but it must lie above 1 (a flat plate) and at most "
            f"at {MOST_ENLARGEMENT:g}. Pressed plates have about 1.1 to 1.5.",
            key="geometry.enlargement",
        )
    slopes = _slopes(profile)
    ratio, step = target / 2, np.inf
    # φ is convex in depth / wavelength and above twice that ratio, so Newton descends to the root.
    while step > 1e-10 * ratio:
        stretch = np.hypot(1, ratio * slopes)
        step = (stretch.mean() - target) / (ratio * slopes**2 / stretch).mean()
        ratio -= step
    return float(depth / ratio)


@cache
def _slopes(profile: Profile) -> Floats:
    """Slopes along one flank of a wave whose depth equals its wavelength."""
    phase = np.linspace(-0.5, 0, 2001)
    return np.diff(profile.height(phase) / 2) / np.diff(phase)
