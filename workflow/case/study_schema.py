"""The `sweep` and `optimise` sections of a case file.

Inputs are named by their dotted keys, and their values stay as typed until a point's own case is
validated, so that any input of any kind can be varied.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Discriminator, Field, Tag, model_validator

from hxflow.workflow.case.fields import CaseFile, Count, Model

Typed = Annotated[Any, Field(title="a value of the input")]


class Bounds(Model):
    """The ends of a range, both included."""

    start: Typed = Field(alias="from")
    """The first value."""
    to: Typed
    """The last value."""


class Span(Bounds):
    """Evenly spaced values. Give `points` or `step`."""

    points: Annotated[Count, Field(ge=2)] | None = None
    """How many values, both ends included."""
    step: Typed = None
    """The distance between values, instead of `points`."""
    spacing: Literal["linear", "log"] = "linear"
    """`log` spaces the values by equal ratios."""

    @model_validator(mode="after")
    def _spaced_one_way(self) -> Self:
        if (self.points is None) == (self.step is None):
            raise ValueError("a range needs either points or step.")
        if self.spacing == "log" and self.points is None:
            raise ValueError("a range with log spacing needs points, not step.")
        return self


def _form(typed: Any) -> str | None:
    if isinstance(typed, list):
        return "<list>"
    if isinstance(typed, dict) and any(isinstance(value, list | dict) for value in typed.values()):
        return None
    return "<range>" if isinstance(typed, dict | Span) else None


Values = Annotated[
    Annotated[list[Typed], Field(min_length=1), Tag("<list>")] | Annotated[Span, Tag("<range>")],
    Field(description="An input's values by its dotted key: a list, or a range."),
    Discriminator(
        _form,
        custom_error_type="values",
        custom_error_message=(
            "under a dotted key such as hot.flow, expected a list in [ ], or a range with from, "
            "to and points."
        ),
    ),
]


class Limit(Model):
    """Bounds on one result."""

    result: str
    """A quantity, after its part unless that is `all`: `duty`, `hot.pressure_drop`."""
    at_least: Annotated[Any, Field(title="a value of the result")] = None
    """The lowest value allowed, with its unit."""
    at_most: Annotated[Any, Field(title="a value of the result")] = None
    """The highest value allowed, with its unit."""

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if self.at_least is None and self.at_most is None:
            raise ValueError("a limit needs at_least or at_most.")
        return self


class Goal(Model):
    """What makes one design better than another."""

    minimise: str | None = None
    """A quantity, after its part unless that is `all`: `flow_rsd`, `hot.pressure_drop`."""
    maximise: str | None = None
    """Instead of `minimise`."""
    method: str | None = None
    """The method to rank by. By default the best estimate; a search uses the first model."""
    subject_to: list[Limit] = Field(default_factory=list)
    """Limits that a design must meet."""

    @model_validator(mode="after")
    def _one_aim(self) -> Self:
        if (self.minimise is None) == (self.maximise is None):
            raise ValueError("give either minimise or maximise, with the name of a result.")
        return self


class Sweep(Model):
    """The product of every input's list or range, of the paired lists and of the table's rows."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Values] = Field(init=False)

    paired: dict[str, Values] = Field(default_factory=dict)
    """Inputs whose lists advance together."""
    table: CaseFile | None = None
    """A CSV or Excel file with a column for each input and a row for each point."""
    rank: Goal | None = None
    """How the points are ranked. By default by the kind's main result."""
    shortlist: Count | None = None
    """Run CFD on only this many points: the best by the fast models that meet every limit."""


class Optimisation(Goal):
    """Search with a fast model. With a `cfd` section, CFD checks the optimum and the baseline."""

    vary: dict[str, Bounds] = Field(min_length=1, max_length=8)
    """The inputs to change, each with its bounds."""
