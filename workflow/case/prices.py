"""Money in a case file. A currency is any word or sign, and is never converted."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, WithJsonSchema

from hxflow.errors import InputError
from hxflow.workflow.case.fields import measured_in

KWH = 3.6e6  # J

_SIGN = r"[^\d\s/.,+%-]"
_MONEY = re.compile(rf"({_SIGN}{{1,8}})?\s*([^/]*\d)\s*({_SIGN}[^\d\s/]{{0,7}})?\s*(/.+)?")


@dataclass(frozen=True)
class Price:
    per_joule: float
    currency: str


def split_money(typed: Any) -> tuple[str, str]:
    """`0.12 EUR/kWh` or `$0.12/kWh` without its currency, and that currency or nothing."""
    match = _MONEY.fullmatch(str(typed).strip()[:80])
    if not match or bool(match[1]) == bool(match[3]):
        return str(typed), ""
    return f"{match[2]} {match[4] or ''}".strip(), (match[1] or match[3]).upper()


def price_of(typed: Any) -> Price:
    amount, currency = split_money(typed)
    if not currency or "/" not in amount:
        raise ValueError(f"{str(typed)[:80]} is not a price of energy. Write it like 6 EUR/GJ.")
    return Price(measured_in("1/J", "EUR/GJ", "non-negative").read(amount), currency)


def require_one_currency(currencies: Mapping[str, str]) -> None:
    """By their dotted keys. Bare numbers are in one currency too, but perhaps not in that named."""
    first = max(currencies, key=lambda key: bool(currencies[key]), default="")
    for key, currency in currencies.items():
        if currency != currencies[first]:
            raise InputError(f"Give it in {currencies[first]}, as {first} is.", key=key)


EnergyPrice = Annotated[
    Price,
    BeforeValidator(price_of),
    WithJsonSchema({"type": "string", "title": "price like 6 EUR/GJ or 0.12 EUR/kWh"}),
]
