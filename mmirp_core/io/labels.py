"""Numbers and names as pages and figures word them, in plain text."""

import numpy as np

from mmirp_core.io.exports.unit_formats import CO2, MONEY
from mmirp_core.model.amounts import distance_name
from mmirp_core.model.amounts import money as money
from mmirp_core.model.instance import Instance
from mmirp_core.model.wording import counted as counted

COST_PARTS = {
    "fixed": "Fleet",
    "transport": "Transport",
    "holding": "Holding",
    "shortage": "Shortage",
    "co2_cost": "CO₂",
    "later": "Later",
}
_WEIGHTS = {"Weight": "In all", "Left on board": "Left on board"}


def in_weight(value: float, instance: Instance | None, unnamed: str = "") -> str:
    """Such as 12,400 L. `unnamed` stands in if the instance names no unit."""
    return f"{quantity(value)} {(instance and instance.weight_unit) or unnamed}".strip()


def rough_weight(value: float, instance: Instance | None, digits: int = 3) -> str:
    return in_weight(float(f"{value:.{digits}g}"), instance, "(weight)")


def priced_by(unit_cost: float, instance: Instance | None) -> tuple[int, str]:
    """How many units a cost is shown for, and that in words, such as 1,000 L."""
    count = 1_000 if unit_cost < 0.1 else 1
    return count, f"{count:,} {(instance and instance.weight_unit) or 'delivered'}"


def in_units(value: float, instance: Instance, product: str, unnamed: str = "") -> str:
    name = instance.unit_of(instance.products[instance.arrays.product_index[product]])
    return f"{quantity(value)} {name or unnamed}".strip()


def with_unit(heading: str, instance: Instance | None) -> str:
    """A heading as people read it. Exports keep theirs, for the programs that read them."""
    if instance is None:
        return heading
    own = {instance.unit_of(product) for product in instance.products}
    for product in instance.products:
        if heading == f"{product.id} (units)":
            return f"{product.id} ({instance.unit_of(product) or 'units'})"
    if instance.weight_unit and heading in _WEIGHTS:
        return f"{_WEIGHTS[heading]} ({instance.weight_unit})"
    heading = heading.replace("(weight)", f"({instance.weight_unit or 'weight'})")
    heading = heading.replace("(units)", f"({(len(own) == 1 and own.pop()) or 'units'})")
    names = dict.fromkeys(("Distance", "Leg distance"), distance_name(instance))
    names |= dict.fromkeys(("Volume", "Volume capacity"), instance.volume_unit)
    names |= dict.fromkeys(CO2, instance.co2_unit)
    name = instance.currency if heading.endswith(MONEY) else names.get(heading)
    return f"{heading} ({name})" if name else heading


def is_money(heading: str) -> bool:
    """With or without its currency."""
    return heading.partition(" (")[0].endswith(MONEY)


def as_markdown(text: str) -> str:
    """For our own text with amounts in it: two dollar signs would enclose a formula."""
    return text.replace("$", r"\$")


def quantity(value: float, digits: int = 3) -> str:
    """Two decimals, or so many digits of a number below 1. It has no exponent and no float dust."""
    if abs(value := round(value, 9) + 0.0) < 1:
        return np.format_float_positional(value, digits, fractional=False, trim="-")
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def hours_and_minutes(hours: float) -> str:
    """A length of time, which "10:30" would confuse with the time of day."""
    whole, minutes = divmod(round(hours * 60), 60)
    return f"{whole} h {minutes:02} min" if whole else f"{minutes} min"


def shortened(text: str, most: int = 24) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def sizes(instance: Instance) -> list[str]:
    return [
        counted(len(instance.customers), "customer"),
        counted(instance.periods, "period"),
        counted(len(instance.products), "product"),
        counted(len(instance.vehicles), "vehicle"),
    ]


def limits_text(time_limit: float | None, generations: int | None) -> str:
    limits = [f"{time_limit:g} s"] if time_limit else []
    return " or ".join(
        limits + ([] if generations is None else [counted(generations, "generation")])
    )
