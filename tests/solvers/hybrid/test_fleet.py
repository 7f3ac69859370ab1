import numpy as np
import pytest

from mmirp_core import Instance
from mmirp_core.solvers.hybrid.education import Education
from mmirp_core.solvers.hybrid.fleet import move_trip, promised_saving, repack
from mmirp_core.solvers.hybrid.individual import Cooling, Draft
from mmirp_core.solvers.hybrid.operators import Operators
from tests.solvers.hybrid.helpers import annealer_for
from tests.support import document


def on_vans():
    """Six shops on three full vans, and a lorry that would take all for the price of two."""
    shop = document()["customers"][0]
    shops = [shop | {"id": f"C{n}", "demand": {"A": [5]}, "storage": 5} for n in range(6)]
    vans = [{"id": f"Van {n}", "capacity": 10, "fixed_cost": 100} for n in range(3)]
    lorry = {"id": "Lorry", "capacity": 30, "fixed_cost": 200}
    data = document(periods=1, products=[{"id": "A"}], customers=shops, vehicles=[*vans, lorry])
    annealer = annealer_for(Instance.from_dict(data))
    annealer.build(Draft([[0, 1], [2, 3], [4, 5], []]), 1, annealer.scales.strict)
    return annealer, annealer.individual()


def test_repacking_puts_the_loads_of_several_vans_on_one_lorry():
    annealer, parent = on_vans()
    draft = repack(annealer.problem, parent, np.random.default_rng(0))
    assert draft.fleet.tolist() == [False, False, False, True]
    child, _ = Education(draft, Cooling(300, 1, 0.1), annealer.scales.strict, 1, False, parent)(
        annealer
    )
    assert [len(trip) for trip in child.trips] == [0, 0, 0, 6]
    assert not child.breach
    assert child.cost < parent.cost - 100


def test_a_cheaper_fleet_is_offered_ever_less_and_only_where_it_promises_a_saving():
    annealer, parent = on_vans()
    operators = Operators(annealer.problem, annealer.scales, np.random.default_rng(0))
    drafts = [operators.cheaper_fleet(parent) for _ in range(200)]
    assert sum(map(bool, drafts[:50])) > 2 * sum(map(bool, drafts[-50:])) > 0
    # Three vans at 100 give way to a lorry at 200, and two of three equal drives are saved.
    drive = parent.state.trips["length"][0] * annealer.problem.slots["cost_per_distance"][0]
    assert promised_saving(annealer.problem, parent, drafts[0]) == pytest.approx(100 + 2 * drive)
    annealer.build(Draft([[], [], [], [*range(6)]]), 1, annealer.scales.strict)
    operators = Operators(annealer.problem, annealer.scales, np.random.default_rng(0))
    assert operators.cheaper_fleet(annealer.individual()) is None


def test_a_moved_trip_is_dropped_or_goes_to_another_kind_of_vehicle():
    annealer, parent = on_vans()
    drafts = [move_trip(annealer.problem, parent, np.random.default_rng(n)) for n in range(20)]
    assert {(draft.fleet[:3].sum(), draft.fleet[3]) for draft in drafts} == {(2, False), (2, True)}
    for draft in drafts:
        placed = [i for trip in draft.trips for i in trip]
        assert sorted([*placed, *draft.redo]) == list(range(6))


def a_day_early():
    """Twelve far shops are served in period 1, though period 2 would do and stock is dear."""
    shop = document()["customers"][0] | {"demand": {"A": [0, 5]}, "holding_cost": {"A": 5}}
    shops = [shop | {"id": f"C{n}", "x": 100, "y": n, "storage": 5} for n in range(12)]
    van = {"id": "Van", "capacity": 60, "fixed_cost": 100}
    data = document(periods=2, products=[{"id": "A"}], customers=shops, vehicles=[van])
    annealer = annealer_for(Instance.from_dict(data))
    annealer.build(Draft([[*range(12)], []]), 1, annealer.scales.strict)
    return annealer, annealer.individual()


def test_repacking_may_use_a_period_in_which_the_parent_does_not_drive():
    annealer, parent = a_day_early()
    drafts = [repack(annealer.problem, parent, np.random.default_rng(n)) for n in range(20)]
    assert [False, True] in [draft.fleet.tolist() for draft in drafts]


def test_even_a_cold_anneal_moves_a_whole_trip_to_a_better_period():
    annealer, parent = a_day_early()
    for seed in range(10):
        annealer.build(Draft(parent.trips), seed, annealer.scales.strict, parent=parent)
        annealer.anneal(Cooling(600, 0.01, 0.01))
        assert [len(trip) for trip in annealer.individual().trips] == [0, 12]
