"""Checks that span several fields of an instance.

They read the raw JSON form and pass over values of the wrong type, which the schema reports.
That way one message holds faults of both kinds.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from mmirp_core.model.errors import Fault, FieldPath
from mmirp_core.model.fields import fields_where
from mmirp_core.model.limits import size_faults
from mmirp_core.model.schema import BY_PERIOD, fault_at, whole
from mmirp_core.model.wording import nearest, quoted

Raw = Mapping[str, Any]
Found = Iterator[tuple[FieldPath, str]]

_BY_PRODUCT = fields_where(lambda info: info.by_product)
_PERIOD_LISTS = fields_where(lambda info: info.kind == "periods")
_COORDINATES = {
    "euclidean": ("x", "y"),
    "euclidean_rounded": ("x", "y"),
    "great_circle": ("lat", "lon"),
}


def oversize_faults(data: Raw) -> list[Fault]:
    customers, products, vehicles = (
        len(_list(data.get(name))) for name in ("customers", "products", "vehicles")
    )
    return size_faults(customers, _periods(data) or 0, products, vehicles)


def consistency_faults(data: Raw) -> list[Fault]:
    checks = (_ids, _products, _horizon, _coordinates, _matrix, _shifts, _supplier)
    return [fault_at(data, path, problem) for check in checks for path, problem in check(data)]


def _list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else []


def _mapping(value: Any) -> Raw:
    return value if isinstance(value, Mapping) else {}


def _periods(data: Raw) -> int | None:
    periods = whole(data.get("periods"))
    return periods if type(periods) is int and periods > 0 else None


def _records(data: Raw, name: str) -> list[tuple[FieldPath, Raw]]:
    rows = enumerate(_list(data.get(name)))
    return [((name, index), row) for index, row in rows if isinstance(row, Mapping)]


def _sites(data: Raw) -> list[tuple[FieldPath, Raw]]:
    supplier = data.get("supplier")
    first: list[tuple[FieldPath, Raw]] = (
        [(("supplier",), supplier)] if isinstance(supplier, Mapping) else []
    )
    return first + _records(data, "customers")


def _product_ids(data: Raw) -> set[str]:
    return {p["id"] for _, p in _records(data, "products") if isinstance(p.get("id"), str)}


def _ids(data: Raw) -> Found:
    for name in ("products", "vehicles", "customers"):
        if data.get(name) in ([], ()):
            yield (name,), "must list at least one"
        first_use: dict[str, int] = {}
        for path, record in _records(data, name):
            if isinstance(record.get("id"), str):
                number = int(path[1]) + 1
                first = first_use.setdefault(record["id"], number)
                if first != number:
                    yield (*path, "id"), f"is used twice, by {name} {first} and {number}"


def _products(data: Raw) -> Found:
    known = _product_ids(data)
    suggestions: dict[str, str] = {}
    for path, site in _sites(data) if known else []:
        for name in _BY_PRODUCT:
            for product in _mapping(site.get(name)):
                if isinstance(product, str) and product not in known:
                    if product not in suggestions:
                        suggestions[product] = quoted(nearest(product, sorted(known)))
                    problem = f"no such product; the nearest is {suggestions[product]}"
                    yield (*path, name, product), problem


def _horizon(data: Raw) -> Found:
    periods = _periods(data)
    if periods is None:
        return
    series: list[tuple[FieldPath, Any]] = [(("period_labels",), data.get("period_labels") or None)]
    for path, record in _sites(data) + _records(data, "vehicles"):
        for name, value in record.items():
            if name in BY_PERIOD:
                series.append(((*path, name), None if name in _BY_PRODUCT else value))
                series += [((*path, name, p), row) for p, row in _mapping(value).items()]
            for index, period in enumerate(
                map(whole, _list(value)) if name in _PERIOD_LISTS else ()
            ):
                if type(period) is int and not 1 <= period <= periods:
                    yield (*path, name, index), f"period {period} is outside 1 to {periods}"
    for path, values in series:
        if isinstance(values, list | tuple) and len(values) != periods:
            yield path, f"needs {periods} values, one a period, and has {len(values)}"


def _coordinates(data: Raw) -> Found:
    kind = str(data.get("distance", "euclidean"))
    for path, site in _sites(data):
        for pair in (("x", "y"), ("lat", "lon")):
            missing = [name for name in pair if site.get(name) is None]
            if _COORDINATES.get(kind) == pair:
                hint = '; for lat and lon, set distance to "great_circle"'
                hint = hint if pair == ("x", "y") and "lat" in site else ""
                for name in missing:
                    yield (*path, name), f"is missing, and distance {quoted(kind)} needs it{hint}"
            elif len(missing) == 1:
                yield (*path, missing[0]), f"is missing; {pair[0]} and {pair[1]} come together"


def _matrix(data: Raw) -> Found:
    matrix, kind = data.get("distance_matrix"), data.get("distance", "euclidean")
    if kind != "matrix":
        if matrix is not None:
            yield ("distance_matrix",), f'is used only with distance "matrix", not {quoted(kind)}'
    elif matrix is None:
        yield ("distance_matrix",), 'is missing, and distance "matrix" needs it'
    elif isinstance(matrix, list | tuple) and _list(data.get("customers")):
        sites = len(data["customers"]) + 1
        if len(matrix) != sites:
            problem = f"needs {sites} rows (the supplier, then the customers) and has {len(matrix)}"
            yield ("distance_matrix",), problem
        for index, row in enumerate(matrix):
            if isinstance(row, list | tuple) and len(row) != sites:
                yield ("distance_matrix", index), f"needs {sites} values and has {len(row)}"


def _shifts(data: Raw) -> Found:
    for path, vehicle in _records(data, "vehicles"):
        if vehicle.get("max_hours") is not None and vehicle.get("speed") is None:
            yield (*path, "speed"), "is missing, and max_hours needs it"


def _supplier(data: Raw) -> Found:
    supplier = _mapping(data.get("supplier"))
    unlimited = _product_ids(data) - set(_mapping(supplier.get("production")))
    for name in ("initial_stock", "holding_cost"):
        for product, value in _mapping(supplier.get(name)).items():
            if value and product in unlimited:
                problem = (
                    f"{quoted(value)} would have no effect, as the product is unlimited; "
                    "list its production (zeros will do) to limit it"
                )
                yield ("supplier", name, product), problem
