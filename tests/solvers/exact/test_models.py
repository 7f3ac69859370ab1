"""The formulations, their cuts and the priced bounds, in this process and with nothing clipped."""

import math
from functools import cache

import highspy
import numpy as np
import pytest

from mmirp_core import InputError, Instance, NoPlanError, evaluate, generate, solve
from mmirp_core.solvers.exact.cuts import Separator, as_rows
from mmirp_core.solvers.exact.engine import Engine, Status, quiet_highs
from mmirp_core.solvers.exact.export import model_file
from mmirp_core.solvers.exact.paper import Paper
from mmirp_core.solvers.exact.proof import ProofRequest, prove
from mmirp_core.solvers.exact.size import model_size
from mmirp_core.solvers.exact.strong import Strong
from mmirp_core.solvers.exact.visit_prices import Clusters, spanning_tree, with_tolls
from tests.solvers.exact.support import optimum, priced
from tests.support import OPTIMA, case, document, mill, random_instance

both = pytest.mark.parametrize("formulation", ["strong", "paper"])


@cache
def hybrid_plan(seed, customers):
    instance = random_instance(seed, customers, periods=4)
    try:
        return instance, solve(instance, generations=0, workers=1).plan
    except NoPlanError:
        return instance, None


def shops(places, **top):
    customers = [
        {"id": f"C{i}", "x": x, "y": y, "demand": {"A": [1]}} for i, (x, y) in enumerate(places)
    ]
    return document(periods=1, customers=customers, **top)


@pytest.mark.parametrize("name", OPTIMA)
def test_every_known_optimum_is_proven(name):
    assert optimum(case(name)) == pytest.approx(OPTIMA[name], abs=1e-4)


