"""Whether any matrix can be a valid plan, for when repair has found none.

The matrix ships whole periods of demand, so it can fail on an instance that has a plan.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from mmirp_core.model.arrays import Arrays
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.solvers.maga.chromosome import Chromosome, RowRules

ADVICE = (
    "MAGA's matrix ships only whole periods of demand. The other methods can ship part of one, "
    "though the instance may have no plan at all."
)
MOST_CHOICES = 20_000
MOST_SECONDS = 0.8  # HiGHS is not interrupted here, and Stop must answer soon


def check_rows(instance: Instance, rows: RowRules) -> None:
    if customers := rows.inexpressible():
        causes = [
            f"No visit pattern serves {instance.customers[i].id}: some period's demand is more "
            "than a vehicle can bring, or the store can take, in one delivery."
            for i in customers
        ]
        raise NoPlanError("not_expressible", [*causes, ADVICE])


def find_loadable(data: Arrays, rows: RowRules) -> Chromosome | None:
    """A matrix whose loads fit the vehicles and the supplier, routes aside; None if undecided.

    Each row is a path of arcs (visit in t on vehicle k, next visit in u). Raises NoPlanError
    if there are no such paths.
    """
    (customers, periods), vehicles = data.closed.shape, len(data.capacity)
    if (rows.next_due - np.arange(periods)).sum() * vehicles > MOST_CHOICES:
        return None
    reaches = data.least_hours <= data.max_hours + TOLERANCE
    arcs = [(i, -1, u, 0) for i in range(customers) for u in range(rows.first_due[i] + 1)]
    arcs += [
        (i, t, u, k)
        for i, t in np.argwhere(rows.viable[:, :-1]).tolist()
        for u in range(t + 1, rows.next_due[i, t] + 1)
        for k in np.flatnonzero(data.available[:, t] & reaches[i]).tolist()
    ]
    i, t, u, k = np.array(arcs).T
    visit, column = t >= 0, np.arange(len(arcs))
    needed_before = np.pad(data.need, ((0, 0), (1, 0), (0, 0)))
    units = (needed_before[i, u] - needed_before[i, t]) * visit[:, None]

    def rows_of(index: np.ndarray, values: np.ndarray, count: int) -> coo_array:
        return coo_array((values * 1.0, (index, column)), shape=(count, len(arcs)))

    nodes = customers * (periods + 1)  # a customer's start, then its periods
    leaving = rows_of(i * (periods + 1) + t + 1, np.ones(len(arcs)), nodes)
    entering = rows_of(i * (periods + 1) + np.minimum(u + 1, periods), u < periods, nodes)
    starts = (np.arange(nodes) % (periods + 1) == 0) * 1.0
    loading = rows_of(k * periods + t * visit, units @ data.weight, vehicles * periods)
    constraints = [
        LinearConstraint(leaving - entering, starts, starts),
        LinearConstraint(loading, ub=data.capacity.repeat(periods) + TOLERANCE),
    ]
    for p in np.flatnonzero(data.limited):
        shipped = rows_of(t * visit, units[:, p], periods).toarray().cumsum(axis=0)
        constraints.append(LinearConstraint(shipped, ub=data.supply[:, p] + TOLERANCE))
    found = milp(
        np.zeros(len(arcs)),
        constraints=constraints,
        integrality=1,
        bounds=Bounds(0, 1),
        options={"time_limit": MOST_SECONDS},
    )
    if found.status == 2:
        cause = "Every matrix overloads a vehicle or ships more than the supplier has."
        raise NoPlanError("not_expressible", [cause, ADVICE])
    if found.x is None:
        return None
    chromosome = np.zeros((customers, periods), dtype=bool)
    chosen = visit & (found.x > 0.5)
    chromosome[i[chosen], t[chosen]] = True
    return chromosome
