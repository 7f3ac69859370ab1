import subprocess
import sys

import pytest

from mmirp_core import NoPlanError, evaluate, generate, read_instance, solve
from mmirp_core.solvers.constructive.advance import Advance
from mmirp_core.solvers.constructive.latest import latest_schedule
from tests.support import OPTIMA, ROOT, case, mill, mill_plan, random_instance


@pytest.mark.parametrize(
    ("changes", "units"),
    [
        # A trip costs 10, and holding 10 units for a period costs 10 × the rate.
        ({"customer": {"holding_cost": {"A": 0.99}}}, (20,)),
        ({"customer": {"holding_cost": {"A": 1.01}}}, (10, 10)),
        ({"customer": {"holding_cost": {"A": 1.2}}, "vehicle": {"fixed_cost": 3}}, (20,)),
        ({"customer": {"storage": 9}}, (10, 10)),
        ({"customer": {"must_visit": [2]}}, (10, 10)),
        ({"customer": {"closed": [2], "holding_cost": {"A": 9}}}, (20,)),
        ({"customer": {"demand": {"A": [10, 150]}, "holding_cost": {"A": 9}}}, (60, 100)),
        ({"supplier": {"id": "S", "x": 0, "y": 0, "production": {"A": [19, 1]}}}, (10, 10)),
    ],
)
def test_it_delivers_earlier_just_when_that_pays_or_is_needed(changes, units):
    result = solve(mill(**changes), "constructive")
    assert (result.plan, result.stop_reason) == (mill_plan(*units), "completed")
    assert "stand-in for the paper's CHMPIRP" in result.notes[0]


def test_a_customer_who_holds_more_cheaply_than_the_supplier_is_filled():
    supplier = {"id": "S", "x": 0, "y": 0, "production": {"A": [90, 0]}, "holding_cost": {"A": 1}}
    assert solve(
        mill(supplier=supplier, customer={"storage": 30}), "constructive"
    ).plan == mill_plan(40)


@pytest.mark.parametrize("name", OPTIMA)
def test_every_awkward_case_is_solved(name):
    cost = solve(case(name), "constructive").cost.total
    assert OPTIMA[name] - 1e-4 <= cost <= OPTIMA[name] * 1.15


def test_a_fleet_that_is_short_on_saturdays():
    instance = read_instance(ROOT / "sample_instances" / "bakeries.json")
    assert evaluate(instance, latest_schedule(instance.arrays, bool).plan(instance)).valid


def test_advancing_keeps_every_rule_and_never_costs_more():
    valid = cheaper = 0
    for instance in map(random_instance, range(150)):
        schedule = latest_schedule(instance.arrays, bool)
        before = evaluate(instance, schedule.plan(instance))
        if before.valid:
            Advance(instance.arrays, schedule).run(bool)
            after = evaluate(instance, schedule.plan(instance))
            assert after.valid, instance.name
            assert after.cost.total <= before.cost.total + 1e-9
            valid, cheaper = valid + 1, cheaper + (after.cost.total < before.cost.total)
    assert valid > 110
    assert cheaper > 60


def test_the_seed_changes_nothing_and_no_compiled_library_is_loaded():
    instance = generate(12, 5, mixed_fleet=True)
    assert solve(instance, "constructive").plan == solve(instance, "constructive", seed=2).plan
    script = (
        "import sys, mmirp_core as m; m.solve(m.generate(6, 3), 'constructive');"
        "assert not {'numba', 'elkai', 'highspy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_miss_is_no_proof():
    far_apart = [{"id": f"C{x}", "x": x, "y": 0, "demand": {"A": [1, 1]}} for x in (-5, 5)]
    instance = mill(customers=far_apart, vehicle={"speed": 10, "max_hours": 1.5})
    with pytest.raises(NoPlanError, match="try the hybrid") as caught:
        solve(instance, "constructive")
    assert caught.value.kind == "not_found"
    assert caught.value.closest.routes
