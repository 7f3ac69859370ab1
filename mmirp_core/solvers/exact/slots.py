"""A fleet's trips told apart, for the rules that bind one trip or one vehicle's day.

The arcs stay those of the whole fleet. Each customer is put on a slot: one trip of one vehicle.
Shapes use the fleet's V vehicles, with R trips each.
"""

import numpy as np

from mmirp_core.model.arrays import Floats, Ints
from mmirp_core.solvers.exact.formulation import Fleet, Formulation
from mmirp_core.solvers.exact.kinds import most_trips


class Slots:
    def __init__(self, built: Formulation, fleet: Fleet, calls: Ints, sent: Ints) -> None:
        self._model, self._data, self._fleet = built.model, built.data, fleet
        model, self._k = built.model, fleet.vehicles[0]
        vehicle, trip = np.ix_(fleet.vehicles, range(most_trips(built.data)[self._k]))
        t, customers = fleet.period + 1, built.sites[1:]
        self._slot = slot = (t, vehicle + 1, trip + 1)
        self._stop = stop = (t, vehicle[..., None] + 1, trip[..., None] + 1, customers)
        self._own = own = (t, self._k + 1, customers)
        # The pairs of customers, counted from 0.
        self._pairs = i, j = np.nonzero(customers[:, None] != customers)

        self._made = made = model.columns("trip_t{}_v{}_r{}", *slot, upper=1, integer=True)
        counted = model.equations("count_t{}_v{}", t, vehicle + 1)
        model.put(counted, made)
        model.put(counted, sent[:, None], -1)
        in_turn = model.rows("in_turn_t{}_v{}_r{}", t, vehicle + 1, trip[:, 1:] + 1, upper=0)
        model.put(in_turn, made[:, 1:])
        model.put(in_turn, made[:, :-1], -1)

        self.serves = model.columns("serve_t{}_v{}_r{}_c{}", *stop, upper=1, integer=True)
        served = model.equations("served_t{}_v{}_c{}", *own)
        model.put(served, self.serves)
        model.put(served, calls[1:], -1)
        together = model.rows("together_t{}_v{}_r{}_{}_{}", *stop[:3], i + 1, j + 1, upper=1)
        model.put(together, self.serves[..., i])
        model.put(together, self.serves[..., j], -1)
        model.put(together, fleet.arcs[i + 1, j + 1])

        # A slot has one road out of the depot, or two ends if roads have no direction.
        ends = 1 + built.undirected
        self._first = first = model.columns("first_t{}_v{}_r{}_c{}", *stop, upper=ends)
        leaves = model.equations("leaves_for_t{}_v{}_c{}", *own)
        model.put(leaves, first)
        model.put(leaves, fleet.arcs[0, 1:], -1)
        once = model.equations("leaves_once_t{}_v{}_r{}", *slot)
        model.put(once[..., None], first)
        model.put(once, made, -ends)
        is_served = model.rows("first_served_t{}_v{}_r{}_c{}", *stop, upper=0)
        model.put(is_served, first)
        model.put(is_served, self.serves, -ends)

    def add_compartments(self, units: Ints, largest_drop: Floats) -> None:
        """`units` is N, P: the columns of what the whole fleet delivers."""
        model, weight = self._model, self._data.weight
        sizes, products = np.array(self._data.compartments[self._k]), np.arange(len(weight)) + 1
        unloaded = model.columns(
            "unload_t{}_v{}_r{}_c{}_p{}",
            *(np.expand_dims(label, -1) for label in self._stop),
            products,
            upper=largest_drop[:, None] / weight,
        )
        t, k, customers = self._own
        shared = model.equations("unloaded_t{}_v{}_c{}_p{}", t, k, customers[:, None], products)
        model.put(shared, unloaded)
        model.put(shared, units, -1)
        on_call = model.rows("on_trip_t{}_v{}_r{}_c{}", *self._stop, upper=0)
        model.put(on_call[..., None], unloaded, weight)
        model.put(on_call, self.serves, -largest_drop)

        compartment = (*self._stop[:3], np.arange(len(sizes)) + 1)
        holds = model.columns(
            "hold_t{}_v{}_r{}_m{}_p{}",
            *(np.expand_dims(label, -1) for label in compartment),
            products,
            upper=1,
            integer=True,
        )
        unmixed = model.rows("unmixed_t{}_v{}_r{}_m{}", *compartment, upper=0)
        model.put(unmixed[..., None], holds)
        model.put(unmixed, self._made[..., None], -1)
        fits = model.rows("fits_t{}_v{}_r{}_p{}", *self._stop[:3], products, upper=0)
        model.put(fits[:, :, None], unloaded, weight)
        model.put(fits[:, :, None], holds, -np.minimum(sizes, largest_drop.sum())[:, None])

    def add_clock(self, hours: Floats) -> None:
        """`hours` is N + 1, N + 1: each arc's driving, and the stop at its start."""
        data, model, k, arcs = self._data, self._model, self._k, self._fleet.arcs
        begin, end = data.shift[k]
        # No shift gains by leaving after every window has opened, or by idling from then on.
        work = (hours[0, 1:] + hours[1:].max(axis=1) + data.reload_hours[k]).sum()
        end = min(end, max(begin, data.window[:, 0].max()) + min(work, data.max_hours[k]))
        opens, closes = np.clip(data.window, begin, end).T
        starts = model.columns("start_t{}_v{}_c{}", *self._own, lower=opens, upper=closes)
        departs = model.columns("depart_t{}_v{}_r{}", *self._slot, lower=begin, upper=end)
        returns = model.columns("return_t{}_v{}_r{}", *self._slot, lower=begin, upper=end)

        def follows(
            name: str,
            labels: tuple,
            times: tuple[Ints, Ints],
            gap: Floats,
            early: Floats,
            *ifs: Ints,
        ) -> None:
            """If all of `ifs` are 1, the times are `gap` apart. Else up to `early` in reverse."""
            slack = np.maximum(gap + early, 0)
            rows = model.rows(name, *labels, lower=gap - slack * len(ifs))
            model.put(rows, times[0], -1)
            model.put(rows, times[1])
            for columns in ifs:
                model.put(rows, columns, -slack)

        (i, j), stop = self._pairs, self._stop
        leg, times = (*self._own[:2], i + 1, j + 1), (starts[i], starts[j])
        gap, driven = hours[i + 1, j + 1], arcs[i + 1, j + 1]
        follows("leg_t{}_v{}_{}_{}", leg, times, gap, closes[i] - opens[j], driven)
        times = departs[..., None], starts
        follows("out_t{}_v{}_r{}_c{}", stop, times, hours[0, 1:], end - opens, self._first)
        times, last = (starts, returns[..., None]), (self.serves, arcs[1:, 0])
        follows("home_t{}_v{}_r{}_c{}", stop, times, hours[1:, 0], closes - begin, *last)

        away = model.rows("away_t{}_v{}_r{}_c{}", *stop, lower=0)
        model.put(away, returns[..., None])
        model.put(away, departs[..., None], -1)
        model.put(away, self.serves, -np.where(data.can_call[:, k], data.least_hours[:, k], 0))
        t, vehicle, trip = self._slot
        reloads = model.rows("reload_t{}_v{}_r{}", t, vehicle, trip[:, 1:], lower=0)
        model.put(reloads, departs[:, 1:])
        model.put(reloads, returns[:, :-1], -1)
        model.put(reloads, self._made[:, 1:], -data.reload_hours[k])
        if np.isfinite(data.max_hours[k]):
            day = model.rows("day_t{}_v{}", t, vehicle[:, 0], upper=data.max_hours[k])
            model.put(day, returns[:, -1])
            model.put(day, departs[:, 0], -1)
