"""What a change can say, and how it reads. `edits` carries it out."""

import dataclasses
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field, StrictBool, with_config

from mmirp_core.model import schema
from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.fields import FIELDS
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import are_named, period_labels
from mmirp_core.model.schema import NO_EXTRAS, Amount, Id, Number, Whole
from mmirp_core.model.wording import amount, listed, nearest, quoted

Mode = Literal["percent", "by", "to"]
MODES: tuple[Mode, ...] = ("percent", "by", "to")
FILTERS = ("vehicles", "customers", "products", "periods")
MOST_NAMED = 4


@dataclass(frozen=True)
class Kind:
    label: str
    modes: tuple[Mode, ...] = ()  # how its amount can be given; none if it has no amount
    filters: tuple[str, ...] = ()  # what it can be confined to; by default it applies to all
    needs: tuple[str, ...] = ()  # the fields that must be given
    extras: tuple[str, ...] = ()  # the other fields that it takes
    named: str = ""  # with no amount: the field whose names a sweep goes through
    hint: str = ""

    @property
    def takes(self) -> tuple[str, ...]:
        return (*self.modes, *self.filters, *self.extras)


_AMOUNT: tuple[Mode, ...] = ("percent", "to")
_HOURS: tuple[Mode, ...] = ("by", "percent", "to")
_STOCKS = "customers", "products"
_PLACE = "at", "position", "distances_out", "distances_in"
_UNITS = "In units of each product."
_STANDING = "For each period, whether it is used or not."


def _of_numbers(part: str) -> dict[str, Kind]:
    """For the fields that ask for one. A limit that may be absent is first of all set."""
    return {
        name: Kind(
            info.label, _AMOUNT[:: -1 if info.default is None else 1], (part,), hint=info.help
        )
        for name, info in FIELDS[part].items()
        if info.what_if
    }


