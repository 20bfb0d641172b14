"""The state of humid air, as a section of a case file."""

from typing import Annotated

from hxflow.solvers.properties.fluids import ATMOSPHERE
from hxflow.solvers.properties.humid_air import AirState, air_state
from hxflow.workflow.case.fields import Model, Percentage, Pressure, Temperature, measured_in


class Air(Model):
    """Give one measure of the humidity, or none for dry air."""

    temperature: Temperature
    """The dry bulb at the inlet."""
    pressure: Pressure = ATMOSPHERE
    """Absolute. By default 1 atm."""
    relative_humidity: Percentage | None = None
    """Over ice below 0 °C."""
    humidity_ratio: Annotated[float, measured_in("", "g/kg", "non-negative")] | None = None
    """Water per mass of dry air."""
    dew_point: Temperature | None = None
    """Below 0 °C, the frost point."""
    wet_bulb: Temperature | None = None
    """The temperature of adiabatic saturation."""
    enthalpy: Annotated[float, measured_in("J/kg", "kJ/kg", "any")] | None = None
    """Per mass of dry air, from dry air and liquid water at 0 °C."""

    def state(self, key: str) -> AirState:
        """`key` is this section's, for the error if there is no such state."""
        return air_state(
            self.temperature,
            self.pressure,
            relative_humidity=self.relative_humidity,
            humidity_ratio=self.humidity_ratio,
            dew_point=self.dew_point,
            wet_bulb=self.wet_bulb,
            enthalpy=self.enthalpy,
            key=key,
        )
