"""Random instances on the paper's 20 × 20 grid."""

import itertools
import math
from typing import Any

import numpy as np

from mmirp_core.model.errors import Fault, InputError
from mmirp_core.model.instance import Instance, instance_of
from mmirp_core.model.limits import MOST, size_faults
from mmirp_core.model.wording import quoted

GRID = 20
LARGEST_DEMAND = 50
FIXED_COST = 10

# Table 1, by number of products: weights, vehicle capacity per customer, storage.
TABLE_1 = {2: ((1, 2), 50, 300), 5: ((0.25, 0.75, 1, 1.5, 2.5), 100, 500)}
PAPER_SHAPES = tuple(
    {"customers": customers, "periods": periods, "vehicles": vehicles, "products": products}
    for products, customers, periods, vehicles in itertools.product(
        TABLE_1, (5, 10, 20, 30), (5, 7), (3, 5)
    )
)


def generate(
    customers: int = 10,
    periods: int = 5,
    vehicles: int = 3,
    products: int = 2,
    *,
    seed: int = 1,
    mixed_fleet: bool = False,
) -> Instance:
    """An instance that always has a plan. docs/method.md gives the distributions."""
    counts = dict(zip(MOST, (customers, periods, products, vehicles), strict=True))
    if faults := argument_faults(counts, seed):
        raise InputError(faults)
    rng = np.random.default_rng(seed)
    weights, capacity_per_customer, storage = _product_preset(products)
    names = [f"P{p + 1}" for p in range(products)]
    places = rng.uniform(0, GRID, (customers, 2)).round(2).tolist()
    holding = np.maximum(rng.normal(0.1, 0.02, (customers, products)), 0.01).round(3).tolist()
    demand = rng.integers(1, LARGEST_DEMAND + 1, (customers, products, periods))

    sizes = np.linspace(0.6, 1.4, vehicles) if mixed_fleet and vehicles > 1 else np.ones(vehicles)
    # Table 1's capacity is meant for 3 to 5 vehicles: a larger fleet shares what 5 would carry.
    capacity = customers * capacity_per_customer * min(1, 5 / vehicles)
    loads = np.einsum("ipt,p->ti", demand, np.array(weights, dtype=float))
    while not all(_fits(period, np.ceil(capacity * sizes)) for period in loads):
        capacity *= 1.1

    label = f"p{products}-n{customers}-t{periods}-v{vehicles}-s{seed}"
    return instance_of(
        name=label + ("-mixed" if mixed_fleet else ""),
        periods=periods,
        products=[{"id": n, "weight": w} for n, w in zip(names, weights, strict=True)],
        supplier={"id": "Supplier", "x": GRID / 2, "y": GRID / 2},
        vehicles=[_vehicle(k, capacity, size) for k, size in enumerate(sizes.tolist())],
        customers=[
            {
                "id": f"C{i + 1}",
                "x": x,
                "y": y,
                "storage": storage,
                "holding_cost": dict(zip(names, holding[i], strict=True)),
                "demand": dict(zip(names, demand[i].tolist(), strict=True)),
            }
            for i, (x, y) in enumerate(places)
        ],
    )


def argument_faults(counts: dict[str, int], seed: int, seed_name: str = "seed") -> list[Fault]:
    wanted = [(name, count, 1) for name, count in counts.items()] + [(seed_name, seed, 0)]
    faults = [
        Fault(f"must be a whole number of at least {least} (got {quoted(value)})", name)
        for name, value, least in wanted
        if type(value) is not int or value < least
    ]
    return faults or size_faults(**counts)


def _product_preset(products: int) -> tuple[tuple[float, ...], float, float]:
    """Table 1's column, or for other counts its five weights in turn with room in proportion."""
    if products in TABLE_1:
        return TABLE_1[products]
    weights = tuple(itertools.islice(itertools.cycle((1, 2.5, 0.25, 1.5, 0.75)), products))
    return weights, math.ceil(sum(weights) * 100 / 6), math.ceil(sum(weights) * 100)


def _fits(loads: np.ndarray, capacities: np.ndarray) -> bool:
    """Whether one period's demand fits the fleet, largest first."""
    room = capacities.copy()
    if loads.sum() + len(room) * loads.max() <= room.sum():  # no vehicle can waste more than that
        return True
    for load in np.sort(loads)[::-1]:
        k = np.argmax(room >= load)
        if room[k] < load:
            return False
        room[k] -= load
    return True


def _vehicle(k: int, capacity: float, size: float) -> dict[str, Any]:
    """A larger vehicle costs more, but less than in proportion."""
    return {
        "id": f"V{k + 1}",
        "capacity": math.ceil(capacity * size),
        "fixed_cost": round(FIXED_COST * size**0.7, 1),
        "cost_per_distance": round(size**0.4, 2),
    }
