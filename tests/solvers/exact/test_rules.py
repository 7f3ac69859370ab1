"""The strong model and the bounds under the stock and fleet rules."""

import math
from functools import cache

import highspy
import pytest

from mmirp_core import InputError, Instance, NoPlanError, generate, read_plan, solve
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.rules import FLEET, STOCK
from mmirp_core.solvers.exact import proof
from mmirp_core.solvers.exact.bound import lower_bound
from mmirp_core.solvers.exact.engine import Engine, Status, quiet_highs
from mmirp_core.solvers.exact.export import model_file
from mmirp_core.solvers.exact.size import model_size
from mmirp_core.solvers.exact.strong import Strong
from tests.rule_cases import RULE_OPTIMA, RULES, rule_case, with_random_rules
from tests.solvers.exact.support import counted, listed, optimum, priced
from tests.support import document, mill

SEEDS = range(40)


@cache
def tiny(seed):
    instance = with_random_rules(seed, 2 + seed % 2, 3 - seed % 2, 1 + seed % 3 // 2, share=0.4)
    return instance, optimum(instance)


def hybrid_cost(instance):
    try:
        return solve(instance, generations=0, workers=1).cost.total
    except NoPlanError:
        return math.inf


def two_shops(vehicle, first=(), second=()):
    """Each is an hour from the supplier, and needs a trip of its own."""
    customers = [
        {"id": "East", "x": 1, "y": 0, "demand": {"A": [5]}, **dict(first)},
        {"id": "West", "x": -1, "y": 0, "demand": {"A": [5]}, **dict(second)},
    ]
    vehicles = [{"id": "V", "capacity": 5, "speed": 1, "max_trips": 2, **vehicle}]
    supplier = {"id": "S", "x": 0, "y": 0}
    return Instance.from_dict(
        document(periods=1, supplier=supplier, customers=customers, vehicles=vehicles)
    )


@pytest.mark.parametrize("name", RULE_OPTIMA)
def test_every_known_optimum_is_proven(name):
    known = RULE_OPTIMA[name]
    start = known and read_plan(RULES / f"{name}.plan.json")
    assert optimum(rule_case(name), start=start) == pytest.approx(known or math.inf, abs=1e-4)


@pytest.mark.parametrize("name", [name for name in RULE_OPTIMA if RULE_OPTIMA[name]])
def test_a_valid_plan_is_a_solution_at_its_own_cost(name):
    strong, plan = Strong(rule_case(name)), read_plan(RULES / f"{name}.plan.json")
    strong.complete()
    engine = Engine(strong.model, 0, mip_rel_gap=0.0)
    engine.fix(*strong.routes_of(plan))
    engine.fix(*strong.deliveries_of(plan))
    assert engine.run() == Status.kOptimal
    assert engine.objective == pytest.approx(RULE_OPTIMA[name], abs=1e-4)


def test_random_rules_are_kept_and_no_cause_refuses_a_plan():
    solved = [instance for instance, cost in map(tiny, SEEDS) if cost < math.inf]
    assert len(SEEDS) / 2 < len(solved) < len(SEEDS)
    assert set().union(*(instance.rules for instance in solved)) >= STOCK | FLEET
    assert [each.name for each in solved if infeasibility_causes(each)] == []


def test_the_hybrid_never_beats_the_optimum_and_no_bound_passes_it():
    for seed in SEEDS:
        instance, cost = tiny(seed)
        bound = max(counted(instance), listed(instance), listed(instance, pooled=True))
        assert bound * (1 - 1e-6) <= cost <= hybrid_cost(instance) * (1 + 1e-6), seed


def test_no_bound_is_above_a_valid_plan_of_more_customers():
    costs = []
    for seed in range(22):
        instance = with_random_rules(seed, 6 + seed % 12, 4)
        costs.append(hybrid_cost(instance))
        assert max(*priced(instance), counted(instance)) <= costs[-1] * (1 + 1e-6), seed
    assert sum(map(math.isfinite, costs)) > 7  # 12 have a plan, but a tight one may be missed


def test_a_dear_shortage_is_bounded_nearly_as_well_as_a_firm_demand():
    data = generate(12, 4, 3, 2).to_dict()
    firm = max(priced(Instance.from_dict(data)))
    for customer in data["customers"]:
        customer["shortage_cost"] = dict.fromkeys(customer["demand"], 1e4)
    assert max(priced(Instance.from_dict(data))) == pytest.approx(firm, rel=0.05)


def test_a_large_mixed_fleet_is_bounded_by_its_whole_trips():
    """Two and a half large loads take two large trips and a small one, or three large ones."""
    customers = [{"id": f"C{i}", "x": 0, "y": 0, "demand": {"A": [0] * 7 + [1]}} for i in range(50)]
    vehicles = [
        {"id": "Large", "capacity": 20, "fixed_cost": 100},
        {"id": "Small", "capacity": 12, "fixed_cost": 90},
    ]
    instance = Instance.from_dict(document(periods=8, customers=customers, vehicles=vehicles))
    heard = []
    bound = lower_bound(instance, 100, None, heard.append, lambda: heard[-1].value > 289)
    assert (bound.value, bound.source) == (pytest.approx(290), proof.COUNTING)


def test_demand_is_not_turned_away_to_keep_stock_above_its_floor():
    customer = {
        "demand": {"A": [10, 0]},
        "initial_stock": {"A": 10},
        "safety_stock": {"A": 10},
        "shortage_cost": {"A": 1},
        "low_stock_cost": {"A": 3},
        "closed": [1, 2],
    }
    assert optimum(mill(customer=customer)) == pytest.approx(60)


def test_a_least_delivery_can_be_more_than_is_ever_needed():
    customer = {"demand": {"A": [1, 0]}, "holding_cost": {"A": 1}}
    often = customer | {"min_delivery": 4, "visit_every": 1}
    assert optimum(mill(customer=often)) == pytest.approx(2 * 10 + 3 + 7)


def test_a_loop_of_its_own_does_not_count_as_a_regular_visit():
    idle = {"demand": {}, "visit_every": 1}
    customers = [{"id": f"C{x}", "x": x, "y": 0, **idle} for x in (10, 11, 12)]
    assert optimum(Instance.from_dict(document(periods=1, customers=customers))) == pytest.approx(
        24
    )


@pytest.mark.parametrize(("hours", "cost"), [(4.5, 4 + 7), (4.4, math.inf)])
def test_a_reload_counts_between_trips_and_a_shift_is_paid_once(hours, cost):
    vehicle = {"max_hours": hours, "reload_hours": 0.5, "shift_cost": 7}
    assert optimum(two_shops(vehicle)) == pytest.approx(cost)


@pytest.mark.parametrize(("hours", "cost"), [(6, 4), (5.9, math.inf)])
def test_a_shift_starts_as_late_as_it_can_and_counts_its_waiting(hours, cost):
    instance = two_shops({"max_hours": hours}, {"window": [14, 15]}, {"window": [8, 10]})
    assert optimum(instance) == pytest.approx(cost)


@pytest.mark.parametrize(("name", "kind"), [("fleet-mix-1043", "mps"), ("stock-mix-1015", "lp")])
def test_a_model_file_solves_to_the_optimum(name, kind, tmp_path):
    path = tmp_path / f"model.{kind}"
    path.write_bytes(model_file(rule_case(name), "strong", kind))
    highs = quiet_highs(mip_rel_gap=0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(RULE_OPTIMA[name], abs=1e-4)


def test_every_name_in_a_model_file_is_its_own(tmp_path):
    for seed in range(4):
        path = tmp_path / "model.mps"
        path.write_bytes(model_file(with_random_rules(seed, 3, 2, 2, share=1), "strong", "mps"))
        highs = quiet_highs()
        assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
        names = [*highs.getLp().col_names_, *highs.getLp().row_names_]
        assert "deliver_c1_t1_p1" in names and len(set(names)) == len(names)


def test_the_stated_size_is_close_to_the_real_one():
    for seed in range(8):
        strong = Strong(instance := with_random_rules(seed, 25, 4, share=0.6))
        strong.complete()
        real = len(strong.model.cost), strong.model.matrix().nnz
        assert model_size(instance, "strong") == pytest.approx(real, rel=0.25), seed


def test_the_papers_formulation_refuses_by_name():
    with pytest.raises(InputError, match=r"paper's formulation .* tanks.* strong formulation"):
        solve(rule_case("stock-tanks"), "exact", params={"formulation": "paper"})


@pytest.mark.parametrize("method", ["hybrid", "exact"])
def test_a_range_counts_all_the_trips_of_a_day(method):
    both = two_shops({"max_distance": 4, "standing_cost": 7})
    result = solve(both, method, generations=1, workers=1)
    assert (result.cost.fixed, result.cost.transport) == (7, 4)
    with pytest.raises(NoPlanError):
        solve(two_shops({"max_distance": 3.9}), method, generations=1, workers=1)


def test_a_customer_out_of_range_is_named():
    cause = infeasibility_causes(two_shops({"max_distance": 1.5}))[0]
    assert "the round trip is at least 2, and the range of V, which comes closest, is 1.5" in cause


@pytest.mark.parametrize("method", ["hybrid", "exact", "maga", "constructive"])
def test_standing_costs_add_to_any_plan_and_any_bound(method):
    data = generate(customers=3, periods=2, vehicles=2, products=1, seed=1).to_dict()
    plain = solve(Instance.from_dict(data), method, generations=2, workers=1)
    data["supplier"]["standing_cost"], data["vehicles"][1]["standing_cost"] = 100, 30
    leased = solve(Instance.from_dict(data), method, generations=2, workers=1)
    assert leased.cost.fixed - plain.cost.fixed == pytest.approx(260)
    assert leased.cost.total - plain.cost.total == pytest.approx(260)
    if method == "exact":
        assert leased.lower_bound == pytest.approx(leased.cost.total)
