"""How large a model would be, from counts alone, and the refusal of one that is too large."""

from typing import NamedTuple

import numpy as np

from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.solvers.exact.corridor import Corridor
from mmirp_core.solvers.exact.strong import is_symmetric, vehicle_types

FORMULATIONS = ("strong", "paper")
MOST_VARIABLES, MOST_COEFFICIENTS = 1_000_000, 6_000_000
MOST_EXAMINED = 1_000  # customers; beyond this, looking at the distances would itself take long


class Size(NamedTuple):
    variables: int
    coefficients: int

    @property
    def allowed(self) -> bool:
        return self.variables <= MOST_VARIABLES and self.coefficients <= MOST_COEFFICIENTS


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


def model_size(instance: Instance, formulation: str, complete: bool = True) -> Size:
    """`complete=False` is for the strong formulation before its flows are added."""
    data = instance.arrays
    customers, _, products = data.demand.shape
    arcs, cells = customers * (customers + 1), data.demand.size
    flows = int(data.must_visit.any(axis=0).sum())
    if formulation == "paper":
        routes = int(data.available.sum())
        variables = routes * arcs * (1 + products) + flows * arcs + 2 * cells
        return Size(variables, routes * arcs * (5 + 5 * products) + 4 * flows * arcs + 5 * cells)

    types = vehicle_types(data)
    counts = np.array([np.bincount(types, free) for free in data.available.T])  # T, types
    with_shift = np.bincount(types, np.isfinite(data.max_hours)) > 0
    fleets, shifts = int((counts > 0).sum()), int((counts > 0)[:, with_shift].sum())
    timed = int((counts > 1)[:, with_shift].sum())
    flows = flows + instance.periods + timed if complete else 0
    halved = instance.distance != "matrix" or (
        customers <= MOST_EXAMINED and is_symmetric(data.distance)
    )
    roads = arcs // (1 + halved)
    size = Size(
        fleets * (roads + 2 * customers) + flows * arcs + 2 * cells,
        (2 * fleets + shifts) * roads
        + complete * (fleets + 2 * timed) * arcs
        + 3 * flows * arcs
        + 7 * fleets * customers
        + 8 * cells,
    )
    if not size.allowed:
        return size
    corridor = Corridor(data)
    lengths = np.concatenate([corridor.may_last(t).sum(axis=1) for t in range(instance.periods)])
    covered = int((lengths * (lengths + 1) // 2).sum())
    return Size(size.variables + int(lengths.sum()), size.coefficients + covered * (products + 1))
