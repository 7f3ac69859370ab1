"""The tables and their columns, which follow from the model's table of fields."""

import re
import unicodedata

from mmirp_core.model import fields as model
from mmirp_core.model.field_table import FieldInfo
from mmirp_core.model.own_rules import FORMER_FIELDS

# On the globe and by road, version 1 is in km whatever its unit of distance. Version 2 is in that
# unit, and its windows hold every day. It is written only where that matters.
VERSION = 2
IGNORE, SERIES = "ignore", "by_period"  # a column that is not read; one that is a period

WEATHER = "weather"  # a table whose own reader finds its columns
ORDERS, OF_ORDERS = "orders", ("quantity", "earliest", "due")
DETAILS, NO_ROAD = "details", "no road"
DEPOTS = ("supplier", "depots")
# Each may stand in two columns. A depot's window becomes the shift of its vehicles.
SPANS = {"customers": "window", "vehicles": "shift", **dict.fromkeys(DEPOTS, "window")}
OPENING_HOURS = ("window", "window_from", "window_to", "pause", "pause_from", "pause_to")
IN_PARTS = (SERIES, DETAILS, "compartment", "break")  # several columns may give one together
DASHES = ("-", "–", "—")  # how an accounting format shows 0
OF_CUSTOMERS = ("customers", "demand", "stock")  # the tables whose rows name a customer
AMOUNTS = ("units", "weight")  # the units of fields that hold an amount of goods
LEVEL = "initial_stock"  # the field of a tank's level
ROOMS = ("storage", "tanks")
COORDINATES = ("x", "y", "lat", "lon")
POSITIONS = (*COORDINATES, "position")  # which has both in one cell
ALLOWED_DAYS = {"open": "closed", "working_days": "unavailable"}  # and the field for the others
FLOWS = {"demand": "customers", "production": "supplier"}  # a table by period, and whose it is

_TOP = model.FIELDS["instance"]
_OF_PARTS = {name: info for part in model.PARTS for name, info in model.FIELDS[part].items()}
INFO = {**_TOP, **_OF_PARTS} | {
    "count": FieldInfo("Count", "How many vehicles the row stands for."),
    "open": FieldInfo("Open days", "Periods in which a visit is allowed.", "periods"),
    "working_days": FieldInfo("Working days", "Periods in which it may drive.", "periods"),
    "vehicle_type": FieldInfo("Type", "A name by which sites may allow it.", "text"),
    "compartment": FieldInfo("One compartment", "Its size.", unit="weight"),
    "fill_limit": FieldInfo("Fill limit", "How far a tank may be filled, such as 80%."),
    "pause": FieldInfo("Pause", "Hours in which a site is closed, such as for lunch.", "spans"),
    "quantity": FieldInfo("Quantity", "What is ordered. It comes in one visit.", unit="units"),
    "earliest": FieldInfo("Earliest", "A period, a date or a weekday. Blank: at once.", "text"),
    "due": FieldInfo("Due", "The last day on which it may come, even after the plan.", "text"),
    "duration": FieldInfo("Driving time", "From one site to another.", unit="hours"),
    **{
        f"{span}_{side}": FieldInfo(f"{span.capitalize()} {side}", "A time of day.", "text")
        for span in (*SPANS.values(), "pause")
        for side in ("from", "to")
    },
    **{
        old: FieldInfo(f"Stated {_OF_PARTS[new].label.lower()}", "", by_product=True, rule=False)
        for old, new in FORMER_FIELDS.items()
    },
    "version": FieldInfo("Version", "Of this layout; leave it as it is."),
}
_WHOLE_TABLES = ("records", "matrix", "labels")
SETTINGS = (*(name for name, info in _TOP.items() if info.kind not in _WHOLE_TABLES), "version")
MATRICES = {name.replace("_matrix", "s"): name for name in _TOP if _TOP[name].kind == "matrix"}


def _columns(part: str, by_product: bool = False) -> tuple[str, ...]:
    names = [n for n, i in model.FIELDS[part].items() if i.by_product == by_product]
    last = ("closed", "must_visit", "holding_cost")  # where version 1 has always had them
    return tuple(
        sorted((name for name in names if name not in (*FLOWS, ORDERS)), key=last.__contains__)
    )


