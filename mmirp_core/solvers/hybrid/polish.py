"""The best quantities for fixed routes, from HiGHS: exact where the kernels' flow is not."""

from collections.abc import Callable, Sequence
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from mmirp_core.model.arrays import Arrays, Floats, Ints
from mmirp_core.model.instance import Instance
from mmirp_core.model.trips import measure_shifts
from mmirp_core.solvers.hybrid.kernels.records import Problem
from mmirp_core.solvers.hybrid.problem import constant_cost
from mmirp_core.solvers.plans import IndexedTrip, assemble_plan

MOST_VARIABLES = 20_000  # beyond this HiGHS takes longer than the gain is worth
MOST_NODES = 150  # the whole-unit model can stall, and a count repeats where a clock does not
MOST_SWITCHES = 200  # for demand that may be lost only once stock has run out


def may_gain(problem: Problem) -> bool:
    """False where the flow is exact, or the model would be too large."""
    rules = problem.supply, problem.bulk, problem.shortage
    inexact = len(problem.grain) > 1 or any(map(len, rules))
    visited = 1 if len(problem.shortage) else 1 / 3  # lost demand has a variable for every cell
    return inexact and visited * problem.need.size <= MOST_VARIABLES


def polish(
    instance: Instance, trips: Sequence[IndexedTrip], beat: float, give_up: Callable[[], bool]
) -> Floats | None:
    """The best units found, N × T × P, if the plan then costs under `beat`."""
    model = _Quantities(instance.arrays, trips)
    if not trips or model.columns > MOST_VARIABLES:
        return None
    highs = model.build()
    highs.changeObjectiveOffset(_driving_cost(instance, trips) + constant_cost(instance.arrays))

    def interrupt(event: Any) -> None:
        event.interrupt(give_up())

    highs.cbSimplexInterrupt.subscribe(interrupt)
    highs.cbMipInterrupt.subscribe(interrupt)
    values, whole = _solve(highs, beat), np.concatenate(model.whole)
    if values is not None and (abs(values - values.round())[whole] > 1e-7).any():
        columns = np.flatnonzero(whole).astype(np.int32)
        highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), dtype=np.uint8))
        highs.setOptionValue("objective_bound", min(beat, highspy.kHighsInf))
        values = _solve(highs, beat)
    return None if values is None else model.units(np.where(whole, values.round(), values))


def _driving_cost(instance: Instance, trips: Sequence[IndexedTrip]) -> float:
    empty = assemble_plan(instance, trips, np.zeros(instance.arrays.demand.shape))
    shifts = measure_shifts(instance, empty)
    return sum(trip.fixed_cost + trip.transport_cost for shift in shifts for trip in shift.trips)


def _solve(highs: highspy.Highs, beat: float) -> Floats | None:
    highs.run()
    info = highs.getInfo()
    feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if feasible and info.objective_function_value < beat:
        return np.array(highs.getSolution().col_value)
    return None


