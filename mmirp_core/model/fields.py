"""Every field of an instance, stated once: its type, default, label, help, unit and other names.

Validation, workbooks, the editor and the manual's list of fields all read `FIELDS`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Discriminator, Field, StrictBool, Tag, with_config

from mmirp_core.model.field_table import REQUIRED, FieldInfo, entry, table_of
from mmirp_core.model.schema import BY_PERIOD, NO_EXTRAS, Amount, Id, Number, Positive, Text, Whole

Distance = Literal["euclidean", "euclidean_rounded", "great_circle", "matrix"]
StorageRule = Literal["end_of_period", "on_delivery"]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]
Series = tuple[Amount, ...]  # one value a period
NumberOrSeries = Annotated[
    Annotated[Amount, Tag("<number>")] | Annotated[Series, Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list | tuple) else "<number>"),
]
_ID = "Text, kept exactly, and distinct within its list."

# fmt: off


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class Product:
    id: Id = entry(REQUIRED, "Product", _ID, "text", rule=False)
    weight: Positive = entry(
        1.0, "Weight", "The room that one unit takes on a vehicle or in a store.", unit="weight")
    divisible: StrictBool | None = entry(
        None, "Divisible", "Whether a delivery may be a fraction. If not stated, only where a "
        "demand or a customer's stock is one.", "flag")


@dataclass(frozen=True, kw_only=True)
class Site:
    id: Id = entry(REQUIRED, "Name", _ID, "text", rule=False)
    x: Number | None = entry(
        None, "x", "Position to the east, for straight-line distances.", unit="distance",
        names="easting, xcoord", rule=False)
    y: Number | None = entry(
        None, "y", "Position to the north, for straight-line distances.", unit="distance",
        names="northing, ycoord", rule=False)
    lat: Latitude | None = entry(
        None, "Latitude", "Degrees north, for distances on the globe.", unit="degrees",
        names="latitude, breitengrad, breite, latitud", rule=False)
    lon: Longitude | None = entry(
        None, "Longitude", "Degrees east, for distances on the globe.", unit="degrees",
        names="longitude, lng, long, langengrad, lange, longitud", rule=False)
    initial_stock: dict[str, Amount] = entry(
        {}, "Opening stock", "The stock before the first period. At the supplier, only for "
        "limited products.", unit="units", by_product=True,
        names="initial, opening, current stock, start stock, starting, on hand, stock, inventory, "
        "level, anfangsbestand, bestand")
    holding_cost: dict[str, Amount] = entry(
        {}, "Holding cost", "For each unit in stock at the end of a period.", unit="money/unit",
        by_product=True, names="holding, inventory cost, storage cost, carrying cost")


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class Supplier(Site):
    production: dict[str, Series] = entry(
        {}, "Production", "Listing a product limits it: shipments so far may not exceed opening "
        "stock plus production so far.", "series", "units", by_product=True,
        names="supply, quantity, qty, rate, units, amount")


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class Customer(Site):
    storage: Amount | None = entry(
        None, "Storage", "Room for all products together.", unit="weight",
        names="capacity, tank size, tank, max stock, max level, max inventory, upper, maximum, "
        "max, kapazitat, capacite, capacidad")
    safety_stock: dict[str, Amount] = entry(
        {}, "Safety stock", "No period may end with less.", unit="units", by_product=True,
        names="safety, lower, min stock, min level, min inventory, minimum stock, minimum level, "
        "minimum inventory, minimum, min, reserve, mindestbestand")
    closed: tuple[Whole, ...] = entry((), "Closed", "Periods with no visit.", "periods")
    must_visit: tuple[Whole, ...] = entry((), "Must visit", "Periods with a visit.", "periods")
    service_hours: Amount = entry(
        0.0, "Service hours", "The length of a visit.", unit="hours",
        names="service time, unloading hours")
    demand: dict[str, Series] = entry(
        REQUIRED, "Demand", "What is used in each period.", "series", "units", by_product=True,
        names="consumption, usage, quantity, qty, sales, forecast, rate, units, volume, amount, "
        "verbrauch, bedarf, menge, demande, demanda")


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class Vehicle:
    id: Id = entry(REQUIRED, "Vehicle", _ID, "text", rule=False)
    capacity: Positive = entry(
        REQUIRED, "Capacity", "The most weight on one trip.", unit="weight",
        names="payload, max load, size")
    fixed_cost: NumberOrSeries = entry(
        0.0, "Fixed cost", "For each trip.", "number_or_series", "money",
        names="cost per trip, trip cost")
    cost_per_distance: Amount = entry(
        1.0, "Cost per distance", "For each unit of distance driven.", unit="money/distance",
        names="cost per km, cost per mile, variable cost")
    unavailable: tuple[Whole, ...] = entry((), "Unavailable", "Periods with no trip.", "periods")
    max_hours: Positive | None = entry(
        None, "Most hours", "The longest time from leaving to being back.", unit="hours",
        names="shift, shift length")
    speed: Positive | None = entry(None, "Speed", "Distance in an hour.", unit="speed")
    co2_per_distance: Amount = entry(
        0.0, "CO₂ per distance", "Reported, and not costed.", unit="co2/distance", names="co2",
        rule=False)


@dataclass(frozen=True, kw_only=True, repr=False)
class InstanceFields:
    name: Text = entry("", "Name", "Shown in the dashboard.", "text", rule=False)
    description: Text = entry("", "Description", "Shown in the dashboard.", "text", rule=False)
    periods: Annotated[Whole, Field(ge=1)] = entry(
        REQUIRED, "Periods", "How many periods to plan.", unit="periods")
    period_labels: tuple[Id, ...] = entry(
        (), "Period labels", "A text for each period, such as a date.", "labels", rule=False)
    distance: Distance = entry(
        "euclidean", "Distances", "euclidean; euclidean_rounded (to whole numbers, halves up); "
        "great_circle (km, from lat and lon); or matrix.", "choice")
    storage_rule: StorageRule = entry(
        "end_of_period", "Storage rule", "When stock must fit: after demand (end_of_period), or "
        "between the delivery and demand (on_delivery).", "choice")
    products: tuple[Product, ...] = entry(REQUIRED, "Products", "At least one.", "records")
    supplier: Supplier = entry(REQUIRED, "Supplier", "Where trips start and end.", "records")
    vehicles: tuple[Vehicle, ...] = entry(REQUIRED, "Vehicles", "At least one.", "records")
    customers: tuple[Customer, ...] = entry(REQUIRED, "Customers", "At least one.", "records")
    distance_matrix: tuple[Series, ...] | None = entry(
        None, "Distance matrix", "With distance matrix: a row for each site of departure, the "
        "supplier and then the customers. It need not be symmetric, and its diagonal is not used.",
        "matrix", "distance")


# fmt: on

PARTS = {"products": Product, "supplier": Supplier, "vehicles": Vehicle, "customers": Customer}
FIELDS = {"instance": table_of(InstanceFields)} | {
    part: table_of(owner) for part, owner in PARTS.items()
}


def fields_where(test: Callable[[FieldInfo], bool]) -> list[str]:
    """The names of the fields, of any part, that pass."""
    every = (info for table in FIELDS.values() for info in table.values())
    return list(dict.fromkeys(info.name for info in every if test(info)))


BY_PERIOD.update(fields_where(lambda info: info.kind in ("series", "number_or_series", "labels")))
