"""The tables, their columns, and the other names that people give them."""

import re
import unicodedata

VERSION = 1
IGNORE, SERIES = "ignore", "by_period"  # a column that is not read; one that is a period

DASHES = ("-", "–", "—")  # how an accounting format shows 0
COORDINATES = ("x", "y", "lat", "lon")
STOCKS = ("initial_stock", "safety_stock", "holding_cost")
SETTINGS = {
    "name": "Shown in the dashboard",
    "description": "Optional",
    "periods": "How many periods to plan; blank: as many as the demand table has",
    "distance": "euclidean, euclidean_rounded, great_circle (km, from lat and lon) or matrix",
    "storage_rule": "end_of_period: stock must fit after demand; on_delivery: before it",
    "version": "Of this layout; leave it as it is",
}

# The columns that are written, in order. Demand and production then have one for each period.
COLUMNS = {
    "customers": ("id", *COORDINATES, "storage", "service_hours", "closed", "must_visit"),
    "demand": ("customer", "product", *STOCKS),
    "products": ("id", "weight", "divisible"),
    "vehicles": (
        *("id", "capacity", "fixed_cost", "cost_per_distance"),
        *("unavailable", "max_hours", "speed", "co2_per_distance"),
    ),
    "supplier": ("id", *COORDINATES),
    "production": ("product", "initial_stock", "holding_cost"),
    "distances": ("from",),
    "periods": ("period", "label"),
    "settings": ("setting", "value", "meaning"),
}
# The columns that can be read. One sheet may hold the customers and their demand.
FIELDS = COLUMNS | {
    "customers": (*COLUMNS["customers"], "product", *STOCKS, "demand", "period", SERIES),
    "demand": (*COLUMNS["demand"], "demand", "period", SERIES),
    "production": (*COLUMNS["production"], "production", "period", SERIES),
    "vehicles": (*COLUMNS["vehicles"], "count"),
    "distances": ("from", "to", "distance"),
}
NOT_NUMBERS = {
    *("id", "customer", "product", "period", "label", "closed", "must_visit", "unavailable"),
    *("from", "to", "setting", "value", "meaning", "divisible", IGNORE),
}

_CUSTOMER = "customer, client, site, store, shop, station, outlet, location, kunde, klant, cliente"
_VEHICLE = "vehicle, truck, lorry, van, tanker"
_SUPPLIER = "supplier, depot, warehouse, plant, terminal"
_PRODUCT = "product, item, sku, article, material, grade, artikel, produkt, produit"
_NAME = "id, name id, name, code, naam, nom, nombre"

TABLE_NAMES = {
    "demand": "demand, order, consumption, forecast, sale, usage",
    "production": "production, supply",
    "distances": "distance, matrix, distance matrix",
    "customers": _CUSTOMER,
    "products": _PRODUCT,
    "vehicles": f"{_VEHICLE}, fleet",
    "supplier": _SUPPLIER,
    "periods": "period, calendar",
    "settings": "setting, parameter, option",
}
_ID_NAMES = {
    "customers": _CUSTOMER,
    "products": _PRODUCT,
    "vehicles": f"{_VEHICLE}, plate, registration, type",
    "supplier": _SUPPLIER,
}
_OTHER_NAMES = {
    "customer": f"{_CUSTOMER}, {_NAME}",
    "product": _PRODUCT,
    "x": "easting, xcoord",
    "y": "northing, ycoord",
    "lat": "latitude, breitengrad, breite, latitud",
    "lon": "longitude, lng, long, langengrad, lange, longitud",
    "storage": "capacity, tank size, tank, max stock, max level, max inventory, upper, maximum, "
    "max, kapazitat, capacite, capacidad",
    "initial_stock": "initial, opening, current stock, start stock, starting, on hand, stock, "
    "inventory, level, anfangsbestand, bestand",
    "safety_stock": "safety, lower, min stock, min level, min inventory, minimum stock, "
    "minimum level, minimum inventory, minimum, min, reserve, mindestbestand",
    "holding_cost": "holding, inventory cost, storage cost, carrying cost",
    "service_hours": "service time, unloading hours",
    "demand": "consumption, usage, quantity, qty, sales, forecast, rate, units, volume, amount, "
    "verbrauch, bedarf, menge, demande, demanda",
    "production": "supply, quantity, qty, rate, units, amount",
    "period": "date, day, week, month, delivery date, order date, datum, fecha",
    "label": "date, name",
    "capacity": "payload, max load, size",
    "count": "number of vehicles, number of trucks, no of vehicles, no of trucks, how many, "
    "quantity, qty, anzahl",
    "fixed_cost": "cost per trip, trip cost",
    "cost_per_distance": "cost per km, cost per mile, variable cost",
    "max_hours": "shift, shift length",
    "co2_per_distance": "co2",
    "from": "origin, from to",
    "to": "destination",
    "distance": "km, miles",
    "setting": "key, parameter, option, name",
}


def words(heading: str) -> list[str]:
    """In lower case, without accents or punctuation: "Name_ID" and "nameId" give name, id."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])
    letters = (c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", "".join(letters).casefold())


def folded(heading: str) -> str:
    return "".join(words(heading))


def names(role: str, field: str) -> list[str]:
    """A column's headings, folded, the likeliest first."""
    others = f"{_NAME}, {_ID_NAMES[role]}" if field == "id" else _OTHER_NAMES.get(field, field)
    return [folded(name) for name in (field, *others.split(", "))]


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
