"""The recuperator's ratings against closed forms, balances and a solution by other means."""

import numpy as np
import pytest
from ht import effectiveness_from_NTU
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from hxflow.geometry.recuperator.dimensions import SIDES, Foil
from hxflow.solvers.analytical.recuperator.cells import cells_of
from hxflow.solvers.analytical.recuperator.network import AirFlow
from hxflow.solvers.analytical.recuperator.rating import Pack, Recuperator
from hxflow.solvers.correlations.flat_gaps import films
from hxflow.solvers.problem import Properties
from hxflow.solvers.properties.humid_air import air_state

LAYOUTS = ("hexagonal", "counterflow", "cross-flow")


def inlets(outdoors=5.0, indoors=25.0, humidities=(0.0, 0.0), flows=(0.1, 0.1)):
    return {
        side: AirFlow(air_state(celsius + 273.15, relative_humidity=humidity), flow)
        for side, celsius, humidity, flow in zip(
            SIDES, (outdoors, indoors), humidities, flows, strict=True
        )
    }


def flat(pitch=2.2e-3, channels=45, conductivity=200.0):
    """Counterflow on 0.12 m² a foil."""
    return Pack(Foil("counterflow", 0.3, 0.4, 0.4, pitch, 1e-4), channels, conductivity)


@pytest.mark.parametrize("ratio", [0.5, 0.95])
@pytest.mark.parametrize("ntu", [0.5, 3.0, 8.0])
def test_the_network_has_the_exact_effectiveness(ntu, ratio):
    air = inlets(flows=(0.1, 0.1 / ratio))
    supply, exhaust = (air[side].capacity for side in SIDES)
    by_layout = {
        layout: Recuperator(layout, air, given_ua=ntu * supply).dry_efficiency for layout in LAYOUTS
    }
    counter, cross = (
        effectiveness_from_NTU(ntu, supply / exhaust, kind) for kind in ("counterflow", "crossflow")
    )
    assert by_layout["counterflow"] == pytest.approx(counter, abs=1e-4)
    assert by_layout["cross-flow"] == pytest.approx(cross, abs=1e-3)
    assert cross < by_layout["hexagonal"] < counter


def test_a_hexagons_lanes_each_pass_every_cell_once_from_neighbour_to_neighbour():
    cells = cells_of("hexagonal", 0.3, 0.5, 0.3)
    assert cells.areas.sum() == pytest.approx(0.12)
    for lanes in cells.lanes.values():
        assert sorted(lanes.ravel()) == list(range(len(cells.areas)))
        corners = [[set(map(tuple, c.round(9))) for c in cells.corners[lane]] for lane in lanes]
        assert all(
            len(lane[i] & lane[i + 1]) == 2 for lane in corners for i in range(len(lane) - 1)
        )


@pytest.mark.parametrize(
    ("pitch", "channels", "efficiency"),
    [(2.6e-3, 38, 0.630), (2.2e-3, 45, 0.706), (2e-3, 50, 0.747)],
)
def test_the_closed_form_gives_the_hand_estimate(pitch, channels, efficiency):
    """NTU / (1 + NTU) with Nu = 7.54, 0.0255 W/(m K) and 369 kg/h."""
    air = inlets(flows=(369 / 3600,) * 2)
    exchanger = Recuperator("counterflow", air, flat(pitch, channels), developed=True)
    assert exchanger.closed_form_efficiency() == pytest.approx(efficiency, abs=0.002)


def test_the_thesis_estimate_with_its_errata_corrected():
    """It prints Re 1250 and assumes 70 %. Its own inputs give Re 1447 and 52.1 %."""
    foil = Foil("counterflow", 0.3, 0.5, 0.5, 2.6e-3, 1e-4)
    air = Properties(1.2, 1.2 * 16e-6, 1005.0, 0.025)
    (film,) = films(foil, "supply", 1.2 * 500 / 3600 / 40, air, developed=True)
    assert (film.reynolds, film.coefficient) == pytest.approx((1447, 38), rel=0.01)
    assert film.pressure_drop == pytest.approx(
        12 * air.viscosity * 4.63 * 0.5 / 2.5e-3**2, rel=1e-3
    )
    rated = Recuperator("counterflow", inlets(flows=(1.2 * 500 / 3600,) * 2), given_ua=182.4)
    assert rated.dry_efficiency == pytest.approx(0.521, rel=0.005)


