"""How finely a plate's periodic cell is meshed when its eddies are to be resolved."""

import math

import numpy as np
from scipy.optimize import brentq

from hxflow.arrays import Floats
from hxflow.geometry.grid import Grid
from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.geometry.plate.grid import cell_size, sharpness

# On the coarse grid
COLUMNS_PER_WAVE = 42
COLUMNS_PER_DEPTH = 8  # at least: between shallow waves, the gap sets the size of the eddies
LAYERS = 32

_GRADING, _STEEPEST_GRADING = 1.6, 3.2  # levels follow tanh(grading × place)
_ALONG_RIDGES = 2.0  # wavelengths, where the pattern sets no period
_LONGEST_COLUMN = 1.5  # over its width, where the ridges run nearly with the flow
_AVERAGED = 700  # flow-through times × plan area in square gaps, for a mean known to 1 %
_WITH_COARSER = 1.4
_MULTIPLE = 8  # of the columns each way, so that the multigrid can halve them three times


def resolved_size(plate: ChevronPlate, *, strip: bool = False) -> tuple[float, float]:
    """As `cell_size`, but with room for eddies along ridges that run straight along or across."""
    length, width = cell_size(plate, strip=strip)
    if plate.is_mixed:
        return length, width
    along, across = plate.wave_numbers(turned=False)
    room = _ALONG_RIDGES * plate.wavelength
    return length if along else room, width if across or strip else room


def column_width(plate: ChevronPlate, refinement: float) -> float:
    per_wave = COLUMNS_PER_WAVE * math.sqrt(sharpness(plate))
    return min(plate.wavelength / per_wave, plate.depth / COLUMNS_PER_DEPTH) / refinement


def resolved_divisions(plate: ChevronPlate, grid: Grid, *, strip: bool) -> tuple[int, int, Floats]:
    """The columns in x and y, and the layers' bounds from 0 to 1."""
    width = column_width(plate, grid.refinement)
    sine = plate.wavelength * max(plate.wave_numbers(turned=t)[0] for t in (False, True))
    longer = min(max(0.9 / max(sine, 0.1), 1), _LONGEST_COLUMN)
    nx, ny = (
        _MULTIPLE * max(2, round(size / (step * _MULTIPLE)))
        for size, step in zip(
            resolved_size(plate, strip=strip), (longer * width, width), strict=True
        )
    )
    return nx, ny, _levels(plate, grid)


def count_resolved(plate: ChevronPlate, grid: Grid, *, strip: bool = False) -> int:
    nx, ny, levels = resolved_divisions(plate, grid, strip=strip)
    return nx * ny * (len(levels) - 1)


def graded_levels(layers: int, grading: float) -> Floats:
    levels: Floats = 0.5 + np.tanh(grading * np.linspace(-1, 1, layers + 1)) / np.tanh(grading) / 2
    return levels


def _levels(plate: ChevronPlate, grid: Grid) -> Floats:
    """A thinner first layer adds layers, since heat transfer needs those in the middle as much."""

    def middle(grading: float) -> float:
        return grading / math.tanh(grading)

    def layers(grading: float) -> float:
        return LAYERS * grid.refinement * middle(grading) / middle(_GRADING)

    def excess(grading: float) -> float:
        first = 0.5 - math.tanh(grading * (1 - 2 / layers(grading))) / math.tanh(grading) / 2
        return first * plate.mean_gap - (grid.first_height or math.inf)

    grading = _GRADING
    if excess(_STEEPEST_GRADING) > 0:
        grading = _STEEPEST_GRADING
    elif excess(_GRADING) > 0:
        grading = round(brentq(excess, _GRADING, _STEEPEST_GRADING), 2)
    return graded_levels(round(layers(grading)), grading)


def cell_steps(plate: ChevronPlate, grid: Grid, *, strip: bool = False) -> float:
    """The work of a run on this grid and its coarser ones. docs/performance.md gives the basis."""
    nx, ny, levels = resolved_divisions(plate, grid, strip=strip)
    length, width = resolved_size(plate, strip=strip)
    flow_through = min(max(length / plate.mean_gap, 4), 8) * plate.mean_gap
    # The jets past the contact points are the faster, the more the ridges lie across the flow.
    sine = math.sin(math.radians(plate.mean_degrees_from_flow))
    steps_per_column = 3 + 12 * sine**2 * math.sqrt(4 * plate.depth / plate.wavelength)
    flow_throughs = 2 + max(4, _AVERAGED * plate.mean_gap**2 / (flow_through * width))
    return (
        _WITH_COARSER
        * nx
        * ny
        * (len(levels) - 1)
        * flow_throughs
        * steps_per_column
        * nx
        * flow_through
        / length
    )
