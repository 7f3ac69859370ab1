"""Amounts in an instance's own currency and units. With none named, they are bare numbers."""

import math
from typing import SupportsIndex

from mmirp_core.model.instance import Instance
from mmirp_core.model.miles import is_in_km, names_miles, shown_distance
from mmirp_core.model.wording import amount


def money(value: float, instance: Instance | None = None) -> str:
    return in_currency(value, instance.currency if instance else "")


def told_apart(value: float, noise: float) -> float:
    """Rounded to the first digit of its noise. It is an int if that leaves no decimals."""
    decimals = -math.floor(math.log10(noise) + 1e-9) if noise > 0 else 9
    return round(value, decimals) + 0.0 if decimals > 0 else int(round(value, decimals))


def money_told_apart(value: float, noise: float) -> float:
    """To whole units or to cents: tenths would be shown with a false 0, as 427.70 for 427.75."""
    return told_apart(value, 0.01 if 0.1 - 1e-9 <= noise < 1 - 1e-9 else noise)


def about(value: float, noise: float, instance: Instance | None = None) -> str:
    """Money, with no more digits than can be told apart."""
    value, currency = money_told_apart(value, noise), instance.currency if instance else ""
    cents = max(2, len(amount(value).partition(".")[2]) if noise else 0)
    return in_currency(value, currency, 0 if isinstance(value, int) else cents)


def in_currency(value: float, currency: str, decimals: int = 2) -> str:
    """A sign stands before the number, and a name such as CHF after it."""
    number = f"{value:z,.{decimals}f}" if abs(value) < 1e6 else f"{value:,.0f}"
    if not currency or currency[-1].isalnum() or currency[-1] == ".":
        return f"{number} {currency}".strip()
    return "-" * number.startswith("-") + currency + number.removeprefix("-")


def weight_text(instance: Instance, weight: float) -> str:
    return f"{amount(weight)} {instance.weight_unit}".strip()


def volume_text(instance: Instance, volume: float) -> str:
    return f"{amount(volume)} {instance.volume_unit}".strip()


def distance_name(instance: Instance) -> str:
    """Empty if nothing names the unit."""
    if is_in_km(instance):
        return "miles" if names_miles(instance.distance_unit) else "km"
    return instance.distance_unit


def distance_text(instance: Instance, distance: float) -> str:
    return f"{amount(shown_distance(instance, distance))} {distance_name(instance)}".strip()


def units_text(instance: Instance, product: SupportsIndex | str, units: float) -> str:
    """`product` is its index or its id."""
    p = instance.arrays.product_index[product] if isinstance(product, str) else product
    return f"{amount(units)} {instance.unit_of(instance.products[p])}".strip()
