"""How large a model would be, from counts alone, and the refusal of one that is too large."""

from typing import NamedTuple

import numpy as np

from mmirp_core.model.arrays import Arrays
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.solvers.exact import kinds
from mmirp_core.solvers.exact.corridor import Corridor
from mmirp_core.solvers.exact.formulation import counted_visits

FORMULATIONS = ("strong", "paper")
MOST_VARIABLES, MOST_COEFFICIENTS = 1_000_000, 6_000_000
MOST_QUICK, MOST_POOLED = 10_000, 200_000  # variables
MOST_SOON_PROVEN = 5  # customers
MOST_EXAMINED = 1_000  # customers; beyond this, looking at the distances would itself take long


class Size(NamedTuple):
    variables: int
    coefficients: int

    @property
    def allowed(self) -> bool:
        return self.variables <= MOST_VARIABLES and self.coefficients <= MOST_COEFFICIENTS

    def plus(self, other: "Size") -> "Size":
        return Size(self.variables + other.variables, self.coefficients + other.coefficients)


def check_size(instance: Instance, formulation: str) -> None:
    """Raises InputError for an unknown formulation, or a model too large to build."""
    if formulation not in FORMULATIONS:
        raise InputError(f"the formulation must be one of {', '.join(FORMULATIONS)}")
    size = model_size(instance, formulation)
    if not size.allowed:
        raise InputError(
            f"The {formulation} model of this instance would have about {size.variables:,} "
            f"variables and {size.coefficients:,} coefficients, and the limits are "
            f"{MOST_VARIABLES:,} and {MOST_COEFFICIENTS:,}. Use the hybrid method with a lower "
            "bound, or fewer customers, periods or kinds of vehicle."
        )


def pooling_pays(instance: Instance) -> bool:
    """Whether the pooled model can be built, and the strong one's LPs are far slower."""
    data, strong = instance.arrays, model_size(instance, "strong", complete=False)
    if instance.periods == 1 or strong.variables <= MOST_QUICK:
        return False
    types = kinds.vehicle_types(data, by_compartments=False).max() + 1
    spans = data.closed.size * instance.periods // 2
    if types * len(data.demand) ** 2 // 2 + 2 * data.demand.size + spans > MOST_POOLED:
        return False
    plain = kinds.vehicle_types(data).max() == 0 and kinds.is_reversible(data)
    return not (plain and strong.allowed)


def listing_pays(instance: Instance) -> bool:
    """Arcs blur which type carries a load, and which trip takes the hours."""
    data = instance.arrays
    mixed = kinds.vehicle_types(data, by_compartments=False).max() > 0
    return len(data.demand) > MOST_SOON_PROVEN and bool(mixed or data.longest_shift[0] < np.inf)


def model_size(instance: Instance, formulation: str, complete: bool = True) -> Size:
    """`complete=False` is for the strong formulation before its flows are added."""
    data = instance.arrays
    customers, _, products = data.demand.shape
    arcs, cells = customers * (customers + 1), data.demand.size
    flows = int(counted_visits(data).any(axis=0).sum())
    if formulation == "paper":
        routes = int(data.available.sum())
        variables = routes * arcs * (1 + products) + flows * arcs + 2 * cells
        return Size(variables, routes * arcs * (5 + 5 * products) + 4 * flows * arcs + 5 * cells)

    types = kinds.vehicle_types(data)
    counts = np.array([np.bincount(types, free) for free in data.available.T])  # T, types
    with_shift = np.bincount(types, np.isfinite(data.longest_shift)) > 0
    clocked = np.bincount(types, kinds.needs_clock(data)) > 0
    fleets, shifts = int((counts > 0).sum()), int((counts > 0)[:, with_shift].sum())
    timed = int((counts > 1)[:, with_shift & ~clocked].sum())
    loads = 1 + int(np.isfinite(data.volume_capacity).any())
    flows = flows + loads * instance.periods + timed if complete else 0
    if instance.distance != "matrix" and instance.duration_matrix is None:
        halved = not clocked.any()
    else:
        halved = customers <= MOST_EXAMINED and kinds.is_reversible(data)
    roads = arcs // (1 + halved)
    size = Size(
        fleets * (roads + 2 * customers) + flows * arcs + 2 * cells,
        (2 * fleets + shifts) * roads
        + complete * (loads * fleets + 2 * timed) * arcs
        + 3 * flows * arcs
        + 7 * fleets * customers
        + 8 * cells,
    )
    size = size.plus(_stock_and_loads(data, fleets))
    if complete:
        size = size.plus(_slots(data, int((counts > 0)[:, clocked].sum())))
        counted = counted_visits(data).sum(axis=0)  # each fleet's arcs limit and use that flow
        size = size.plus(
            Size(0, int((counts > 0).sum(1) @ (counted * customers + (counted > 0) * arcs)))
        )
    if not size.allowed:
        return size
    corridor = Corridor(data)
    lengths = np.concatenate([corridor.may_last(t).sum(axis=1) for t in range(instance.periods)])
    covered = int((lengths * (lengths + 1) // 2).sum())
    return size.plus(Size(int(lengths.sum()), covered * (products + 1)))


def _stock_and_loads(data: Arrays, fleets: int) -> Size:
    customers, periods, products = data.demand.shape
    at_risk, low = int(data.may_run_out.sum()), np.count_nonzero(data.low_stock_cost)
    tanks = int(np.isfinite(data.tanks).sum())
    units = kinds.loads_by_product(data) * fleets * customers * products
    return Size(
        int(2 * periods * (at_risk + low) + units),
        int(periods * (9 * at_risk + 6 * low + tanks) + 3 * units)
        + 2 * fleets * int(np.count_nonzero(data.min_delivery)),
    )


def _slots(data: Arrays, clocked_fleets: int) -> Size:
    customers, _, products = data.demand.shape
    trips = data.available.sum(axis=1) * kinds.most_trips(data)
    clocked, divided = kinds.needs_clock(data), kinds.has_compartments(data)
    stops = customers * int(trips[clocked | divided].sum())
    loads = products * int(
        trips @ [len(each) + customers * bool(each) for each in data.compartments]
    )
    clock = 10 * customers * int(trips[clocked].sum()) + 3 * clocked_fleets * customers**2
    return Size(
        2 * stops + loads + clocked_fleets * customers,
        (3 * customers + 2) * stops + 3 * loads + clock,
    )