KINDS = {
    "demand": Kind("Demand", ("percent",), ("customers", "products", "periods")),
    "colder": Kind(
        "Degrees colder",
        ("by",),
        ("customers", "periods"),
        hint="In the scale of the instance's weather. Below 0 is warmer.",
    ),
    "fleet": Kind(
        "Number of vehicles",
        ("by", "to"),
        ("vehicles",),
        extras=("choose",),
        hint="One that is off the road throughout is not counted. Name vehicles to count only "
        "among those.",
    ),
    "remove_vehicles": Kind("Remove vehicles", (), ("vehicles",), ("vehicles",)),
    "add_vehicle": Kind("Add a vehicle", needs=("vehicle",), extras=("vehicle", "like")),
    "replace_vehicles": Kind("Replace vehicles", (), ("vehicles",), ("vehicle",), ("vehicle",)),
    **_of_numbers("vehicles"),
    "capacity": Kind(
        "Vehicle capacity",
        _AMOUNT,
        ("vehicles",),
        hint="By weight. Compartments and volume change in proportion.",
    ),
    "off_road": Kind("Off the road", (), ("vehicles", "periods"), ("vehicles", "periods")),
    "lift_locks": Kind("Lift locks", (), ("vehicles", "periods")),
    "fixed_cost": Kind("Cost per trip", _AMOUNT, ("vehicles", "periods")),
    "distance_cost": Kind("Cost per distance", _AMOUNT, ("vehicles",)),
    "holding_cost": Kind("Holding cost", _AMOUNT, ("customers", "products")),
    "storage": Kind(
        "Storage", _AMOUNT, ("customers",), hint="By weight. A percentage changes the tanks too."
    ),
    "tanks": Kind("Tank size", _AMOUNT, _STOCKS, hint=_UNITS),
    "safety_stock": Kind("Safety stock", _AMOUNT, (*_STOCKS, "periods"), hint=_UNITS),
    "closing_stock": Kind("Closing stock", _AMOUNT, _STOCKS, hint=_UNITS),
    **_of_numbers("customers"),
    "visit_every": Kind(
        "Visit interval",
        ("to", "by"),
        ("customers",),
        hint="Any this many periods in a row hold a visit.",
    ),
    "shortage_cost": Kind(
        "Shortage cost",
        _AMOUNT,
        _STOCKS,
        hint="For each unit not supplied. A product that has one may run out.",
    ),
    "max_trips": Kind("Trips a period", ("by", "to"), ("vehicles",)),
    "shift_hours": Kind("Shift hours", _HOURS, ("vehicles",), hint="A longer shift ends later."),
    "shift_cost": Kind("Cost per shift", _AMOUNT, ("vehicles", "periods")),
    "break_hours": Kind(
        "Break hours",
        ("to", "by"),
        ("vehicles",),
        hint="0 is no break. A new one starts three to six hours into the shift.",
    ),
    "window_hours": Kind(
        "Window hours",
        _HOURS,
        ("customers",),
        hint="Each span of a window grows or shrinks by the same at both ends.",
    ),
    "add_depot": Kind("Open a depot", (), ("vehicles",), (), ("depot", *_PLACE), "at"),
    "depot_cost": Kind("Standing cost of depot", _AMOUNT, extras=("depot",), hint=_STANDING),
    "close_depot": Kind("Close depot", (), (), ("depot",), ("depot",), "depot"),
    "move_depot": Kind("Move depot", extras=("depot", *_PLACE), named="at"),
    "vehicle_depot": Kind(
        "Base vehicles at", (), ("vehicles",), ("vehicles", "depot"), ("depot",), "depot"
    ),
    "add_customer": Kind(
        "Add a customer", needs=("customer",), extras=("customer", "like", *_PLACE[2:])
    ),
    "add_order": Kind(
        "Add an order",
        ("to",),
        (*_STOCKS, "periods"),
        hint="In units. It comes whole, between the first and the last of the periods.",
    ),
    "move_customer": Kind("Move a customer", (), ("customers",), ("customers",), _PLACE),
    "drop_customers": Kind("Drop customers", (), ("customers",), ("customers",)),
    "close_periods": Kind("No deliveries", (), ("periods", "customers"), ("periods",)),
    "co2_price": Kind("CO₂ price", ("to",), hint="Money for each kg, or your own unit, of CO₂."),
    "co2_rate": Kind("CO₂ per distance", _AMOUNT, ("vehicles",)),
}
_COUNTED = {"fleet": "vehicles", "max_trips": "trips", "visit_every": "periods"}


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class Change:
    """Make one with `from_dict`, which checks all that needs no instance."""

    change: Id  # a key of KINDS
    percent: Annotated[Number, Field(ge=-100)] | None = None
    by: Number | None = None
    to: Amount | None = None
    vehicles: tuple[Id, ...] = ()
    customers: tuple[Id, ...] = ()
    products: tuple[Id, ...] = ()
    periods: tuple[Whole, ...] = ()
    customer: dict[str, Any] | None = None  # as in an instance
    vehicle: dict[str, Any] | None = None  # likewise
    like: Id | None = None  # the customer or vehicle whose fields fill in what those leave out
    distances_out: tuple[Amount | None, ...] = ()  # to each site, in the order of a matrix
    distances_in: tuple[Amount | None, ...] = ()
    choose: StrictBool | None = None  # whether searches decide which vehicles go or are copied
    depot: Id | None = None
    at: Id | None = None  # the customer or depot at whose place a new or moved site is
    position: dict[Literal["x", "y", "lat", "lon"], Number] | None = None

    @classmethod
    def from_dict(cls, data: Any) -> "Change":
        if not isinstance(data, Mapping):
            raise InputError(f'expected an object such as {{"change": …}}, not {quoted(data)}')
        change = schema.build(cls, dict(data), {}, [])
        if faults := list(change._faults()):
            raise InputError(faults)
        return change

    def to_dict(self) -> dict[str, Any]:
        return {
            name: list(value) if isinstance(value, tuple) else schema.whole(value)
            for name, value in dataclasses.asdict(self).items()
            if value not in (None, ())
        }

    def adjusted(self, old: float) -> float:
        if self.to is not None:
            return self.to
        # Rounding drops float dust, such as 110.00000000000001.
        return float(f"{old * (100 + (self.percent or 0)) / 100 + (self.by or 0):.15g}")

    def __str__(self) -> str:
        return self.worded(None)

    def worded(self, base: Instance | None) -> str:
        """With periods as `base` names them."""
        if self.vehicle:
            new = quoted(self.vehicle["id"]) if "id" in self.vehicle else "a new vehicle"
            old = listed(self.vehicles, MOST_NAMED) or "each vehicle"
            return f"Add {new}" if self.change == "add_vehicle" else f"Replace {old} with {new}"
        words = [KINDS[self.change].label]
        words += [amount_text(m, getattr(self, m)) for m in MODES if getattr(self, m) is not None]
        if self.customer:
            words.append(quoted(self.customer.get("id")))
        if self.depot:
            words.append(quoted(self.depot))
        if place := self.at or ", ".join(map(amount, (self.position or {}).values())):
            words.append(f"{'at' if self.change == 'add_depot' else 'to'} {place}")
        return " ".join(words) + scope_text(self.to_dict(), base)

    def _faults(self) -> Iterator[Fault]:
        if self.change not in KINDS:
            known = quoted(nearest(self.change, KINDS))
            yield Fault(f"unknown change {quoted(self.change)}; the nearest known one is {known}")
            return
        kind, given = KINDS[self.change], list(self.to_dict())[1:]
        takes = kind.takes
        if foreign := [name for name in given if name not in takes]:
            yield Fault(f"{self.change} takes {', '.join(takes)}, and not {', '.join(foreign)}")
        elif kind.modes and sum(mode in given for mode in kind.modes) != 1:
            yield Fault(f"{self.change} needs one amount: {' or '.join(map(quoted, kind.modes))}")
        for name in kind.needs:
            if name not in given:
                yield Fault(f"{self.change} needs {quoted(name)}")
        if self.change in _COUNTED and (count := self.by or self.to or 0) % 1:
            yield Fault(f"{_COUNTED[self.change]} come in whole numbers (got {amount(count)})")


def amount_text(mode: str, value: float) -> str:
    if mode == "to":
        return f"= {amount(value)}"
    return f"{'−' if value < 0 else '+'}{amount(abs(value))}{'%' * (mode == 'percent')}"


def scope_text(fields: Mapping[str, Any], base: Instance | None = None) -> str:
    """What a change is confined to, such as " (Mill; period 2)"."""
    parts, days = [], dict(enumerate(period_labels(base), 1)) if base and are_named(base) else {}
    for name in FILTERS:
        if chosen := fields.get(name):
            noun = f"period{'s' * (len(chosen) > 1)} " * (name == "periods" and not days)
            named = [str(days.get(each, each)) for each in chosen]
            parts.append(noun + listed(named, MOST_NAMED))
    return f" ({'; '.join(parts)})" if parts else ""
