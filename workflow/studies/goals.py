"""What makes one design better than another, in terms of the results table."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

from hxflow.errors import InputError
from hxflow.postproc.report.comparison import result_label
from hxflow.postproc.results.leading import Lead, lead
from hxflow.postproc.results.quantities import QUANTITIES, show
from hxflow.postproc.results.table import CALIBRATED, Row
from hxflow.workflow.case.study_schema import Goal
from hxflow.workflow.case.suggestions import did_you_mean
from hxflow.workflow.case.units import convert, split_quantity
from hxflow.workflow.kinds.base import Result


def find(rows: Iterable[Row], method: str, result: Result) -> Row | None:
    wanted = (method, *result)
    matches = (row for row in rows if (row.method, row.part, row.quantity) == wanted)
    return next((row for row in matches if math.isfinite(row.value)), None)


@dataclass(frozen=True)
class Bound:
    """A limit on a result, in SI. `sign` is 1 for at most, and -1 for at least."""

    result: Result
    value: float
    sign: int

    def excess(self, value: float) -> float:
        """Positive if the limit is broken, relative to the limit."""
        return self.sign * (value - self.value) / (abs(self.value) or 1.0)

    def __str__(self) -> str:
        side = "at most" if self.sign > 0 else "at least"
        return f"{result_label(self.result)} {side} {show(self.result.quantity, self.value)}"


@dataclass(frozen=True)
class Objective:
    """`sign` is 1 to minimise and -1 to maximise. `key` is the case file's, for errors.

    `calibrated` is the kind's name for a model that is fitted to the unit's own tests.
    """

    result: Result
    sign: int
    method: str | None = None
    bounds: tuple[Bound, ...] = ()
    key: str = ""
    calibrated: str = CALIBRATED

    @classmethod
    def read(cls, goal: Goal, key: str) -> Self:
        bounds = []
        for place, limit in enumerate(goal.subject_to, 1):
            at = f"{key}.subject_to.{place}"
            result = _result(limit.result, f"{at}.result")
            for name, sign in (("at_most", 1), ("at_least", -1)):
                if (typed := getattr(limit, name)) is not None:
                    bounds.append(Bound(result, _in_si(typed, result, f"{at}.{name}"), sign))
        aim, sign = ("minimise", 1) if goal.maximise is None else ("maximise", -1)
        result = _result(getattr(goal, aim), f"{key}.{aim}")
        return cls(result, sign, goal.method and goal.method.lower(), tuple(bounds), key)

    def __str__(self) -> str:
        if self.result.quantity in ("plates", "tubes", "rows"):
            return f"the {'fewest' if self.sign > 0 else 'most'} {self.result.quantity}"
        label = result_label(self.result)
        label = label if label[:2].isupper() else label[0].lower() + label[1:]  # but NTU
        return f"the {'lowest' if self.sign > 0 else 'highest'} {label}"

    def lead(self, rows: Sequence[Row]) -> Lead:
        """At one point. A calibrated model counts only if it gives every result with a limit."""
        whole = all(find(rows, self.calibrated, bound.result) for bound in self.bounds)
        if not whole and self.method != self.calibrated:
            rows = [row for row in rows if row.method != self.calibrated]
        return lead(rows, self.result, calibrated=self.calibrated, asked=self.method)

    def ranking_method(self, rows: Sequence[Row]) -> str | None:
        """The method whose results count: the one asked for, or else the best estimate's."""
        return self.lead(rows).method or None

    def excesses(self, rows: Sequence[Row], method: str) -> list[float]:
        """For each bound. One whose result the method did not give counts as broken."""
        limited = [(bound, find(rows, method, bound.result)) for bound in self.bounds]
        return [bound.excess(row.value) if row else 1.0 for bound, row in limited]

    def broken(self, rows: Sequence[Row], method: str) -> list[Bound]:
        excesses = self.excesses(rows, method)
        return [bound for bound, excess in zip(self.bounds, excesses, strict=True) if excess > 0]

    def require_among(self, rows: Sequence[Row], solvers: Sequence[str] = ()) -> None:
        """Reject a method or a result that neither these rows nor a solver will supply."""
        methods = [*dict.fromkeys(row.method for row in rows), *solvers]
        if self.method and self.method not in methods:
            raise InputError(
                f"there is no method {self.method!r} here. Choose from: {', '.join(methods)}.",
                key=f"{self.key}.method",
            )
        given = dict.fromkeys(Result(row.part, row.quantity) for row in rows)
        for result in (self.result, *(bound.result for bound in self.bounds)):
            parts = [other.part for other in given if other.quantity == result.quantity]
            if result not in given and (parts or not solvers):
                fix = f"It is given for: {', '.join(parts[:8])}." if parts else "Choose another."
                raise InputError(
                    f"no model gives {result.quantity} of the part {result.part!r}. {fix}",
                    key=self.key,
                )


def _result(text: str, key: str) -> Result:
    part, _, quantity = text.strip().rpartition(".")
    if (quantity := quantity.lower()) not in QUANTITIES:
        fix = did_you_mean(quantity, QUANTITIES).strip() or "Use a quantity of results.csv."
        raise InputError(f"{quantity[:80]!r} is not a result. {fix}", key=key)
    return Result(part or "all", quantity)


def _in_si(typed: Any, result: Result, key: str) -> float:
    stored = QUANTITIES[result.quantity].stored
    try:
        number, unit = split_quantity(str(typed))
        if not unit and stored.symbol != "1":
            raise ValueError(f"{typed} has no unit. Write it as {typed} {stored.symbol}.")
        return stored.to_si(convert(number, unit, stored.symbol, difference=not stored.zero))
    except ValueError as error:
        raise InputError(str(error), key=key) from None