class _Quantities:
    """The first columns are, for each visit and product, the units that have arrived by then."""

    def __init__(self, data: Arrays, trips: Sequence[IndexedTrip]) -> None:
        self.data, self.trips = data, trips
        self.trip_of = np.full(data.closed.shape, -1)
        for number, (t, _, customers) in enumerate(trips):
            self.trip_of[list(customers), t] = number
        self.i, self.t = np.nonzero(self.trip_of >= 0)  # one row a visit, by customer
        optional = data.may_run_out.any()
        self.columns = (len(self.i) + optional * data.closed.size) * len(data.weight)
        self.columns += data.worth.levels.size if data.goes_on else 0
        self.whole: list[np.ndarray] = []
        self._costs: list[Floats] = []
        self._limits: list[Floats] = []
        self._rows: list[tuple[dict[int, Any], Floats]] = []

    def units(self, values: Floats) -> Floats:
        arrived = np.zeros(self.data.demand.shape)
        arrived[self.i, self.t] = values[: len(self.whole[0])].reshape(len(self.i), -1)
        return np.diff(np.maximum.accumulate(arrived, axis=1), axis=1, prepend=0)

    def build(self) -> highspy.Highs:
        data, i, t = self.data, self.i, self.t
        periods, same_customer = data.closed.shape[1], i[1:] == i[:-1]
        visits = sparse.eye_array(len(i))
        lasts_until = np.append(np.where(same_customer, t[1:], periods), periods)
        delivered = visits - sparse.diags_array(same_customer * 1.0, offsets=-1, shape=visits.shape)
        self._each, self._weigh = sparse.eye_array(len(data.weight)), data.weight[None]
        vehicles = np.array([k for _, k, _ in self.trips])
        depot = data.depot[vehicles[self.trip_of[i, t]]]
        cost = data.holding_cost[i] * (lasts_until - t)[:, None]
        cost -= delivered.T @ (data.depot_holding_cost[depot] * (periods - t)[:, None])
        most = np.where(data.may_run_out[i], np.inf, data.most_units[i, t])
        self._add(cost, data.need[i, lasts_until - 1], most, ~data.divisible)

        self._keep({0: sparse.kron(-delivered, self._each)}, 0)
        self._keep({0: sparse.kron(-delivered, self._weigh)}, -data.least_delivery[i, t])
        latest = np.full(data.closed.shape, -1)
        latest[i, t] = np.arange(len(i))
        latest = np.maximum.accumulate(latest, axis=1)
        closing = {0: sparse.kron(_picking(latest[:, -1], len(i)), self._each)}
        if data.may_run_out.any():
            ends = _picking(np.arange(periods - 1, latest.size, periods), latest.size)
            closing[self._lost_demand(latest)] = sparse.kron(ends, self._each)
        else:
            self._keep({0: sparse.kron(visits, self._weigh)}, data.most_weight[i, t])
        if data.goes_on:
            self._later_cost(closing)
        on_trip = _picking(self.trip_of[i, t], len(self.trips)).T @ delivered
        self._keep({0: sparse.kron(on_trip, self._weigh)}, data.payload[vehicles])
        self._keep({0: sparse.kron(on_trip, data.volume[None])}, data.volume_capacity[vehicles])
        self._compartments(on_trip, [data.compartments[k] for k in vehicles])
        for d in np.flatnonzero(data.depot_limited.any(axis=1)):
            by_then = sparse.csr_array(
                (t <= np.arange(periods)[:, None]) & (depot == d), dtype=float
            )
            self._keep({0: sparse.kron(by_then @ delivered, self._each)}, data.depot_supply[d])
        return self._highs()

    def _later_cost(self, closing: dict[int, Any]) -> None:
        """A column for each level of closing stock: the units by which it is missed."""
        levels, prices, _ = self.data.worth
        short, each_level = self._add(prices, 0, np.inf, False), np.ones((levels.shape[2], 1))
        rows = {block: -sparse.kron(matrix, each_level) for block, matrix in closing.items()}
        missed = np.where(prices > 0, self.data.unserved[..., None] - levels, np.inf)
        self._keep(rows | {short: -sparse.eye_array(levels.size)}, missed)

    def _lost_demand(self, latest: Ints) -> int:
        """Columns for each customer, period and product: demand lost so far, and stock too low.

        `latest` is each customer's last visit by each period. Returns the first of the two blocks.
        """
        data, (customers, periods) = self.data, self.data.closed.shape
        arrived = sparse.kron(_picking(latest.ravel(), len(self.i)), self._each)
        optional = np.broadcast_to(data.may_run_out[:, None], data.demand.shape)
        used = data.outflow.cumsum(axis=1) - data.initial_stock[:, None]
        price = np.repeat(data.holding_cost[:, None], periods, axis=1)
        price[:, -1] += data.shortage_cost
        lost = self._add(price, 0, np.maximum(used, 0) * optional, False)
        low = self._add(data.low_stock_cost[:, None] * optional, 0, data.floor, False)
        now = sparse.eye_array(used.size, format="csr")
        shift = sparse.kron(sparse.eye_array(customers), sparse.eye_array(periods, k=-1))
        before = sparse.kron(shift, self._each, format="csr")
        self._keep({0: -arrived, lost: -now}, -used)
        self._keep({0: -arrived, lost: -now, low: -now}, -used - data.floor)
        self._keep({lost: before - now}, 0)
        self._keep({lost: now - before}, data.outflow)
        counted = before if data.on_delivery else now
        self._keep({0: arrived, lost: counted}, data.tanks[:, None] + data.used)
        weigh = sparse.kron(sparse.eye_array(customers * periods), self._weigh)
        stored = data.storage[:, None] + data.used @ data.weight
        self._keep({0: weigh @ arrived, lost: weigh @ counted}, stored)
        # With a price on low stock it could pay to turn demand away, which the rules do not allow.
        cells = np.flatnonzero(optional & (data.low_stock_cost > 0)[:, None])
        if 0 < len(cells) <= MOST_SWITCHES:
            empty, ample = self._add(np.zeros(len(cells)), 0, 1, True), self._ample()
            switch = sparse.diags_array(data.outflow.ravel()[cells])
            self._keep({lost: (now - before)[cells], empty: -switch}, 0)
            stock = {0: sparse.csr_array(arrived)[cells], lost: now[cells]}
            self._keep(
                stock | {empty: ample * sparse.eye_array(len(cells))}, used.ravel()[cells] + ample
            )
        return lost

    def _ample(self) -> float:
        """More units than any customer could hold."""
        data = self.data
        return float(
            data.initial_stock.max() + self.t.size * data.payload.max() / data.weight.min()
        )

    def _compartments(self, on_trip: Any, sizes: list[tuple[float, ...]]) -> None:
        """A switch for each compartment and product."""
        counts = [len(each) for each in sizes]
        if sum(counts):
            holds = self._add(np.zeros((sum(counts), len(self.data.weight))), 0, 1, True)
            room = _picking(np.repeat(np.arange(len(sizes)), counts), len(sizes)).T
            room = room @ sparse.diags_array(np.concatenate(sizes))
            load = sparse.kron(on_trip, sparse.diags_array(self.data.weight))
            limit = np.repeat(np.where(counts, 0, np.inf), len(self.data.weight))
            self._keep({0: load, holds: -sparse.kron(room, self._each)}, limit)
            one = sparse.kron(sparse.eye_array(sum(counts)), np.ones(self._weigh.shape))
            self._keep({holds: one}, 1)

    def _add(self, cost: Floats, least: ArrayLike, most: ArrayLike, whole: ArrayLike) -> int:
        """A block of columns in the shape of `cost`. Returns its number."""
        least, most, whole = (np.broadcast_to(x, cost.shape).ravel() for x in (least, most, whole))
        self._costs.append(cost.ravel())
        self._limits.append(np.array([least, np.maximum(least, most)], dtype=float))
        self.whole.append(whole)
        return len(self._costs) - 1

    def _keep(self, blocks: dict[int, Any], most: ArrayLike) -> None:
        """Rows: the sum of each matrix times its block of columns is at most this."""
        limits = np.broadcast_to(np.ravel(most), next(iter(blocks.values())).shape[0])
        if len(rows := np.flatnonzero(np.isfinite(limits))):
            self._rows.append(
                ({n: sparse.csr_array(m)[rows] for n, m in blocks.items()}, limits[rows])
            )

    def _highs(self) -> highspy.Highs:
        highs, cost = highspy.Highs(), np.concatenate(self._costs)
        options = {
            "output_flag": False,
            "mip_rel_gap": 1e-7,
            "mip_max_nodes": MOST_NODES,
            "mip_feasibility_tolerance": 1e-8,
        }
        for name, value in options.items():
            highs.setOptionValue(name, value)
        blocks = [[row.get(n) for n in range(len(self._costs))] for row, _ in self._rows]
        matrix = sparse.block_array(blocks, format="csr")
        matrix.eliminate_zeros()
        upper = np.concatenate([most for _, most in self._rows]).astype(float)
        highs.addVars(len(cost), *np.hstack(self._limits))
        highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
        lower = np.full(len(upper), -np.inf)
        highs.addRows(
            len(upper), lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        )
        return highs


def _picking(choices: np.ndarray, among: int) -> Any:
    """A row for each choice, with 1 in its column; an empty row for −1."""
    rows = np.flatnonzero(choices >= 0)
    return sparse.csr_array(
        (np.ones(len(rows)), (rows, choices[rows])), shape=(len(choices), among)
    )
