"""A recuperator's energy and cost savings over a year of weather. Units are SI.

Heat is recovered at the dry efficiency, so the gain from condensation is not counted. Outdoor air
that would frost the plate is first heated electrically to the frost limit.
"""

import math
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.solvers.analytical.recuperator.rating import Recuperator


class Weather(NamedTuple):
    """`step` is the time in hours between the temperatures, if they are a series in time."""

    temperatures: Floats
    hours: Floats
    step: float | None = None


class Powers(NamedTuple):
    """The powers in W at each of the weather's temperatures."""

    recovered: Floats
    preheat: Floats


def powers(
    weather: Weather, exchanger: Recuperator, frost_limit: float | None, heating_below: float | None
) -> Powers:
    """Return the recovered heat C η (T_exhaust - T_in), and the preheating C (T_in - T_outdoor).

    C is the supply air's capacity rate, η the dry efficiency, and T_in the outdoor temperature or
    the frost limit if that is higher. Heat is only recovered below `heating_below`.
    """
    outdoors, capacity = weather.temperatures, exchanger.inlets["supply"].capacity
    indoors = exchanger.inlets["exhaust"].state.temperature
    entering = np.maximum(outdoors, frost_limit or 0.0)
    heating = outdoors < min(heating_below or indoors, indoors)
    recovered = capacity * exchanger.dry_efficiency * (indoors - entering) * heating
    return Powers(recovered, capacity * (entering - outdoors))


class Energies(NamedTuple):
    """A year's totals, in J."""

    recovered: float
    preheat: float
    fans: float

    def saving(self, heat_price: float, electricity_price: float) -> float:
        """Return (Q + Q_pre) c_heat - (W_fans + Q_pre) c_electricity, for prices c per joule.

        The preheater's heat is useful too, but is paid for as electricity.
        """
        earned = (self.recovered + self.preheat) * heat_price
        return earned - (self.fans + self.preheat) * electricity_price


def energies(hours: Floats, heat: Powers, fan_power: float) -> Energies:
    """Return E = Σ P t, for the running hours t at each of the weather's temperatures."""
    seconds = 3600 * hours
    recovered, preheat = (float(power @ seconds) for power in heat)
    return Energies(recovered, preheat, fan_power * float(seconds.sum()))


def payback_time(investment: float, saving: float, price_rise: float) -> float | None:
    """Return n = ln(1 + r I / S) / ln(1 + r) in years, without interest; None if S ≤ 0.

    The first year's saving S rises by the fraction r each year until it has paid the investment I.
    """
    if saving <= 0:
        return None
    simple = investment / saving
    return math.log1p(price_rise * simple) / math.log1p(price_rise) if price_rise else simple
