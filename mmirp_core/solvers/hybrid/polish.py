"""The best quantities for fixed routes, from HiGHS: exact where the kernels' flow is not."""

import dataclasses
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from mmirp_core.model.arrays import Arrays, Floats
from mmirp_core.solvers.hybrid.individual import Individual
from mmirp_core.solvers.hybrid.kernels.records import Problem

MOST_VARIABLES = 20_000  # beyond this HiGHS takes longer than the gain is worth
MOST_NODES = 150  # the whole-unit model can stall, and a count repeats where a clock does not


def may_gain(problem: Problem) -> bool:
    """False where the flow is exact, or the model would be too large."""
    inexact = len(problem.grain) > 1 or len(problem.supply) > 0
    return inexact and problem.need.size <= 3 * MOST_VARIABLES


def polish(
    data: Arrays, problem: Problem, individual: Individual, beat: float, give_up: Callable[[], bool]
) -> Individual | None:
    """The individual with the best quantities found, if that brings its cost below `beat`."""
    customers, periods = np.nonzero(individual.visited)  # one row a visit, by customer
    if not 0 < len(customers) * len(data.weight) <= MOST_VARIABLES:
        return None
    routing = individual.cost - float(np.einsum("itp,ip->", individual.arrived, problem.rate))
    highs = _model(data, problem, individual, customers, periods)
    highs.changeObjectiveOffset(routing)

    def interrupt(event: Any) -> None:
        event.interrupt(give_up())

    highs.cbSimplexInterrupt.subscribe(interrupt)
    highs.cbMipInterrupt.subscribe(interrupt)
    units = _solve(highs, beat)
    whole = np.tile(~data.divisible, len(customers))
    if units is not None and (abs(units - units.round())[whole] > 1e-7).any():
        columns = np.flatnonzero(whole).astype(np.int32)
        highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), dtype=np.uint8))
        highs.setOptionValue("objective_bound", min(beat, highspy.kHighsInf))
        units = _solve(highs, beat)
    if units is None:
        return None
    arrived = np.zeros_like(individual.arrived)
    arrived[customers, periods + 1] = np.where(whole, units.round(), units).reshape(
        len(customers), -1
    )
    arrived = np.maximum.accumulate(arrived * data.weight, axis=1)
    cost = routing + float(np.einsum("itp,ip->", arrived, problem.rate))
    return dataclasses.replace(individual, arrived=arrived, cost=cost, breach=0.0)


def _solve(highs: highspy.Highs, beat: float) -> Floats | None:
    highs.run()
    info = highs.getInfo()
    feasible = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if feasible and info.objective_function_value < beat:
        return np.array(highs.getSolution().col_value)
    return None


def _model(
    data: Arrays,
    problem: Problem,
    individual: Individual,
    customers: np.ndarray,
    periods: np.ndarray,
) -> highspy.Highs:
    """A variable for each visit and product: the units that have arrived by then."""
    visits, products = len(customers), len(data.weight)
    horizon = individual.visited.shape[1]
    same_customer = customers[1:] == customers[:-1]
    lasts_until = np.append(np.where(same_customer, periods[1:], horizon), horizon)
    delivered = sparse.eye_array(visits) - sparse.diags_array(
        same_customer * 1.0, offsets=-1, shape=(visits, visits)
    )
    trip_of = np.zeros(individual.visited.shape, dtype=np.int64)
    for r, trip in enumerate(individual.trips):
        trip_of[trip, problem.slots["period"][r]] = r
    on_trip = sparse.coo_array(
        (np.ones(visits), (trip_of[customers, periods], np.arange(visits))),
        shape=(len(problem.slots), visits),
    )
    each_product, weigh = sparse.eye_array(products), data.weight[None]
    rows = [
        (sparse.kron(-delivered, each_product), np.zeros(visits * products)),
        (sparse.kron(sparse.eye_array(visits), weigh), problem.days["most"][customers, periods]),
        (sparse.kron(on_trip @ delivered, weigh), problem.slots["capacity"]),
    ]
    if len(problem.supply):
        t = np.arange(horizon)[:, None]
        latest = sparse.csr_array((periods <= t) & (t < lasts_until), dtype=float)
        rows.append((sparse.kron(latest, each_product), (problem.supply / data.weight).ravel()))
    matrix = sparse.vstack([block for block, _ in rows], format="csr")
    upper = np.concatenate([limit for _, limit in rows])
    cost = (problem.rate[customers] * data.weight * (lasts_until - periods)[:, None]).ravel()

    highs = highspy.Highs()
    options = {
        "output_flag": False,
        "mip_rel_gap": 1e-7,
        "mip_max_nodes": MOST_NODES,
        "mip_feasibility_tolerance": 1e-8,
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.addVars(
        len(cost), data.need[customers, lasts_until - 1].ravel(), np.full(len(cost), np.inf)
    )
    highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)
    lower = np.full(len(upper), -np.inf)
    highs.addRows(len(upper), lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
    return highs
