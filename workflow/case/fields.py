"""Field types for case schemas. Users type a number with its unit; the model holds a float in SI.

A new type is one line: `Stress = Annotated[float, measured_in("Pa", "MPa")]`.
"""

import difflib
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    PlainValidator,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import CoreSchema, PydanticCustomError, core_schema

from hxflow.workflow.case.units import convert, same_dimension, split_quantity

Sign = Literal["positive", "non-negative", "any"]

# By the unit wanted: a wrong one that is often given for it, and the way from there.
_MISTAKES = {
    "Pa s": ("m2/s", "That is kinematic: times a density of 870 kg/m3, 46 cSt is 40 cP."),
    "Pa": ("kg/m2", "A kilogram of force is kgf, as in kgf/cm2."),
}


class Model(BaseModel):
    """A section of a case file: frozen, and with no unknown key.

    Keys and the words of a `Literal` field match in any letter case. A validator raises
    ValueError, or InputError with the whole dotted key.
    """

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
        coerce_numbers_to_str=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _spelt_as_declared(cls, typed: Any) -> Any:
        if not isinstance(typed, dict):
            return typed
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        spelt: dict[str, Any] = {}
        for key, value in typed.items():
            name = key.lower() if key.lower() in fields else key
            if name in spelt:
                raise ValueError(f"{name} is a duplicate key, in two letter cases. Keep one.")
            if name not in fields and cls.model_config["extra"] == "forbid":
                raise _unknown_key(key, list(fields))
            annotation = fields[name].annotation if name in fields else None
            if isinstance(value, str) and get_origin(annotation) is Literal:
                words = {str(word).lower(): word for word in get_args(annotation)}
                value = words.get(value.lower(), value)
            spelt[name] = value
        return spelt

    def one_of(self, first: str, second: str, *, needed: bool = True) -> None:
        """For a validator: reject both of two keys that say the same thing, or neither."""
        given = [name for name in (first, second) if getattr(self, name) is not None]
        if len(given) == 2:
            raise ValueError(f"{first} and {second} say the same thing. Keep one.")
        if needed and not given:
            raise ValueError(f"{first} is missing. Add it, or {second}.")


def _unknown_key(key: str, known: list[str]) -> PydanticCustomError:
    word = key.lower()[:80]
    close = [name for name in known if name.startswith(f"{word}_")]
    close = close or difflib.get_close_matches(word, known, n=1)
    fix = f"Did you mean {' or '.join(close)}?" if close else f"Known here: {', '.join(known)}."
    if word.partition(":")[0] in known:
        fix = "Put a space after the colon."
    return PydanticCustomError("unknown_key", f"unknown key. {fix}", {"key": key})


def _split(typed: Any, example: str) -> tuple[float, str]:
    if isinstance(typed, bool) or not isinstance(typed, str | int | float):
        raise ValueError(f"expected one value, such as {f'12 {example}'.strip()}.")
    number, unit = split_quantity(str(typed))
    if example and not unit:
        raise ValueError(f"{typed} has no unit. Write it with one, such as {typed} {example}.")
    return number, unit


def _rounded(value: float) -> float:
    """Drop a conversion's rounding error, so that 1.4 mm and 0.14 cm make the same case."""
    return float(f"{value:.12g}")


