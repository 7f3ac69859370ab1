"""Checks that span several fields of an instance.

They read the raw JSON form and pass over values of the wrong type, which the schema reports.
That way one message holds faults of both kinds.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from mmirp_core.model.errors import Fault, FieldPath
from mmirp_core.model.fields import OF_STOCK, PERIOD_LISTS, TIMED, VISIT_DUE, fields_where
from mmirp_core.model.limits import size_faults
from mmirp_core.model.rules import PLAIN_NAMES
from mmirp_core.model.schema import BY_PERIOD, fault_at, whole
from mmirp_core.model.wording import nearest, quoted

Raw = Mapping[str, Any]
Found = Iterator[tuple[FieldPath, str]]

_BY_PRODUCT = fields_where(lambda info: info.by_product)
_PRICES = ("shortage_cost", "low_stock_cost")
_COORDINATES = {
    "euclidean": ("x", "y"),
    "euclidean_rounded": ("x", "y"),
    "great_circle": ("lat", "lon"),
}


def without_stock(customer: Raw) -> dict[str, Any]:
    """Of a customer's JSON form, what a will-call customer can have too."""
    barred = (*OF_STOCK, "ledger", "gauge_when_full", VISIT_DUE)
    return {name: value for name, value in customer.items() if name not in barred}


def oversize_faults(data: Raw) -> list[Fault]:
    customers, products, vehicles = (
        len(_list(data.get(name))) for name in ("customers", "products", "vehicles")
    )
    customers = max(customers, len(_list(data.get("depots"))))  # each is a row of the matrix too
    return size_faults(customers, _periods(data) or 0, products, vehicles)


def consistency_faults(data: Raw) -> list[Fault]:
    checks = [_ids, _products, _horizon, _coordinates, _matrices]
    checks += [_clocks, _depots, _names, _low_stock, _orders]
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
    supplier, others = data.get("supplier"), _records(data, "customers") + _records(data, "depots")
    return [(("supplier",), supplier), *others] if isinstance(supplier, Mapping) else others


def _product_ids(data: Raw) -> set[str]:
    return {p["id"] for _, p in _records(data, "products") if isinstance(p.get("id"), str)}


def _ids(data: Raw) -> Found:
    for name in ("products", "vehicles", "customers", "depots"):
        if data.get(name) in ([], ()) and name != "depots":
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
        stated: list[tuple[FieldPath, Any]] = [((name,), site.get(name)) for name in _BY_PRODUCT]
        stated += [
            ((*at, "deliver"), order.get("deliver")) for at, order in _records(site, "orders")
        ]
        for place, by_product in stated:
            for product in _mapping(by_product):
                if isinstance(product, str) and product not in known:
                    if product not in suggestions:
                        suggestions[product] = quoted(nearest(product, sorted(known)))
                    problem = f"no such product; the nearest is {suggestions[product]}"
                    yield (*path, *place, product), problem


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
            listed = map(whole, _list(value)) if name in PERIOD_LISTS else ()
            for index, period in enumerate(listed):
                if type(period) is int and not 1 <= period <= periods:
                    yield (*path, name, index), f"period {period} is outside 1 to {periods}"
    for path, trip in _records(data, "locked"):
        if type(period := whole(trip.get("period"))) is int and not 1 <= period <= periods:
            yield path, f"period {period} is outside 1 to {periods}; lift this lock first"
    for path, values in series:
        if isinstance(values, list | tuple) and len(values) != periods:
            yield path, f"needs {periods} values, one a period, and has {len(values)}"


def _coordinates(data: Raw) -> Found:
    kind = str(data.get("distance", "euclidean"))
    for path, site in _sites(data):
        for pair in (("x", "y"), ("lat", "lon")):
            missing = [name for name in pair if site.get(name) is None]
            if _COORDINATES.get(kind) == pair:
                hint = '; to use latitude and longitude, set distance to "great_circle"'
                hint = hint if pair == ("x", "y") and "lat" in site else ""
                for name in missing:
                    yield (*path, name), f"is missing, and distances are measured from it{hint}"
            elif len(missing) == 1:
                yield (*path, missing[0]), "is missing; a position needs both its coordinates"


