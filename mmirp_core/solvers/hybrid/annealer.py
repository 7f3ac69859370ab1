"""One thread's kernel states, and the operations on them in Python's terms."""

import math
import time

import numpy as np

from mmirp_core.model.arrays import Floats, Ints
from mmirp_core.solvers.hybrid.individual import Cooling, Draft, Individual, Trips
from mmirp_core.solvers.hybrid.kernels import entries, records
from mmirp_core.solvers.hybrid.kernels.moves import STRINGS, UNTRIED
from mmirp_core.solvers.hybrid.kernels.records import NONE, Problem, State, Work
from mmirp_core.solvers.hybrid.scales import Scales

LENIENT_SHARE = 0.75  # of an anneal
_NO_DRAFT = np.arange(0), np.arange(0), np.arange(0), np.zeros((0, 0))
_NO_COOLING = Cooling(1, 1, 1)


class Annealer:
    def __init__(self, problem: Problem, scales: Scales, owner: "Annealer | None" = None) -> None:
        self.problem, self.scales = problem, scales
        self.control: np.ndarray = owner.control if owner else np.zeros(1, dtype=records.CONTROL)
        self.worked: Floats = owner.worked if owner else np.zeros(2)  # steps and their seconds
        self.work = _new_work(problem, self.control)
        self.state, self._checkpoint, self._best = (_new_state(problem) for _ in range(3))
        self._penalty_range = np.outer([0.2, 1e6], scales.penalty)
        self._penalty_range[1] += scales.strict
        # Overtime is quickly shed where stops may be dropped; lateness at a window is not.
        windows = (problem.customers["closes"] < records.NEVER).any()
        self._lenient = LENIENT_SHARE * (problem.customers["ripeness"].any() and not windows)

    def for_problem(self, problem: Problem) -> "Annealer":
        """For a part of this problem, on the same thread: a halt reaches both."""
        return Annealer(problem, self.scales, self)

    def build(
        self,
        draft: Draft,
        seed: int,
        penalty: Floats,
        whole: bool = False,
        parent: Individual | None = None,
    ) -> float:
        """Make the draft the state. Returns the last re-planning's cost."""
        control, old = self.control, parent.trips if parent and parent.state else None
        _copy(parent.state if parent and parent.state else _new_state(self.problem), self.state)
        control["opening_share"], control["random"] = draft.opening_share, seed
        control["whole"] = whole or len(self.problem.shortage) > 0  # lost demand hides fractions
        self.work.penalty[:], self.work.moves[:] = penalty, UNTRIED
        bias = _NO_DRAFT[3] if draft.bias is None else draft.bias
        arrays = *_changes(old, draft.trips), draft.redo.astype(np.int64), bias
        return self._run(entries.EDIT if old else entries.BUILD, arrays)[0]

    def load(self, individual: Individual, penalty: Floats) -> None:
        assert individual.state
        _copy(individual.state, self.state)
        self.work.penalty[:], self.work.moves[:] = penalty, UNTRIED

    def anneal(self, cooling: Cooling, focus: Ints | None = None) -> None:
        """The best state met becomes the state."""
        focus = np.arange(len(self.problem.days)) if focus is None else focus
        control, began = self.control, time.perf_counter()
        self.work.focus[: len(focus)] = focus
        control["focus"], control["forget"] = len(focus), cooling.forget
        control["lenient"] = self._lenient * cooling.forget
        control["now"], control["began"], control["seconds"] = began, began, cooling.seconds
        control["ahead"] = self.work.marks[records.AHEAD] = 0
        _copy(self.state, self._checkpoint)
        _copy(self.state, self._best)
        made, _ = self._run(entries.ANNEAL, cooling=cooling)
        _copy(self._best, self.state)
        self.worked += made, time.perf_counter() - began

    def wander(self, start: Individual, steps: int, heat: float) -> tuple[Trips, float]:
        """Where some steps end if cargo need not fit. The cost is infinite if more is wrong."""
        limits, self._penalty_range = self._penalty_range, self._penalty_range.copy()
        self._penalty_range[:, records.MISFIT] = 0
        self.load(start, np.minimum(self.scales.strict, self._penalty_range[1]))
        self.anneal(Cooling(steps, heat, heat))
        _copy(self._checkpoint, self.state)
        self._penalty_range = limits
        _, (cost, *broken, _) = self._run(entries.MEASURE)
        return self._trips(), math.inf if any(broken) else cost

    def try_trips(self, old: Trips, new: Trips, beat: float) -> float | None:
        """Keep the new trips if they are valid and cost under `beat`, and return their cost."""
        _copy(self.state, self._checkpoint)
        _, (cost, *broken) = self._run(entries.EDIT, (*_changes(old, new), *_NO_DRAFT[2:]))
        if cost < beat and not any(broken):
            return cost
        _copy(self._checkpoint, self.state)
        return None

    def round_to_units(self) -> bool:
        """Keep to whole units from here on. Returns whether the state then breaks a rule."""
        self.control["whole"], self.work.penalty[:] = True, self._penalty_range[1]
        _, (_, *broken) = self._run(entries.ROUND)
        self.work.penalty[:] = self.scales.strict
        prices = self.state.trips["price"]
        prices[:] = np.minimum(prices, self.work.penalty[records.OVERLOAD])
        return any(broken)

    def on_broken_trips(self) -> Ints | None:
        """The customers on trips that are overloaded, late or too long; None if there are none."""
        trips, slots = self.state.trips, self.problem.slots
        hours = trips["length"] * slots["hours_per_distance"] + trips["service_hours"]
        hours += slots["reload_hours"] * (trips["stops"] > 0)
        shift = slots["first"]
        late = np.bincount(shift, hours)[shift] - slots["reload_hours"] - slots["max_hours"]
        late = trips["overtime"][shift] if len(self.problem.duration) else late
        far = np.bincount(shift, trips["length"])[shift] - slots["max_distance"]
        broken = np.maximum.reduce([trips["load"] - slots["capacity"], trips["misfit"], late, far])
        on = self.state.visits["trip"][: len(self.problem.days)]
        found = np.flatnonzero(((on != NONE) & (broken[on] > 10 * records.EPS)).any(axis=1))
        return found if len(found) else None

    def individual(self, penalty: Floats | None = None) -> Individual:
        _, (cost, *broken) = self._run(entries.MEASURE)
        state = State(*map(_copied, self.state))
        return Individual(
            trips=self._trips(),
            visited=state.visits["trip"][: len(state.arrived)] != NONE,
            arrived=state.arrived[:, :, :-1],
            cost=cost,
            breach=float(self.scales.penalty @ broken),
            penalty=self.work.penalty.copy() if penalty is None else penalty,
            state=state,
        )

    def _run(
        self,
        task: int,
        draft: tuple[Ints, Ints, Ints, Floats] = _NO_DRAFT,
        cooling: Cooling = _NO_COOLING,
    ) -> tuple[float, records.Measures]:
        detour, self.work.clocked[:] = self.scales.detour, records.STALE
        for count in ("pending", "touched", "restocked"):  # a halt may have left some
            self.control[count] = 0
        self.work.marks[: records.AHEAD] = False
        heat = float(cooling.hot * detour), float(cooling.cold * detour)
        anneal = max(1, int(cooling.steps)), heat, detour, self._penalty_range
        states = self.state, self._checkpoint, self._best
        return entries.run(task, self.problem, states, self.work, draft, anneal)

    def _trips(self) -> Trips:
        following = self.state.visits["next"].T.tolist()
        trips = []
        for t, depot in self.problem.slots[["period", "node"]].tolist():
            trip, node = [], following[t][depot]
            while node != depot:
                trip.append(node)
                node = following[t][node]
            trips.append(trip)
        return trips


