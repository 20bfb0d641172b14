import math
from dataclasses import replace

import numpy as np
import pytest
from geometry_cases import BOILER, plates
from hypothesis import given, settings
from scipy.special import ellipe

from hxflow.errors import InputError
from hxflow.geometry.grid import Grid
from hxflow.geometry.plate.corrugation import Sinusoid, Trapezoid, enlargement, wavelength_for
from hxflow.geometry.plate.grid import count_pair


@pytest.mark.parametrize("ratio", [0.05, 0.26, 0.8])
def test_a_sinusoids_enlargement_is_the_elliptic_integral(ratio):
    exact = 2 / math.pi * ellipe(-((math.pi * ratio) ** 2))
    assert enlargement(Sinusoid(), ratio, 1) == pytest.approx(exact, rel=1e-6)


def test_a_sharp_trapezoids_enlargement_is_that_of_its_straight_pieces():
    exact = 2 * (0.2 + math.hypot(0.3, 0.4))
    assert enlargement(Trapezoid(0.2, 1e-4), 0.4, 1) == pytest.approx(exact, rel=1e-3)


@settings(max_examples=25)
@given(plates())
def test_the_wavelength_comes_back_from_the_enlargement(plate):
    phi = enlargement(plate.profile, plate.depth, plate.wavelength)
    assert wavelength_for(plate.profile, plate.depth, phi) == pytest.approx(plate.wavelength)


def test_shallow_corrugations_give_the_hot_side_what_the_cold_side_loses():
    plate = replace(BOILER, degrees_from_flow=0, shallow_depth=0.0006)
    y = (np.arange(4000) + 0.5) / 2000 * plate.wavelength
    stretch = []
    for side, gap in (("hot", 0.0016), ("cold", 0.0012)):
        seen = plate.for_side(side)
        reliefs = [seen.relief(0 * y, y, turned=turned) for turned in (False, True)]
        assert plate.depth - sum(reliefs).mean() == pytest.approx(gap) == seen.mean_gap
        stretch += [np.hypot(1, np.gradient(relief, y)).mean() for relief in reliefs]
    assert plate.enlargement == pytest.approx(np.mean(stretch), rel=1e-5)
    assert BOILER.for_side("cold") == BOILER


@pytest.mark.parametrize(
    ("change", "key", "message"),
    [
        ({"port_spacing": 0.055}, "port_spacing", "outside the plate.*to 73 mm or more"),
        ({"port_spacing": 0.018}, "port_spacing", "run into each other"),
        ({"length": 0.17}, "port_distance", "outside the plate"),
        ({"depth": 0}, "depth", "above zero"),
        ({"wavelength": math.nan}, "wavelength", "above zero"),
        ({"degrees_from_flow": 115}, "angle_from_flow", "115 deg"),
        ({"second_degrees_from_flow": -1}, "second_angle_from_flow", "-1 deg"),
        ({"shallow_depth": 0.002}, "shallow_depth", "from 0 to that of the others, 1.4 mm"),
        ({"wavelength": 0.0012}, "wavelength", "flanks rise at 74.7"),
        ({"wavelength": 5.4e-5}, "wavelength", "enlarge the area 51.9 times"),
        ({"depth": 1.4}, "depth", "1400 mm is out of all proportion"),
        ({"thickness": 0.3}, "thickness", "out of all proportion"),
        ({"width": 0.058}, "port_diameter", "within 0 mm .* too narrow to mesh"),
        ({"port_distance": 0.04}, "port_distance", "no developed core"),
        ({"width": 0.0581}, "port_diameter", "too narrow to mesh"),
        ({"thickness": None}, "thickness", "Give the thickness"),
        ({"thickness": 1e-5}, "thickness", "at least 0.084 mm"),
    ],
)
def test_a_plate_that_cannot_be_meshed_is_rejected_when_its_cells_are_counted(change, key, message):
    with pytest.raises(InputError, match=message) as error:
        count_pair(replace(BOILER, **change), Grid())
    assert error.value.key == f"geometry.{key}"


@pytest.mark.parametrize("phase", [0.0, 0.2])
def test_the_phase_moves_the_contact_points_off_the_centre_line(phase):
    plate = replace(BOILER, phase=phase)
    y = np.array([(1 - phase) * plate.wavelength / math.cos(math.radians(65))])
    crests = [plate.pressed_relief(np.zeros(1), y, turned=turned) for turned in (False, True)]
    assert np.concatenate(crests) == pytest.approx(plate.depth / 2)
