"""An instance: the supplier, its customers, products and fleet. docs/formats.md has each field."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, StrictBool, Tag, with_config

from mmirp_core.model import schema
from mmirp_core.model.arrays import Arrays
from mmirp_core.model.consistency import consistency_faults, oversize_faults
from mmirp_core.model.errors import InputError
from mmirp_core.model.schema import NO_EXTRAS, Amount, Id, Number, Positive, Text, Whole

FORMAT, VERSION = "mmirp-instance", 1

Distance = Literal["euclidean", "euclidean_rounded", "great_circle", "matrix"]
StorageRule = Literal["end_of_period", "on_delivery"]
Series = tuple[Amount, ...]  # one value a period
NumberOrSeries = Annotated[
    Annotated[Amount, Tag("<number>")] | Annotated[Series, Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list | tuple) else "<number>"),
]


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class Product:
    id: Id
    weight: Positive = 1.0
    divisible: StrictBool | None = None  # None: only if its demands or stocks hold a fraction


@dataclass(frozen=True, kw_only=True)
class Site:
    id: Id
    x: Number | None = None
    y: Number | None = None
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = None
    initial_stock: dict[str, Amount] = field(default_factory=dict)
    holding_cost: dict[str, Amount] = field(default_factory=dict)


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class Supplier(Site):
    production: dict[str, Series] = field(default_factory=dict)  # a product listed is limited


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class Customer(Site):
    storage: Amount | None = None
    safety_stock: dict[str, Amount] = field(default_factory=dict)
    closed: tuple[Whole, ...] = ()
    must_visit: tuple[Whole, ...] = ()
    service_hours: Amount = 0.0
    demand: dict[str, Series]


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class Vehicle:
    id: Id
    capacity: Positive
    fixed_cost: NumberOrSeries = 0.0
    cost_per_distance: Amount = 1.0
    unavailable: tuple[Whole, ...] = ()
    max_hours: Positive | None = None
    speed: Positive | None = None
    co2_per_distance: Amount = 0.0


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True, repr=False)
class Instance:
    """Checked once by `from_dict` and never changed. For a variant, edit `to_dict()`."""

    name: Text = ""
    description: Text = ""
    periods: Annotated[Whole, Field(ge=1)]
    period_labels: tuple[Id, ...] = ()
    distance: Distance = "euclidean"
    storage_rule: StorageRule = "end_of_period"
    products: tuple[Product, ...]
    supplier: Supplier
    vehicles: tuple[Vehicle, ...]
    customers: tuple[Customer, ...]
    distance_matrix: tuple[tuple[Amount, ...], ...] | None = None

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Instance":
        """The instance in its JSON form, or InputError with every fault."""
        body, faults = schema.body_of(data, FORMAT, VERSION)
        if too_large := oversize_faults(body):
            raise InputError(too_large)
        return schema.build(cls, body, _PARTS, faults + consistency_faults(body))

    def to_dict(self) -> dict[str, Any]:
        """A fresh copy in the JSON form, with defaults left out."""
        return {"format": FORMAT, "version": VERSION, **_plain(self)}

    @cached_property
    def arrays(self) -> Arrays:
        """The data as NumPy arrays, for the project's own use: not a stable interface."""
        return Arrays(self)

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {len(self.customers)} customers, {self.periods} periods, "
            f"{len(self.products)} products, {len(self.vehicles)} vehicles>"
        )


_PARTS = {"products": Product, "supplier": Supplier, "vehicles": Vehicle, "customers": Customer}


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return schema.whole(value)
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if dataclasses.is_dataclass(value):
        return {
            each.name: _plain(getattr(value, each.name))
            for each in dataclasses.fields(value)
            if getattr(value, each.name) != ({} if each.default_factory is dict else each.default)
        }
    return value