def _changes(old: Trips | None, new: Trips) -> tuple[Ints, Ints]:
    """The stops of the trips that differ, and their number for each slot."""
    counts = [NONE if old and old[r] == trip else len(trip) for r, trip in enumerate(new)]
    order = [i for trip, count in zip(new, counts, strict=True) if count > 0 for i in trip]
    return np.array(order, dtype=np.int64), np.array(counts, dtype=np.int64)


def _copied(array: np.ndarray) -> np.ndarray:
    return array.view(np.uint8).copy().view(array.dtype) if array.size else array


def _copy(source: State, target: State) -> None:
    for origin, copy in zip(source, target, strict=True):
        if origin.size:
            copy.view(np.uint8)[:] = origin.view(np.uint8)  # far quicker than field by field


def _new_state(problem: Problem) -> State:
    customers, points, products = problem.need.shape
    nodes = customers + len(problem.slots) // (points - 1)
    visits = np.zeros((nodes, points - 1), dtype=records.VISIT)
    visits["next"] = visits["previous"] = np.arange(nodes)[:, None]
    visits["trip"] = visits["loaded_on"] = NONE
    return State(
        visits=visits,
        trips=np.zeros(len(problem.slots), dtype=records.TRIP),
        arrived=np.zeros((customers, points, products + 1)),
        totals=np.zeros(2),
        spare=np.vstack([problem.supply, problem.supply]),
        lost=np.zeros((len(problem.shortage), points, products + 1)),
        lacking=np.zeros(customers * problem.customers["has_least"].any()),
        cargo=np.zeros((len(problem.bulk) and len(problem.slots), products)),
    )


def _new_work(problem: Problem, control: np.ndarray) -> Work:
    customers, points, products = problem.need.shape
    trips, timed = len(problem.slots), len(problem.duration) > 0
    nodes = customers + trips // (points - 1)
    return Work(
        control=control,
        penalty=np.zeros(4),
        moves=np.array([UNTRIED] * (STRINGS + 1), dtype=records.MOVE),
        pending=np.zeros(customers, dtype=np.uint16),
        restocked=np.zeros(customers, dtype=np.uint16),
        ahead=np.zeros(nodes, dtype=np.uint16),
        marks=np.zeros((3, nodes), dtype=bool),
        touched=np.zeros((nodes * (points - 1), 2), dtype=np.uint16),
        focus=np.zeros(customers, dtype=np.uint16),
        room=np.zeros(trips),
        bias=np.zeros(points - 1),
        loose=np.zeros(points - 1, dtype=bool),
        places=np.zeros(nodes - customers, dtype=records.OPTION),
        options=np.zeros(nodes - customers, dtype=records.OPTION),
        labels=np.zeros((points, records.MOST_LABELS), dtype=records.LABEL),
        label_counts=np.zeros(points, dtype=np.int64),
        nodes=np.array([(np.inf, 0, 0, 0, 0, False)] * trips, dtype=records.NODE),
        reached=np.zeros(trips, dtype=np.uint32),
        stops=np.zeros((3, customers + 2), dtype=np.int64),
        cuts=np.zeros((2, customers + 1)),
        clock=np.zeros((nodes * timed, points - 1, 2, 4)),
        calls=np.zeros((len(problem.spans), 4)),
        rested=np.zeros(trips, dtype=bool),
        ways=np.zeros((2, records.MOST_WAYS), dtype=records.WAY),
        clocked=np.zeros(trips * timed, dtype=np.uint8),
        cargo=np.zeros((len(problem.bulk) and trips, products)),
        by_product=np.zeros((4, products)),
        filling=np.zeros((problem.compartments.shape[1] + 1, 2)),
        depot_left=np.zeros(problem.depot_supply.shape),
    )