def test_conduction_along_the_foils_costs_what_kroeger_found():
    """Balanced counterflow: Kroeger, Adv. Cryog. Eng. 12 (1967) 363."""
    exchanger = Recuperator("counterflow", inlets(flows=(0.03, 0.03)), flat())
    ntu = exchanger.ua / exchanger.least_capacity
    along = 200 * 90 * 0.3 * 1e-4 / 0.4 / exchanger.least_capacity
    root = np.sqrt(along * ntu / (1 + along * ntu))
    shape = root * np.tanh(ntu / root)
    exact = 1 - 1 / (1 + ntu * (1 + along * shape) / (1 + along * ntu))
    assert exact < ntu / (1 + ntu) - 0.02
    assert exchanger.dry_efficiency == pytest.approx(exact, abs=0.002)


def test_wet_counterflow_agrees_with_its_differential_equations():
    """Shooting, on an ideal mixture with Magnus's saturation, and with equal films."""
    film, flow, outdoors = 600.0, 0.1, 2.0

    def saturated(t):
        vapour = 1.004 * 610.94 * np.exp(17.625 * t / (t + 243.04))
        return 0.622 * vapour / (101_325 - vapour)

    def slopes(_, values):  # along the exhaust air
        supply, exhaust, ratio = values
        capacity = 1006 + 1860 * ratio

        def water(wall):
            return film / capacity * max(ratio - saturated(wall), 0)

        def excess(wall):
            latent = 2.501e6 + 1860 * exhaust - 4186 * wall
            return film * (exhaust + supply - 2 * wall) + water(wall) * latent

        wall = brentq(excess, -40, 60)
        cooling = film * (wall - exhaust) / flow / capacity
        return film * (supply - wall) / flow / 1006, cooling, -water(wall) / flow

    air = inlets(outdoors, 24.0, (0.0, 0.6), (flow, flow))
    ratio = air["exhaust"].state.humidity_ratio

    def far_end(warmed):
        return solve_ivp(slopes, (0, 1), (warmed, 24.0, ratio), rtol=1e-7, atol=1e-9).y[:, -1]

    warmed = brentq(lambda t: far_end(t)[0] - outdoors, 17, 22, xtol=1e-4)
    solved = Recuperator("counterflow", air, given_ua=film / 2).solved
    assert solved.outlets["supply"].state.temperature - 273.15 == pytest.approx(warmed, abs=0.05)
    drained = flow * (ratio - far_end(warmed)[2])
    assert solved.outlets["exhaust"].condensate == pytest.approx(drained, rel=0.01)


@settings(max_examples=40)
@given(
    st.sampled_from(LAYOUTS),
    st.floats(-40, 45),
    st.floats(0, 70),
    st.tuples(st.floats(0, 1), st.floats(0, 1)),
    st.floats(0.03, 0.3),
    st.floats(20, 1500),
)
def test_water_and_energy_close(layout, outdoors, indoors, humidities, flow, ua):
    air = inlets(outdoors, indoors, humidities, (0.1, flow))
    outlets = Recuperator(layout, air, given_ua=ua).solved.outlets
    energy = 0.0
    for side, (state, dry_flow) in air.items():
        leaving, water, its_heat = outlets[side]
        energy += dry_flow * (leaving.enthalpy - state.enthalpy) + its_heat
        assert water >= 0
        assert dry_flow * (state.humidity_ratio - leaving.humidity_ratio) == pytest.approx(water)
        assert leaving.humidity_ratio <= state.air.humidity_ratio(leaving.temperature) * (1 + 1e-9)
        assert min(outdoors, indoors) - 0.01 < leaving.temperature - 273.15
        assert leaving.temperature - 273.15 < max(outdoors, indoors) + 0.01
    assert abs(energy) < 1e-5


def test_the_plate_reaches_freezing_at_the_frost_limit():
    limit = Recuperator("hexagonal", inlets(0, 22, (0, 0.4)), given_ua=350.0).frost_limit() - 273.15
    for shift in (-0.2, 0.2):
        _, plate, wet = Recuperator(
            "hexagonal", inlets(limit + shift, 22, (0, 0.4)), given_ua=350.0
        ).solved
        assert (plate[wet].min() < 273.15) == (shift < 0)
    assert Recuperator("hexagonal", inlets(0, 22), given_ua=350.0).frost_limit() is None
