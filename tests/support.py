"""Instances and helpers that several test files use."""

import csv
import io
import zipfile
from pathlib import Path

import numpy as np
import pytest

from mmirp_app.cli import main
from mmirp_core import Instance, Plan, Route, Stop, read_instance

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "data" / "cases"
with (CASES / "expected.csv").open(newline="") as file:
    OPTIMA = {
        row["instance"]: float(row["optimum"]) for row in csv.DictReader(file) if row["optimum"]
    }


def case(name):
    return read_instance(CASES / f"{name}.json")


def teaching_example():
    return read_instance(ROOT / "sample_instances" / "teaching-example.json")


def document(*, customer=(), vehicle=(), **top):
    """One customer, 5 away, who uses 10 a period. Arguments add or replace fields."""
    return {
        "format": "mmirp-instance",
        "version": 1,
        "periods": 2,
        "products": [{"id": "A"}],
        "supplier": {"id": "Depot", "x": 0, "y": 0},
        "vehicles": [{"id": "V1", "capacity": 100, **dict(vehicle)}],
        "customers": [{"id": "Mill", "x": 3, "y": 4, "demand": {"A": [10, 10]}, **dict(customer)}],
        **top,
    }


def mill(**changes):
    return Instance.from_dict(document(**changes))


def two_mills(demand, **customer):
    first = document(customer={"demand": {"A": demand}, **customer})["customers"][0]
    return [first, first | {"id": "Inn"}]


def mill_plan(*units):
    """V1 brings Mill these units of A, by period; None is no trip."""
    trips = [(t + 1, q) for t, q in enumerate(units) if q is not None]
    return Plan(tuple(Route(t, "V1", (Stop("Mill", {"A": q}),)) for t, q in trips))


def random_instance(seed, customers=None, periods=None, products=None):
    """A small instance with a random mix of every rule. Some have no plan."""
    rng = np.random.default_rng(seed)
    customers = customers or int(rng.integers(1, 8))
    periods = periods or int(rng.integers(1, 6))
    names = ["A", "B", "C"][: products or rng.integers(1, 4)]
    weights = rng.choice([0.5, 1, 1, 2, 0.3], len(names))
    unit = {name: rng.choice([1, 1, 1, 0.35]) for name in names}
    typical = float(10 * weights @ list(unit.values()))

    def sometimes(chance, **fields):
        return fields if rng.random() < chance else {}

    def some_periods(chance, first=1):
        return [t for t in range(first, periods + 1) if rng.random() < chance]

    def amounts(most):
        return {name: float(rng.integers(most) * unit[name]) for name in names}

    def customer(i):
        closed = some_periods(0.15, first=2)
        return {
            "id": f"C{i}",
            "x": int(rng.integers(20)),
            "y": int(rng.integers(20)),
            "demand": {n: (rng.integers(0, 20, periods) * unit[n]).tolist() for n in names},
            "holding_cost": {name: round(rng.uniform(0, 0.4), 2) for name in names},
            "closed": closed,
            "must_visit": [t for t in some_periods(0.1) if t not in closed],
            **sometimes(0.7, storage=round(typical * rng.uniform(2.2, 4), 1)),
            **sometimes(0.4, initial_stock=amounts(20)),
            **sometimes(0.3, safety_stock=amounts(4)),
            **sometimes(0.5, service_hours=0.5),
        }

    fleet = int(rng.integers(1, 4))
    vehicles = [
        {
            "id": f"V{k}",
            "capacity": round(typical * (1.2 + customers / fleet * rng.uniform(0.8, 1.8)), 1),
            "fixed_cost": rng.integers(0, 20, periods).tolist() if rng.random() < 0.5 else 5,
            "cost_per_distance": round(rng.uniform(0.5, 1.5), 2),
            "unavailable": some_periods(0.12, first=2),
            **sometimes(0.4, speed=10, max_hours=round(rng.uniform(4.5, 9), 1)),
        }
        for k in range(fleet)
    ]
    supplier = {"id": "S", "x": 10, "y": 10} | sometimes(
        0.5,
        production={"A": (rng.uniform(9, 14, periods) * customers * unit["A"]).round(1).tolist()},
        initial_stock={"A": 5 * customers},
        holding_cost={"A": 0.2},
    )
    matrix = rng.uniform(1, 20, (customers + 1, customers + 1)).round(1).tolist()
    return Instance.from_dict(
        document(
            name=f"random-{seed}",
            periods=periods,
            products=[{"id": n, "weight": w} for n, w in zip(names, weights.tolist(), strict=True)],
            supplier=supplier,
            vehicles=vehicles,
            customers=[customer(i) for i in range(customers)],
            storage_rule=str(rng.choice(["end_of_period", "on_delivery"])),
            **sometimes(0.4, distance="matrix", distance_matrix=matrix),
        )
    )


SHOP = {"id": "Shop", "x": 1, "y": 1, "demand": {"A": [1, 2], "B": [5, 5]}, "storage": 50}
MATRIX = {"distance": "matrix", "distance_matrix": [[0, 1, 2], [3, 0, 4], [5, 6, 0]]}


def two_shops(**top):
    data = document(
        products=[{"id": "A"}, {"id": "B"}],
        customer={"holding_cost": {"A": 0.1}, "safety_stock": {"A": 4}},
        vehicle={"fixed_cost": 10, "co2_per_distance": 2},
        **top,
    )
    data["customers"].append(SHOP)
    data["vehicles"].append({"id": "V2", "capacity": 40})
    return Instance.from_dict(data)


def status(line, *more):
    """The exit status of an `mmirp` command."""
    with pytest.raises(SystemExit) as ended:
        main([*line.split(), *map(str, more)])
    return ended.value.code


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def parse_instance(content, name):
    return read_instance([(name, content)], notes=[])