@dataclass(frozen=True)
class measured_in:
    """Marks a float that is held in `unit`. Messages suggest the unit `example`."""

    unit: str
    example: str
    sign: Sign = "positive"
    level: bool = False  # a temperature or pressure from absolute zero, not a difference

    def read(self, typed: Any) -> float:
        number, unit = _split(typed, self.example)
        if not same_dimension(unit, self.unit):
            wanted = f"a unit like {self.example}" if self.example else "a plain number"
            mistaken, fix = _MISTAKES.get(self.unit, (self.unit, ""))
            fix = f" {fix}" if same_dimension(unit, mistaken) else ""
            raise ValueError(f"{typed} has the wrong kind of unit. Use {wanted}.{fix}")
        value = _rounded(convert(number, unit, self.unit, difference=not self.level))
        if self.sign == "positive" and value <= 0:
            raise ValueError(f"{typed} must be above {'absolute zero' if self.level else 'zero'}.")
        if self.sign == "non-negative" and value < 0:
            raise ValueError(f"{typed} must not be negative.")
        if value and not 1e-15 < abs(value) < 1e15:
            raise ValueError(
                f"{typed} is too large or too small to be physical. Check the exponent."
            )
        return value

    def __get_pydantic_core_schema__(
        self, source: Any, handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.no_info_before_validator_function(self.read, handler(source))

    def __get_pydantic_json_schema__(self, *_: Any) -> dict[str, Any]:
        if not self.example:
            return {"type": ["number", "string"], "title": "number"}
        return {"type": "string", "title": f"number with a unit like {self.example}"}


Number = Annotated[float, measured_in("", "", "any")]  # 1.15, 1,15 or 115 %
PositiveNumber = Annotated[float, measured_in("", "")]
NonNegativeNumber = Annotated[float, measured_in("", "", "non-negative")]
Percentage = Annotated[float, measured_in("", "%", "non-negative")]  # needs its % sign
Share = Annotated[float, measured_in("", "%"), Field(le=1)]  # above 0 %, and up to 100 %
Margin = Annotated[Percentage, Field(le=3)]
Length = Annotated[float, measured_in("m", "mm")]
NonNegativeLength = Annotated[float, measured_in("m", "mm", "non-negative")]
Coordinate = Annotated[float, measured_in("m", "mm", "any")]
Area = Annotated[float, measured_in("m2", "m2")]
Degrees = Annotated[float, measured_in("deg", "deg", "any")]
Temperature = Annotated[float, measured_in("K", "degC", level=True)]
TemperatureDifference = Annotated[float, measured_in("K", "K", "non-negative")]
Pressure = Annotated[float, measured_in("Pa", "bar", level=True)]
PressureDifference = Annotated[float, measured_in("Pa", "kPa", "any")]
PressureLoss = Annotated[float, measured_in("Pa", "mbar")]
AirPressureLoss = Annotated[float, measured_in("Pa", "Pa")]
Speed = Annotated[float, measured_in("m/s", "m/s")]
Velocity = Annotated[float, measured_in("m/s", "m/s", "any")]
Power = Annotated[float, measured_in("W", "kW")]
HeatFlux = Annotated[float, measured_in("W/m2", "W/m2", "any")]
Fouling = Annotated[float, measured_in("m2 K/W", "m2 K/W", "non-negative")]
Conductance = Annotated[float, measured_in("W/K", "W/K")]
Density = Annotated[float, measured_in("kg/m3", "kg/m3")]
Viscosity = Annotated[float, measured_in("Pa s", "Pa s")]
HeatCapacity = Annotated[float, measured_in("J/(kg K)", "J/(kg K)")]
Coefficient = Annotated[float, measured_in("W/(m2 K)", "W/(m2 K)")]
Conductivity = Annotated[float, measured_in("W/(m K)", "W/(m K)")]


def _not_a_flag(typed: Any) -> Any:
    if isinstance(typed, bool):
        raise ValueError("expected a whole number, not yes or no.")
    return typed


Count = Annotated[int, Field(ge=1), BeforeValidator(_not_a_flag)]


def _metres_per_unit(typed: Any) -> float:
    if not isinstance(typed, str) or not same_dimension(typed, "m"):
        raise ValueError(f"{typed} is not a unit of length. Write m, mm or in.")
    return _rounded(convert(1.0, typed, "m"))


LengthUnit = Annotated[float, BeforeValidator(_metres_per_unit), WithJsonSchema({"type": "string"})]


@dataclass(frozen=True)
class FlowRate:
    """A flow as it was given: by mass or by volume."""

    value: float
    unit: Literal["kg/s", "m3/s"]

    def mass(self, density: float) -> float:
        return self.value if self.unit == "kg/s" else self.value * density

    def volume(self, density: float) -> float:
        return self.value if self.unit == "m3/s" else self.value / density


def _flow(typed: Any) -> FlowRate:
    _, unit = _split(typed, "l/min")
    if same_dimension(unit, "kg/s"):
        return FlowRate(measured_in("kg/s", "kg/s").read(typed), "kg/s")
    return FlowRate(measured_in("m3/s", "l/min or kg/s").read(typed), "m3/s")


Flow = Annotated[
    FlowRate,
    BeforeValidator(_flow),
    WithJsonSchema({"type": "string", "title": "mass or volume flow, like kg/s or l/min"}),
]


def _existing_file(typed: Any, info: ValidationInfo) -> Path:
    if not isinstance(typed, str):
        raise ValueError("expected the name of a file.")
    path = Path((info.context or {}).get("folder", ""), typed).resolve()
    if not path.is_file():
        raise ValueError(f"there is no file {path}. Paths are relative to the case file.")
    return path


CaseFile = Annotated[
    Path, PlainValidator(_existing_file), WithJsonSchema({"type": "string", "title": "file"})
]
