"""The tables and their columns, which follow from the model's table of fields."""

import re
import unicodedata

from mmirp_core.model import fields as model
from mmirp_core.model.field_table import FieldInfo

VERSION = 1
IGNORE, SERIES = "ignore", "by_period"  # a column that is not read; one that is a period

DASHES = ("-", "–", "—")  # how an accounting format shows 0
COORDINATES = ("x", "y", "lat", "lon")
FLOWS = {"demand": "customers", "production": "supplier"}  # a table by period, and whose it is

_TOP = model.FIELDS["instance"]
_OF_PARTS = {name: info for part in model.PARTS for name, info in model.FIELDS[part].items()}
INFO = {**_TOP, **_OF_PARTS} | {
    "count": FieldInfo("Count", "How many vehicles the row stands for."),
    "version": FieldInfo("Version", "Of this layout; leave it as it is."),
}
_WHOLE_TABLES = ("records", "matrix", "labels")
SETTINGS = (*(name for name, info in _TOP.items() if info.kind not in _WHOLE_TABLES), "version")
MATRICES = {name.replace("_matrix", "s"): name for name in _TOP if _TOP[name].kind == "matrix"}


def _columns(part: str, by_product: bool = False) -> tuple[str, ...]:
    names = [n for n, i in model.FIELDS[part].items() if i.by_product == by_product]
    last = ("closed", "must_visit", "holding_cost")  # where version 1 has always had them
    return tuple(sorted((name for name in names if name not in FLOWS), key=last.__contains__))


STOCKS = _columns("customers", by_product=True)
# The columns that are written, in order. Demand and production then have one for each period.
COLUMNS = {
    "customers": _columns("customers"),
    "demand": ("customer", "product", *STOCKS),
    **{part: _columns(part) for part in ("products", "vehicles", *model.PARTS)},
    "production": ("product", *_columns("supplier", by_product=True)),
    **dict.fromkeys(MATRICES, ("from",)),
    "periods": ("period", "label"),
    "settings": ("setting", "value", "meaning"),
}
# The columns that can be read. One sheet may hold the customers and their demand.
FIELDS = COLUMNS | {
    "customers": (*COLUMNS["customers"], "product", *STOCKS, "demand", "period", SERIES),
    **{role: (*COLUMNS[role], role, "period", SERIES) for role in FLOWS},
    "vehicles": (*COLUMNS["vehicles"], "count"),
    **dict.fromkeys(MATRICES, ("from", "to", "distance")),
}
NUMBERS = {name for name, i in _OF_PARTS.items() if "number" in i.kind or i.kind == "series"}
NUMBERS |= {"count", "distance", SERIES}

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
    "period": "date, day, week, month, delivery date, order date, datum, fecha",
    "label": "date, name",
    "count": "number of vehicles, number of trucks, no of vehicles, no of trucks, how many, "
    "quantity, qty, anzahl",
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
    others = _OTHER_NAMES.get(field) or (field in INFO and INFO[field].names) or field
    if field == "id":
        others = f"{_NAME}, {_ID_NAMES.get(role, role.removesuffix('s'))}"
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