def _matrices(data: Raw) -> Found:
    roads, kind = data.get("distance_matrix"), data.get("distance", "euclidean")
    if kind != "matrix" and roads is not None:
        yield ("distance_matrix",), f'is used only with distance "matrix", not {quoted(kind)}'
    elif kind == "matrix" and roads is None:
        yield ("distance_matrix",), "is missing, and the distances are to be taken from it"
    depots = len(_list(data.get("depots")))
    sites = 1 + len(_list(data.get("customers"))) + depots
    order = "the supplier, then the customers" + ", then the depots" * bool(depots)
    for name in ("distance_matrix", "duration_matrix") if sites > 1 + depots else ():
        matrix = data.get(name)
        if isinstance(matrix, list | tuple) and len(matrix) != sites:
            yield (name,), f"needs {sites} rows ({order}) and has {len(matrix)}"
        for index, row in enumerate(_list(matrix)):
            if isinstance(row, list | tuple) and len(row) != sites:
                yield (name, index), f"needs {sites} values and has {len(row)}"
    for a, row in enumerate(map(_list, _list(data.get("duration_matrix")))):
        lengths = _list(_list(roads)[a]) if a < len(_list(roads)) else []
        for b, hours in enumerate(row) if None in row else ():
            if hours is None and a != b and lengths[b : b + 1] != [None]:
                yield ("duration_matrix", a, b), "needs a time, as there is a road"


def _clocks(data: Raw) -> Found:
    of_sites = {name for _, site in _records(data, "customers") for name in TIMED if site.get(name)}
    for path, vehicle in _records(data, "vehicles") if data.get("duration_matrix") is None else ():
        rules = [PLAIN_NAMES[name] for name in TIMED if vehicle.get(name) or name in of_sites]
        if rules and vehicle.get("speed") is None:
            yield (
                (*path, "speed"),
                f"is missing, and {rules[0]} need it or a table of driving times",
            )


def _depots(data: Raw) -> Found:
    supplier = _mapping(data.get("supplier"))
    for path, depot in [(("supplier",), supplier), *_records(data, "depots")]:
        if depot is not supplier and depot.get("id", 0) == supplier.get("id"):
            yield (*path, "id"), "is the supplier's too"
        unlimited = _product_ids(data) - set(_mapping(depot.get("production")))
        for name in ("initial_stock", "holding_cost"):
            for product, value in _mapping(depot.get(name)).items():
                if value and product in unlimited:
                    problem = (
                        f"{quoted(value)} would have no effect, as the product is unlimited; "
                        "list its production (zeros will do) to limit it"
                    )
                    yield (*path, name, product), problem


def _names(data: Raw) -> Found:
    """A vehicle's depot and a customer's vehicles exist."""

    def unknown(name: Any, noun: str, records: list[Raw]) -> Iterator[str]:
        known = [record["id"] for record in records if isinstance(record.get("id"), str)]
        if isinstance(name, str) and known and name not in known:
            near = quoted(nearest(name, known))
            yield f"no {noun} is called {quoted(name)}; the nearest is {near}"

    depots = [_mapping(data.get("supplier")), *(depot for _, depot in _records(data, "depots"))]
    fleet = [vehicle for _, vehicle in _records(data, "vehicles")]
    for path, vehicle in _records(data, "vehicles"):
        for problem in unknown(vehicle.get("depot"), "depot", depots):
            yield (*path, "depot"), problem
    checked = set()
    for path, customer in _records(data, "customers"):
        for name in _list(customer.get("vehicles")):
            if isinstance(name, str) and name not in checked:
                checked.add(name)
                for problem in unknown(name, "vehicle", fleet):
                    yield (*path, "vehicles"), problem


def _low_stock(data: Raw) -> Found:
    for path, customer in _records(data, "customers"):
        for product, value in _mapping(customer.get("low_stock_cost")).items():
            if value and product not in _mapping(customer.get("shortage_cost")):
                problem = "would have no effect: without a shortage cost, stock may never be low"
                yield (*path, "low_stock_cost", product), problem


def _orders(data: Raw) -> Found:
    # A least-shortage copy ranks the orders that it may miss by such prices.
    barred = [n for n in OF_STOCK if n not in _PRICES or data.get("least_shortage") is None]
    for path, customer in _records(data, "customers"):
        for name in barred if customer.get("orders") is not None else ():
            if customer.get(name):
                yield (*path, name), "cannot go with orders: a will-call customer gets only those"
        spans = []
        for place, order in _records(customer, "orders"):
            first, last = whole(order.get("from", 1)), whole(order.get("by"))
            if isinstance(units := order.get("deliver"), Mapping) and not any(units.values()):
                yield (*path, *place, "deliver"), "must ask for something"
            if type(first) is type(last) is int and first > last:
                yield (*path, *place, "by"), f"is period {last}, before its first period, {first}"
            elif type(first) is type(last) is int:
                spans.append((first, last, place))
        for (_, last, other), (first, _, place) in pairwise(sorted(spans)):
            if first <= last:
                problem = (
                    f"overlaps order {int(other[1]) + 1} in period {first}; make them one order, "
                    "or give each its own periods"
                )
                yield (*path, *place), problem
