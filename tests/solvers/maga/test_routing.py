import itertools

import numpy as np
import pytest

from mmirp_core.solvers.maga import tours as tours_module
from mmirp_core.solvers.maga.fleet import cut_tour, fleet_in, kind_of
from mmirp_core.solvers.maga.routing import Router
from mmirp_core.solvers.maga.tours import Tours
from tests.support import mill, random_instance


@pytest.mark.skipif(tours_module.elkai is None, reason="elkai is not installed")
@pytest.mark.parametrize("scale", [1e-3, 1, 1e11])
@pytest.mark.parametrize("symmetric", [True, False])
def test_lkh_is_optimal_at_any_scale(scale, symmetric):
    matrix = np.random.default_rng(3).uniform(0.1, 1, (7, 7)) * scale * (1 - np.eye(7))
    tours = Tours(matrix + matrix.T if symmetric else matrix)
    shortest = min(map(tours.length, itertools.permutations(range(6))))
    assert tours.length(tours.through(range(6))) == pytest.approx(shortest)
    assert tours.note() is None


def test_without_elkai_our_own_tour_is_used_and_named(monkeypatch):
    monkeypatch.setattr(tours_module, "elkai", None)
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, 13)
    points = np.exp(1j * angles)
    tours = Tours(abs(points[:, None] - points))
    ring = points[angles.argsort()]
    assert tours.length(tours.through(range(12))) == pytest.approx(
        abs(ring - np.roll(ring, 1)).sum()
    )
    assert "elkai is not installed" in tours.note()


@pytest.mark.parametrize("seed", range(30))
def test_the_cut_over_a_mixed_fleet_is_optimal(seed):
    data = random_instance(seed, customers=5).arrays
    tours, tour = Tours(data.distance), (0, 1, 2, 3, 4)
    loads = dict(enumerate(1.2 * data.demand[:, 0] @ data.weight))

    def cost(trips):
        total = 0
        for k, trip in trips:
            kind, length = kind_of(data, k, 0), tours.length(trip)
            fits = sum(loads[i] for i in trip) <= kind.capacity
            in_shift = kind.in_shift(length, data.service_hours[list(trip)].sum())
            total += kind.cost(length) if fits and in_shift else np.inf
        return total

    every_cut = [
        list(zip(vehicles, [tour[a:b] for a, b in itertools.pairwise((0, *cuts, 5))], strict=True))
        for count in range(len(data.capacity))
        for cuts in itertools.combinations(range(1, 5), count)
        for vehicles in itertools.permutations(range(len(data.capacity)), count + 1)
    ]
    found = cut_tour(data, fleet_in(data, 0), tour, loads)
    assert (cost(found) if found else np.inf) == pytest.approx(min(map(cost, every_cut)))


def test_bin_packing_places_what_no_cut_can():
    corners = [(0, 5), (5, 5), (9, 3), (5, -1)]
    instance = mill(
        customers=[{"id": f"C{x}{y}", "x": x, "y": y, "demand": {}} for x, y in corners],
        vehicles=[{"id": name, "capacity": 10} for name in "AB"],
    )
    routing = Router(instance.arrays).route(0, np.ones(4, dtype=bool), np.array([7.0, 6, 3, 4]))
    assert sorted(sorted(trip) for _, trip in routing.trips) == [[0, 2], [1, 3]]
