"""The public benchmarks' .dat files: DIMACS, Coelho-Laporte, and Coelho-Cordeau-Laporte."""

import math
import platform
from statistics import mode
from typing import Any, NamedTuple

import numpy as np

from mmirp_core.io.decoding import decode
from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.fields import FIELDS
from mmirp_core.model.instance import FORMAT, VERSION, Instance
from mmirp_core.model.limits import check_counts
from mmirp_core.model.miles import LENGTHS
from mmirp_core.model.plan import Plan
from mmirp_core.model.schema import Record
from mmirp_core.model.wording import quoted


class _Line(NamedTuple):
    number: int
    values: list[float]


def parse_dat(content: bytes, name: str) -> Record:
    """The instance in its JSON form. The first line's length tells the three formats apart."""
    lines = _numbers(decode(content, name), name)
    head = lines[0]
    if len(head.values) not in (3, 4, 5) or not all(v >= 1 and v.is_integer() for v in head.values):
        raise InputError(
            f"{name}, line {head.number}: expected 4 positive whole numbers (DIMACS: sites, "
            "periods, capacity, vehicles) or 5 (Coelho-Laporte: customers, products, vehicles, "
            "periods, capacity) or 3 (with past demand: customers, periods, capacity)"
        )
    return {3: _dynamic, 4: _dimacs, 5: _coelho}[len(head.values)](lines, name)


def dimacs_solution(instance: Instance, plan: Plan, seconds: float) -> bytes:
    """The plan in the DIMACS challenge's solution format."""
    check_fits_dimacs(instance)
    data, evaluation = instance.arrays, evaluate(instance, plan)
    routes = {(trip.route.period, trip.route.vehicle): trip.route for trip in evaluation.trips}
    lines = []
    for period in range(1, instance.periods + 1):
        lines.append(f"Day {period}")
        for number, vehicle in enumerate(instance.vehicles, 1):
            route = routes.get((period, vehicle.id))
            stops = [
                f"{data.customer_index[stop.customer] + 1} ( {round(sum(stop.deliver.values()))} )"
                for stop in (route.stops if route else ())
            ]
            lines.append(f"Route {number}: " + " - ".join(["0", *stops, "0"]))
    cost = evaluation.cost
    at_customers = float((evaluation.stock.sum(axis=1) * data.holding_cost).sum())
    holding = (at_customers, max(cost.holding - at_customers, 0))
    lines += [str(round(cost.transport)), *(f"{part:.2f}" for part in (*holding, cost.total))]
    lines += [platform.processor() or platform.machine(), f"{seconds:.2f}"]
    return "\n".join([*lines, ""]).encode()


def check_fits_dimacs(instance: Instance) -> None:
    """Refuse an instance whose plans that format would misstate."""
    data = instance.arrays
    costs = [info for info in FIELDS["vehicles"].values() if info.unit.startswith("money")]
    others = [
        getattr(v, c.attribute) for v in instance.vehicles for c in costs if c.name not in LENGTHS
    ]
    wanted = {
        "one product": len(instance.products) == 1,
        "whole units": not data.divisible.any(),
        "no fixed costs or wages": not (data.standing_cost or np.hstack(others).any()),
        "whole transport costs": not (
            (data.cost_per_distance % 1).any() or (data.distance % 1).any()
        ),
    }
    if missing := [need for need, met in wanted.items() if not met]:
        raise InputError(f"the DIMACS solution format needs an instance with {', '.join(missing)}")


def _numbers(text: str, name: str) -> list[_Line]:
    lines, faults = [], []
    for number, line in enumerate(text.rstrip("\x1a").splitlines(), 1):
        values = [_number(word) for word in line.split()]
        for word, value in zip(line.split(), values, strict=True):
            if not math.isfinite(value):
                faults.append(Fault(f"{quoted(word)} is not a number", f"{name}, line {number}"))
        if values:
            lines.append(_Line(number, values))
    if faults or not lines:
        raise InputError(faults or f"{name} is empty")
    return lines


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan


def _check_layout(lines: list[_Line], widths: list[int], customers: int, name: str) -> None:
    """`widths` has the supplier's lines, and last a customer's."""
    faults = []
    found = len(lines) - len(widths)
    if found != customers:
        faults.append(Fault(f"announces {customers} customers, and {max(found, 0)} follow", name))
    for index, line in enumerate(lines[1:]):
        width, where = widths[min(index, len(widths) - 1)], f"{name}, line {line.number}"
        if len(line.values) != width:
            faults.append(Fault(f"needs {width} numbers and has {len(line.values)}", where))
        elif index >= len(widths) - 1 and not line.values[0].is_integer():
            faults.append(Fault(f"{line.values[0]} is not a customer's number", where))
    if faults:
        raise InputError(faults)


def _skeleton(customers: int, periods: int, products: int, vehicles: int, capacity: int) -> Record:
    check_counts(customers, periods, products, vehicles)
    return {
        "format": FORMAT,
        "version": VERSION,
        "periods": periods,
        "distance": "euclidean_rounded",
        "storage_rule": "on_delivery",
        "products": [{"id": f"P{p}"} for p in range(1, products + 1)],
        "vehicles": [{"id": f"V{k}", "capacity": capacity} for k in range(1, vehicles + 1)],
    }


def _site(number: float, x: float, y: float, **by_product: list[Any]) -> Record:
    fields = {
        field: {f"P{p}": value for p, value in enumerate(values, 1)}
        for field, values in by_product.items()
    }
    return {"id": str(int(number)), "x": x, "y": y, **fields}


def _supplier(line: _Line, repeats: int = 1) -> Record:
    _, x, y, opening, *made, cost = line.values
    return _site(0, x, y, initial_stock=[opening], production=[made * repeats], holding_cost=[cost])


def _dimacs(lines: list[_Line], name: str) -> Record:
    sites, periods, capacity, vehicles = map(int, lines[0].values)
    document = _skeleton(sites - 1, periods, 1, vehicles, capacity)
    _check_layout(lines, [6, 8], sites - 1, name)
    document["supplier"] = _supplier(lines[1], repeats=periods)
    document["customers"] = []
    for line in lines[2:]:
        number, x, y, opening, storage, safety, use, cost = line.values
        stocks = {"initial_stock": [opening], "safety_stock": [safety], "holding_cost": [cost]}
        customer = _site(number, x, y, demand=[[use] * periods], **stocks)
        document["customers"].append(customer | {"storage": storage})
    return document


def _coelho(lines: list[_Line], name: str) -> Record:
    customers, products, vehicles, periods, capacity = map(int, lines[0].values)
    document = _skeleton(customers, periods, products, vehicles, capacity)
    width = products * (periods + 2)
    _check_layout(lines, [2, width, width + 4], customers, name)

    def fields(values: list[float], flow: str) -> dict[str, list[Any]]:
        """Opening stocks, then a series for each product, and last the holding costs."""
        starts = range(products, products * (periods + 1), periods)
        return {
            "initial_stock": values[:products],
            flow: [values[start : start + periods] for start in starts],
            "holding_cost": values[-products:],
        }

    x, y = lines[1].values
    document["supplier"] = _site(0, x, y, **fields(lines[2].values, "production"))
    document["customers"] = [
        _site(number, x, y, **fields(rest, "demand")) | {"storage": rest[-products - 1]}
        for number, x, y, *rest in (line.values for line in lines[3:])
    ]
    return document


def _dynamic(lines: list[_Line], name: str) -> Record:
    """A customer's past demands, of any number, run straight on into those of the horizon."""
    customers, periods, capacity = map(int, lines[0].values)
    document = _skeleton(customers, periods, 1, 1, capacity)
    usual = mode([len(line.values) for line in lines[2:]] or [0])
    _check_layout(lines, [periods + 5, max(usual, periods + 7)], customers, name)
    document["supplier"] = _supplier(lines[1])
    document["customers"] = []
    for line in lines[2:]:
        number, x, y, opening, *used, storage, cost, lost = line.values
        flows = {"history": [used[:-periods]], "demand": [used[-periods:]]}
        stocks = {"initial_stock": [opening], "holding_cost": [cost], "shortage_cost": [lost]}
        document["customers"].append(_site(number, x, y, **flows, **stocks) | {"storage": storage})
    return document