STOCKS = (*_columns("customers", by_product=True), *FORMER_FIELDS)
# Every column that may be written, in order. Demand and production then have one for each period.
COLUMNS = {
    "customers": _columns("customers"),
    "demand": ("customer", "product", *_columns("customers", by_product=True)),
    ORDERS: ("customer", "product", *OF_ORDERS),
    **{part: _columns(part) for part in ("products", "vehicles", *model.PARTS)},
    "depots": _columns("supplier"),
    "production": ("product", "depot", *_columns("supplier", by_product=True)),
    **dict.fromkeys(MATRICES, ("from",)),
    "periods": ("period", "label"),
    "settings": ("setting", "value", "meaning"),
}
# Further tables, columns and settings are written only where they are used.
FURTHER_TABLES = ("depots", "durations", ORDERS)
_ALWAYS = {
    *("id", *COORDINATES, "storage", "service_hours", "closed", "must_visit", "customer"),
    *("product", "initial_stock", "safety_stock", "holding_cost", "weight", "divisible"),
    *("capacity", "fixed_cost", "cost_per_distance", "unavailable", "max_hours", "speed"),
    *("co2_per_distance", "from", *OF_ORDERS, *COLUMNS["periods"], *COLUMNS["settings"]),
}
FURTHER_SETTINGS = {*SETTINGS} - {"name", "description", "periods", "distance", "storage_rule"}
FURTHER = {role: [c for c in columns if c not in _ALWAYS] for role, columns in COLUMNS.items()}
# The columns that can be read. One sheet may hold the customers and their demand.
FIELDS = COLUMNS | {
    "customers": (
        *(*COLUMNS["customers"], "position", "open", *OPENING_HOURS[1:]),
        *("product", *STOCKS, "demand", "production", "period", SERIES, "unit", "fill_limit"),
        *OF_ORDERS,
    ),
    ORDERS: (*COLUMNS[ORDERS], "period", "unit", *POSITIONS),
    "demand": (
        *(*COLUMNS["demand"], *FORMER_FIELDS, "storage", "demand", "period", SERIES, "unit"),
        "fill_limit",
    ),
    "stock": (*COLUMNS["demand"], "storage", "unit", "fill_limit"),
    "production": (*COLUMNS["production"], "production", "period", SERIES, "unit"),
    **{role: (*COLUMNS[role], "position", *OPENING_HOURS) for role in DEPOTS},
    "vehicles": (
        *(*COLUMNS["vehicles"], "count", "unit", "vehicle_type", "working_days"),
        *("compartment", "shift_from", "shift_to"),
    ),
    **dict.fromkeys(MATRICES, ("from", "to", "distance", "duration")),
    WEATHER: (),
}
# What a tank holds or gets, which may be given as a share of it.
LEVELS = [
    name
    for name, info in model.FIELDS["customers"].items()
    if info.unit in AMOUNTS and "number" in info.kind and name not in ROOMS
]
NUMBERS = {name for name, i in _OF_PARTS.items() if "number" in i.kind or i.kind == "series"}
NUMBERS |= {"count", "quantity", "distance", "duration", "compartment", SERIES, *FORMER_FIELDS}


def words(heading: str) -> list[str]:
    """In lower case, without accents or punctuation: "Name_ID" and "nameId" give name, id."""
    apart = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])
    letters = (c for c in unicodedata.normalize("NFKD", apart) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", "".join(letters).casefold())


def spaced(heading: str) -> str:
    return " ".join(words(heading))


def says(heading: str, pattern: str) -> bool:
    return bool(re.search(pattern, spaced(heading)))


def folded(heading: str) -> str:
    return "".join(words(heading))


def title_of(name: str) -> str:
    """A column or a setting of ours, as pages call it."""
    if name in INFO:
        return INFO[name].label
    if is_detail(name):
        return detail_name(name)
    return name.capitalize() if any(name in names for names in COLUMNS.values()) else name


def detail_heading(name: str) -> str:
    return f"{DETAILS}: {spelled(name)}"


def is_detail(heading: str) -> bool:
    return heading.lower().startswith(f"{DETAILS}:")


def detail_name(heading: str) -> str:
    """The column "details: Address", or a planner's own "Address", holds the detail Address."""
    name = unspelled(heading[len(DETAILS) + 1 :].strip()) if is_detail(heading) else heading
    return "Notes" if heading == DETAILS or not name else name[:200]


def is_nothing(cell: object) -> bool:
    """A blank, or what people write in its place."""
    return cell is None or (type(cell) is str and cell.lower() in (*DASHES, "--", "n/a", "none"))


def is_total(text: str) -> bool:
    return bool(re.fullmatch(r"(?i)((grand )?totals?|sum|summe|gesamt|totaal):?", text))


def spelled(text: str) -> str:
    """In apostrophes, if the reader would trim the text or take its row for a sum."""
    return f"'{text}'" if _needs_apostrophes(text) else text


def unspelled(text: str) -> str:
    return text[1:-1] if text[:1] == "'" and _needs_apostrophes(text) else text


def trimmed(text: str) -> str:
    return text.strip().strip("\u200b\ufeff").strip()


def _needs_apostrophes(text: str) -> bool:
    while len(text) > 2 and text[0] == text[-1] == "'":
        text = text[1:-1]
    return text != trimmed(text) or is_total(text)
