"""Every field of an instance, stated once: its type, default, label, help and unit.

Validation, workbooks, the editor, the methods' lists of rules and the manual all read `FIELDS`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, StrictBool, with_config

from mmirp_core.model import field_types as types
from mmirp_core.model.field_table import REQUIRED, FieldInfo, entry, table_of
from mmirp_core.model.ledger import Account
from mmirp_core.model.order import Order
from mmirp_core.model.own_rules import LeastShortage
from mmirp_core.model.plan import Route
from mmirp_core.model.schema import (
    BY_PERIOD,
    NO_EXTRAS,
    Amount,
    Count,
    Day,
    Id,
    Number,
    Positive,
    Text,
    Whole,
)
from mmirp_core.model.weather import Weather

_ID = "Text, kept exactly, and distinct within its list."
_STANDING = "For each period, whether it is used or not, such as a lease or a rent."

# fmt: off


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class Product:
    id: Id = entry(REQUIRED, "Product", _ID, "text", rule=False)
    weight: Positive = entry(
        1.0, "Weight", "The room that one unit takes on a vehicle or in a store.", unit="weight",
        family="basic")
    divisible: StrictBool | None = entry(
        None, "Divisible", "Whether a delivery may be a fraction. If not stated, only where a "
        "demand or a customer's stock is one.", "flag", family="basic")
    volume: Amount = entry(
        0.0, "Volume", "The volume of one unit, for vehicles with a volume capacity.",
        unit="volume", rule=False)
    counted_in: types.UnitName = entry(
        "", "Counted in", "What its demand and stock are counted in, such as crates. If not "
        "stated and its weight is 1, the unit of weight.", "text", rule=False)


@dataclass(frozen=True, kw_only=True)
class Site:
    id: Id = entry(REQUIRED, "Name", _ID, "text", rule=False)
    x: Number | None = entry(
        None, "x", "Position to the east, for straight-line distances.", unit="distance",
        rule=False)
    y: Number | None = entry(
        None, "y", "Position to the north, for straight-line distances.", unit="distance",
        rule=False)
    lat: types.Latitude | None = entry(
        None, "Latitude", "Degrees north, for distances on the globe.", unit="degrees", rule=False)
    lon: types.Longitude | None = entry(
        None, "Longitude", "Degrees east, for distances on the globe.", unit="degrees", rule=False)
    initial_stock: dict[str, Amount] = entry(
        {}, "Opening stock", "The stock before the first period. At a depot, only for "
        "limited products.", unit="units", by_product=True, family="basic")
    holding_cost: dict[str, Amount] = entry(
        {}, "Holding cost", "For each unit in stock at the end of a period.", unit="money/unit",
        by_product=True, family="basic")


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class Supplier(Site):
    production: dict[str, types.Series] = entry(
        {}, "Production", "Listing a product limits it: shipments so far may not exceed opening "
        "stock plus production so far.", "series", "units", by_product=True, family="basic",
        remedy="give the depot more stock")
    standing_cost: Amount = entry(
        0.0, "Standing cost", _STANDING, unit="money/period", family="basic")




@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class Customer(Site):
    storage: Amount | None = entry(
        None, "Storage", "Room for all products together.", unit="weight", family="basic",
        remedy="add storage")
    safety_stock: dict[str, types.NumberOrSeries] = entry(
        {}, "Safety stock", "No period may end with less.", "number_or_series", "units",
        by_product=True, family="basic", remedy="add opening stock")
    closed: tuple[Whole, ...] = entry(
        (), "Closed", "Periods with no visit.", "periods", family="basic")
    must_visit: tuple[Whole, ...] = entry(
        (), "Must visit", "Periods with a visit.", "periods", family="basic")
    service_hours: Amount = entry(
        0.0, "Service hours", "The length of a visit.", unit="hours", family="basic")
    demand: dict[str, types.Series] = entry(
        REQUIRED, "Demand", "What is used in each period.", "series", "units", by_product=True)
    tanks: dict[str, Amount] = entry(
        {}, "Tank", "The most that it can hold of one product, measured when the storage rule "
        "says.", unit="units", by_product=True, family="stock", called="tanks",
        remedy="add larger tanks")
    closing_stock: dict[str, Amount] = entry(
        {}, "Closing stock", "The least stock at the end of the last period.", unit="units",
        by_product=True, family="stock", remedy="ask for less stock at the end")
    min_delivery: Amount = entry(
        0.0, "Least delivery", "Every visit brings at least this weight.", unit="weight",
        family="stock", called="least deliveries", remedy="lower the least delivery", what_if=True)
    visit_every: Count | None = entry(
        None, "Visit every", "Any this many periods in a row hold a visit.", unit="periods",
        family="stock", called="regular visits", remedy="allow longer between visits")
    shortage_cost: dict[str, Amount] = entry(
        {}, "Shortage cost", "A product listed here may run out. Unmet demand is lost, at this "
        "cost a unit, and its safety and closing stocks are no rules.", unit="money/unit",
        by_product=True, family="stock", called="shortage")
    low_stock_cost: dict[str, Amount] = entry(
        {}, "Low stock cost", "For a product with a shortage cost: the cost of each unit below its "
        "safety or closing stock at the end of a period.", unit="money/unit", by_product=True,
        family="stock", called="shortage")
    priority: Annotated[Positive, Field(ge=0.01, le=100)] = entry(
        1.0, "Priority", "When there is not enough for all, its unmet weight counts this many "
        "times.", rule=False)
    window: types.Spans | None = entry(
        None, "Window", "Service starts between these hours (6.5 is 06:30), or within one of "
        "several such spans. A vehicle that is early waits.", "spans", "hours", family="fleet",
        called="delivery windows", remedy="widen the delivery windows", timed=True)
    orders: tuple[Order, ...] | None = entry(
        None, "Orders", "For a will-call customer, who has no demand or stock. Each comes whole, "
        "in one visit within its periods.", "records", family="hours",
        remedy="allow more days for the orders")
    vehicles: tuple[Id, ...] | None = entry(
        None, "Allowed vehicles", "Only these may call.", "ids", family="fleet",
        remedy="let more vehicles call at those sites")
    gauge_when_full: Annotated[Positive, Field(le=100)] | None = entry(
        None, "Gauge at the fill limit", "In percent. The tanks and storage given here are this "
        "much of the real ones, of which a reading in percent is a share.", rule=False)
    history: dict[str, tuple[Amount | None, ...]] = entry(
        {}, "History", "Demand before the first period, oldest first, for forecasts. null is "
        "unknown.", "past", "units", by_product=True, rule=False)
    weekly_pattern: types.Weekly = entry(
        "", "Weekly pattern", "What comes back every week, on the days that join a plan as it "
        "moves on. Such as: closed Sat Sun; must_visit never.", "text", rule=False)
    ledger: dict[Id, Account] = entry(
        {}, "Ledger", "Written by mmirp, by product: the site's separate tanks, and the periods "
        "and deliveries since its last reading.", "json", rule=False)
    details: dict[Id, Text] = entry(
        {}, "Details", "Texts for people, such as an address, each under its heading.", "notes",
        rule=False)

    @property
    def spans(self) -> tuple[tuple[float, ...], ...]:
        """Of its window, in order; none if any time will do."""
        window: Any = self.window
        return window if types.is_nested(window) else (window,) if window else ()


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class Vehicle:
    id: Id = entry(REQUIRED, "Vehicle", _ID, "text", rule=False)
    capacity: Positive = entry(
        REQUIRED, "Capacity", "The most weight on one trip.", unit="weight",
        remedy="add vehicles or capacity")
    fixed_cost: types.NumberOrSeries = entry(
        0.0, "Fixed cost", "For each trip.", "number_or_series", "money", family="basic")
    cost_per_distance: Amount = entry(
        1.0, "Cost per distance", "For each unit of distance driven.", unit="money/distance",
        family="basic")
    unavailable: tuple[Whole, ...] = entry(
        (), "Unavailable", "Periods with no trip.", "periods", family="basic")
    max_hours: Positive | None = entry(
        None, "Most hours", "From its first departure in a period to its last return, with "
        "waiting and reloading.", unit="hours", family="basic", called="limits on hours",
        remedy="lengthen the shifts", timed=True)
    speed: Positive | None = entry(
        None, "Speed", "Distance in an hour.", unit="speed", family="basic")
    co2_per_distance: Amount = entry(
        0.0, "CO₂ per distance", "Reported, and not costed.", unit="co2/distance", rule=False)
    depot: Id | None = entry(
        None, "Depot", "Where its trips load, start and end, if not at the supplier.", "text",
        rule=False)
    max_trips: Count = entry(
        1, "Most trips", "How many trips it may make in one period.", family="fleet",
        called="several trips a period", remedy="allow more trips")
    reload_hours: Amount = entry(
        0.0, "Reload hours", "Its time at the depot between two trips.", unit="hours", rule=False,
        remedy="shorten the reloading")
    shift_cost: types.NumberOrSeries = entry(
        0.0, "Shift cost", "Once for each period in which it drives.", "number_or_series", "money",
        family="fleet", called="shift costs")
    shift: types.Span | None = entry(
        None, "Shift", "It leaves no earlier and is back no later than these hours.", "span",
        "hours", family="fleet", called="shift times", remedy="lengthen the shifts", timed=True)
    compartments: Annotated[tuple[Positive, ...], Field(max_length=30)] = entry(
        (), "Compartments", "Their sizes. On a trip each holds one product, and may serve several "
        "stops.", "sizes", "weight", family="fleet", remedy="add vehicles with more compartments")
    volume_capacity: Positive | None = entry(
        None, "Volume capacity", "The most volume on one trip.", unit="volume", family="fleet",
        called="volume limits", remedy="add vehicles with more volume")
    cost_per_hour: Amount = entry(
        0.0, "Cost per hour", "From its first departure in a period to its last return.",
        unit="money/hour", family="hours", called="hourly costs", timed=True, what_if=True)
    break_: types.Break | None = entry(
        None, "Break", "Its hours, and the window in which it starts. A shift takes one if it "
        "leaves before that window and is back after it.", "break", family="hours", called="breaks",
        remedy="widen the window for the break", timed=True)
    max_distance: Positive | None = entry(
        None, "Range", "The most that it drives in one period.", unit="distance", family="fleet",
        called="ranges", remedy="add vehicles with a longer range", what_if=True)
    standing_cost: Amount = entry(
        0.0, "Standing cost", _STANDING, unit="money/period", family="basic", what_if=True)
    driver: Text = entry("", "Driver", "Named on its run sheets.", "text", rule=False)
    weekly_pattern: types.Weekly = entry(
        "", "Weekly pattern", "What comes back every week, on the days that join a plan as it "
        "moves on. Such as: unavailable Sun, or unavailable never.", "text", rule=False)


@dataclass(frozen=True, kw_only=True, repr=False)
class InstanceFields:
    name: Text = entry("", "Name", "Shown in the dashboard.", "text", rule=False)
    description: Text = entry("", "Description", "Shown in the dashboard.", "text", rule=False)
    periods: Annotated[Whole, Field(ge=1)] = entry(
        REQUIRED, "Periods", "How many periods to plan.", unit="periods")
    period_labels: tuple[Id, ...] = entry(
        (), "Period labels", "A text for each period, such as a date.", "labels", rule=False)
    first_day: Day = entry(
        "", "First day", "The date of period 1, such as 2027-03-01. Periods are then named like "
        "Mon 1 March.", "text", rule=False)
    period_days: Annotated[Whole, Field(ge=1, le=366)] = entry(
        1, "Days in a period", "With a first day: how many days lie between two periods.",
        rule=False)
    distance: types.Distance = entry(
        "euclidean", "Distances", "euclidean; euclidean_rounded (to whole numbers, halves up); "
        "great_circle (km, from lat and lon); or matrix.", "choice", family="basic")
    storage_rule: types.StorageRule = entry(
        "end_of_period", "Storage rule", "When stock must fit: after demand (end_of_period), or "
        "between the delivery and demand (on_delivery).", "choice", family="basic")
    goes_on: StrictBool | None = entry(
        None, "The firm goes on", "After the last period. The default method then weighs what the "
        "closing stock leaves to be paid later. It changes no plan's cost. Next day takes it as "
        "true unless it is false.", "flag", rule=False)
    currency: types.Currency = entry(
        "", "Currency", "Shown with every cost, such as € or CHF.", "text", rule=False)
    weight_unit: types.UnitName = entry(
        "", "Unit of weight", "What loads, capacities and storage are measured in, such as kg, L "
        "or pallets. Changing it converts no number.", "text", rule=False)
    volume_unit: types.UnitName = entry(
        "", "Unit of volume", "What volumes and volume capacities are measured in, such as m³.",
        "text", rule=False)
    distance_unit: types.UnitName = entry(
        "", "Unit of distance", "Of x and y or of your own distances, and of speeds, ranges and "
        "rates. On the globe or by road it is km or miles: Edit converts the numbers when you "
        "change it, and a JSON file holds km either way.", "text", rule=False)
    co2_unit: types.UnitName = entry(
        "kg", "Unit of CO₂", "What a vehicle's CO₂ per distance is measured in, such as kg or g. "
        "Changing it converts no number.", "text", rule=False)
    least_shortage: LeastShortage | None = entry(
        None, "Least shortage", "Written by mmirp in a copy whose shortage costs only rank plans. "
        "It holds your own rules, which come back when the plan moves on.", "json", rule=False)
    weather: Weather | None = entry(
        None, "Weather", "Written by mmirp from your sheet, for forecasts: a first_day, a unit (C, "
        "F or degree-days) and values, one a day. Clear it to do without.", "json", rule=False)
    locked: tuple[Route, ...] = entry(
        (), "Locked trips", "Routes as in a plan. Every plan makes them with the same stops, "
        "quantities and compartments, and their vehicles make no others in those periods. Set them "
        "on Plan, or clear this to lift all.", "json", family="locks", remedy="lift a lock")
    products: tuple[Product, ...] = entry(REQUIRED, "Products", "At least one.", "records")
    supplier: Supplier = entry(REQUIRED, "Supplier", "Where trips start and end.", "records")
    vehicles: tuple[Vehicle, ...] = entry(REQUIRED, "Vehicles", "At least one.", "records")
    customers: tuple[Customer, ...] = entry(REQUIRED, "Customers", "At least one.", "records")
    depots: tuple[Supplier, ...] = entry(
        (), "Depots", "Further loading sites, each with the supplier's fields and its own stock.",
        "records", family="fleet", called="further depots")
    distance_matrix: types.Matrix | None = entry(
        None, "Distance matrix", "With distance matrix: a row for each site of departure, in the "
        "order supplier, customers, depots. It need not be symmetric, its diagonal is not used, "
        "and null means no road.", "matrix", "distance", family="basic")
    duration_matrix: types.Matrix | None = entry(
        None, "Duration matrix", "Driving hours, laid out as the distance matrix. They take the "
        "place of distance ÷ speed.", "matrix", "hours", family="fleet", called="driving times")
    road_source: Text = entry(
        "", "Road source", "Written by mmirp: which map or server the matrices came from, so that "
        "a new site gets its distances there too. It holds no path or address.", "text", rule=False)
    assumed: Text = entry(
        "", "Assumed by Import", "Written by mmirp: which of max_trips, storage_rule and "
        "compartments your sheet left open. Clear it to confirm them.", "text", rule=False)

    def unit_of(self, product: Product) -> str:
        """Empty if nothing names it."""
        return product.counted_in or self.weight_unit * (product.weight == 1)

    @property
    def all_depots(self) -> tuple[Supplier, ...]:
        return self.supplier, *self.depots

    @property
    def sites(self) -> tuple[Site, ...]:
        """In the order of a matrix."""
        return self.supplier, *self.customers, *self.depots


# fmt: on

UNIT_NAMES = ("currency", "weight_unit", "volume_unit", "distance_unit", "co2_unit")
PARTS = {"products": Product, "supplier": Supplier, "vehicles": Vehicle, "customers": Customer}
FIELDS = {"instance": table_of(InstanceFields)} | {
    part: table_of(owner) for part, owner in PARTS.items()
}
# Files have it with each customer, so that it follows a renamed one. `Instance` holds them all.
VISIT_DUE = "regular_visit_due"
FIELDS["customers"][VISIT_DUE] = FieldInfo(
    "Regular visit due",
    "Written as a plan moves on: the period of the next visit that visit_every asks for. Within "
    "the horizon it is in must_visit too.",
    rule=False,
    name=VISIT_DUE,
)


def fields_where(test: Callable[[FieldInfo], bool]) -> list[str]:
    """The names of the fields, of any part, that pass."""
    every = (info for table in FIELDS.values() for info in table.values())
    return list(dict.fromkeys(info.name for info in every if test(info)))


SERIES_FIELDS = set(fields_where(lambda info: info.kind in ("series", "number_or_series")))
PERIOD_LISTS = set(fields_where(lambda info: info.kind == "periods"))
BY_PERIOD.update(SERIES_FIELDS, fields_where(lambda info: info.kind == "labels"))


TIMED = fields_where(lambda info: info.timed)
# A will-call customer has none of these.
OF_STOCK = [
    name
    for name, info in FIELDS["customers"].items()
    if info.by_product or info.family == "stock" or name in ("storage", "must_visit")
]