def test_the_formulations_agree_under_every_rule():
    costs = []
    for seed in range(100, 124):
        data = random_instance(seed, 2 + seed % 2, 3 - seed % 2, 1 + seed % 3 // 2).to_dict()
        if seed % 4 < 2:  # small vehicles of one type, which the generator never gives
            small = data["vehicles"][0] | ({"speed": 10, "max_hours": 3.6} if seed % 3 else {})
            small["capacity"] /= 2
            data["vehicles"] = [small | {"id": f"V{k}", "fixed_cost": 3 * k} for k in range(3)]
        instance = Instance.from_dict(data)
        costs.append(optimum(instance))
        assert optimum(instance, "paper") == pytest.approx(costs[-1], rel=2e-6), seed
    assert 12 < np.isfinite(costs).sum() < len(costs)


def test_no_priced_bound_is_above_a_valid_plan():
    solved = [hybrid_plan(seed, 1 + seed % 13) for seed in range(26)]
    solved = [(instance, plan) for instance, plan in solved if plan]
    assert len(solved) > 13
    for instance, plan in solved:
        assert max(priced(instance)) <= evaluate(instance, plan).cost.total, instance.name


def test_a_valid_plan_keeps_every_row_and_cut_at_its_own_cost():
    checked = 0
    for seed in range(26):
        instance, plan = hybrid_plan(seed, 1 + seed % 13)
        if plan is None:
            continue
        strong = Strong(instance)
        relaxed, separator, cuts = Engine(strong.model, 0, relaxed=True), Separator(strong), []
        for _ in range(3):
            assert relaxed.run() == Status.kOptimal
            if found := separator.cuts(relaxed.values()):
                relaxed.add_rows(*as_rows(found, len(strong.model.cost)))
            cuts += found
        strong.complete()
        engine = Engine(strong.model, 0)
        engine.fix(*strong.routes_of(plan))
        engine.fix(*strong.deliveries_of(plan))
        assert engine.run() == Status.kOptimal, seed
        assert engine.objective <= evaluate(instance, plan).cost.total + 1e-6, seed
        if cuts:
            rows, lower = as_rows(cuts, len(strong.model.cost))
            assert (rows @ engine.values() >= lower - 1e-6).all(), seed
        checked += len(cuts)
    assert checked > 300


def test_prices_never_exceed_a_trip_over_any_customers():
    rng = np.random.default_rng(1)
    for _ in range(20):
        roads = rng.integers(0, 12, (6, 6)).astype(float)
        roads = np.minimum(roads, roads.T)
        tree = with_tolls(roads, spanning_tree(roads, np.zeros(6)), 30, lambda: False)
        prices = Clusters(tree).prices(rng.uniform(0.01, 1, (5, 3)))
        assert prices.sum(axis=0) == pytest.approx(tree.worth)
        for _ in range(100):
            trip = 1 + rng.permutation(5)[: rng.integers(1, 6)]
            assert (
                prices[trip - 1].sum(axis=0) <= roads[[0, *trip], [*trip, 0]].sum() + 1e-9
            ).all()


def test_cuts_and_prices_come_close_on_one_of_the_papers_shapes():
    instance, news = generate(12, 4, 3, 2), []
    cost = solve(instance, generations=2, workers=1).cost.total
    prove(ProofRequest(instance, branch=False), news.append)
    assert news[0].value < 0.95 * cost < news[-2].value <= cost
    assert 0.8 * cost < max(priced(instance))


def test_a_poor_start_does_not_leak_into_the_bounds():
    instance = random_instance(3, customers=3, periods=3)
    best = optimum(instance)
    dear = instance.to_dict()
    for customer in dear["customers"]:
        customer["holding_cost"] = dict.fromkeys(customer["demand"], 100)
    start = solve(Instance.from_dict(dear), generations=0, workers=1).plan
    assert evaluate(instance, start).cost.total > 1.01 * best
    assert optimum(instance, start=start) == pytest.approx(best)


@both
def test_required_visits_with_nothing_to_deliver_are_not_a_loop_of_their_own(formulation):
    data = shops([(10, 0), (11, 0), (12, 0)])
    for customer in data["customers"]:
        customer.update(demand={}, must_visit=[1])
    assert optimum(Instance.from_dict(data), formulation) == pytest.approx(24)


@both
def test_an_empty_visit_can_be_a_short_cut_that_keeps_the_shift(formulation):
    roads = [[0, 50, 1], [1, 0, 50], [50, 1, 0]]
    data = shops([(0, 0)] * 2, distance="matrix", distance_matrix=roads)
    data["vehicles"][0].update(speed=1, max_hours=3)
    data["customers"][1].update(demand={}, storage=0)
    assert optimum(Instance.from_dict(data), formulation) == pytest.approx(3)


@both
@pytest.mark.parametrize(("hours", "cost"), [(12, 12), (11.9, 20), (9.9, math.inf)])
def test_each_of_two_like_vehicles_keeps_its_own_shift(formulation, hours, cost):
    vehicles = [{"id": name, "capacity": 9, "speed": 1, "max_hours": hours} for name in "UV"]
    roads = [[0, 5, 5], [5, 0, 2], [5, 2, 0]]
    data = shops([(0, 0)] * 2, vehicles=vehicles, distance="matrix", distance_matrix=roads)
    instance = Instance.from_dict(data)
    assert optimum(instance, formulation) == pytest.approx(cost)


@both
@pytest.mark.parametrize("money", [1e-7, 1e7])
@pytest.mark.parametrize("amount", [1e-3, 1e8])
def test_units_of_measure_do_not_matter(formulation, money, amount):
    def scaled(money, amount):
        data = generate(3, 2, 2, 2).to_dict()
        for product in data["products"]:
            product["divisible"] = True
        for vehicle in data["vehicles"]:
            vehicle.update(capacity=170 * amount, fixed_cost=10 * money, cost_per_distance=money)
        for each in data["customers"]:
            each["storage"] *= amount
            each["holding_cost"] = dict.fromkeys(each["demand"], 0.1 * money / amount)
            each["demand"] = {p: [q * amount for q in qs] for p, qs in each["demand"].items()}
        return Instance.from_dict(data)

    assert optimum(scaled(money, amount), formulation) == pytest.approx(
        money * optimum(scaled(1, 1)), rel=2e-6
    )


@both
def test_a_vast_vehicle_and_no_vehicle(formulation):
    assert optimum(mill(vehicle={"capacity": 1e12}), formulation) == pytest.approx(10)
    stocked = {"initial_stock": {"A": 20}, "holding_cost": {"A": 1}}
    idle = mill(vehicle={"unavailable": [1, 2]}, customer=stocked)
    assert optimum(idle, formulation) == pytest.approx(10)


@both
def test_a_capacity_short_by_less_than_the_tolerance_is_enough(formulation):
    assert optimum(mill(vehicle={"capacity": 9.9999995}), formulation) == pytest.approx(20)


@both
@pytest.mark.parametrize("kind", ["mps", "lp"])
def test_a_model_file_solves_to_the_optimum(formulation, kind, tmp_path):
    limited = next(
        instance
        for instance in (random_instance(seed, 2, 3) for seed in range(99))
        if instance.arrays.limited.any() and optimum(instance) < math.inf
    )
    for instance in (limited, case("names-with-markup"), case("nothing-to-deliver")):
        path = tmp_path / f"model.{kind}"
        path.write_bytes(model_file(instance, formulation, kind))
        highs = quiet_highs(mip_rel_gap=0.0)
        assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
        highs.run()
        assert highs.getObjectiveValue() == pytest.approx(optimum(instance))
        names = [*highs.getLp().col_names_, *highs.getLp().row_names_]
        assert "deliver_c1_t1_p1" in names
        assert len(set(names)) == len(names)
        assert all(name.isascii() and name.isidentifier() for name in names)


@both
def test_the_stated_size_is_close_to_the_real_one(formulation):
    for instance in (random_instance(2, 25, 4), random_instance(7, 25, 4), generate(20, 12, 3, 5)):
        built = Paper(instance) if formulation == "paper" else Strong(instance)
        if formulation == "strong":
            built.complete()
        real = len(built.model.cost), built.model.matrix().nnz
        assert model_size(instance, formulation) == pytest.approx(real, rel=0.25)


def test_a_model_file_is_refused_with_the_cause():
    large = generate(2_000, 7, 3, 2)
    with pytest.raises(InputError, match=r"about [\d,]{10,} variables"):
        model_file(large, "strong", "lp")
    assert "distance" not in vars(large.arrays)
    with pytest.raises(InputError, match="strong, paper"):
        model_file(mill(), "weak", "lp")
    with pytest.raises(InputError, match="mps or lp"):
        model_file(mill(), "strong", "csv")
