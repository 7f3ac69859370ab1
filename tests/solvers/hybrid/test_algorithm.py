import pytest

from mmirp_core import InputError, Instance, NoPlanError, evaluate, generate, solve
from tests.support import OPTIMA, case, mill, mill_plan, random_instance


def quick(instance, **settings):
    return solve(instance, "hybrid", **{"generations": 2, "workers": 1} | settings)


@pytest.mark.parametrize("name", OPTIMA)
def test_awkward_cases_reach_their_optimum(name):
    assert quick(case(name), generations=15).cost.total == pytest.approx(OPTIMA[name], abs=1e-4)


@pytest.mark.slow
def test_it_is_never_worse_than_maga_under_any_mix_of_rules():
    compared = 0
    for seed in range(40):
        instance = random_instance(seed)
        try:
            rival = solve(instance, "maga", generations=1, params={"population": 10})
        except NoPlanError:
            continue
        assert quick(instance, generations=4).cost.total <= rival.cost.total + 1e-6, seed
        compared += 1
    assert compared > 20


def test_units_too_large_to_round():
    # Split units would fit two full trips of 10. Whole ones need three.
    instance = mill(
        periods=3,
        products=[{"id": "A", "weight": 4}, {"id": "B", "weight": 6.5}],
        customer={"demand": {"A": [0, 0, 3], "B": [0, 0, 1]}},
        vehicle={"capacity": 10},
    )
    assert quick(instance).cost.total == 30


@pytest.mark.parametrize("scale", [1e-4, 1e7 / 3])
def test_the_unit_of_quantity_does_not_matter(scale):
    def scaled(factor):
        data = generate(6, 4, 2, 2, seed=3).to_dict()
        for product in data["products"]:
            product["divisible"] = True
        for vehicle in data["vehicles"]:
            vehicle["capacity"] *= factor
        for customer in data["customers"]:
            customer["storage"] *= factor
            for name, series in customer["demand"].items():
                customer["demand"][name] = [units * factor for units in series]
                customer["holding_cost"][name] /= factor
        return Instance.from_dict(data)

    def cheapest(instance):  # rounding errors change a run's cooling, as another seed would
        return min(quick(instance, generations=4, seed=seed).cost.total for seed in (1, 2, 3))

    assert cheapest(scaled(scale)) == pytest.approx(cheapest(scaled(1)), rel=1e-3)


def test_a_valid_start_is_never_lost():
    instance = generate(25, 6, mixed_fleet=True)
    good = quick(instance, generations=10)
    assert quick(instance, generations=0).cost.total > good.cost.total
    for settings in ({"generations": 0}, {"should_stop": lambda: True}):
        assert quick(instance, seed=9, start=good.plan, **settings).cost.total <= good.cost.total


def test_a_start_is_repaired_when_the_instance_has_changed():
    before = generate(12, 5, 4, 2)
    plan, data = quick(before).plan, before.to_dict()
    del data["vehicles"][0]
    data["customers"][0]["id"] = "New"
    data["customers"][1]["closed"] = [2, 4]
    data["customers"][2]["storage"] = 0
    data["vehicles"][0]["unavailable"] = [3]
    after = Instance.from_dict(data)
    assert evaluate(after, quick(after, start=plan, generations=0).plan).valid


@pytest.mark.slow
def test_a_plan_of_any_other_instance_will_do_as_a_start():
    plan = quick(random_instance(2, customers=7, periods=5)).plan
    compared = 0
    for seed in range(25):
        try:
            alone = quick(random_instance(seed))
        except NoPlanError:
            continue
        assert quick(random_instance(seed), start=plan).cost.total <= alone.cost.total * 1.1, seed
        compared += 1
    assert compared > 12


def test_maga_refuses_a_start():
    with pytest.raises(InputError, match="cannot start from a plan"):
        solve(mill(), "maga", start=mill_plan(20))


def test_with_no_valid_plan_the_closest_shows_its_overload():
    shops = [{"id": name, "x": 1, "y": 1, "demand": {"A": [6]}} for name in "XYZ"]
    instance = mill(periods=1, customers=shops, vehicles=[{"id": v, "capacity": 10} for v in "UV"])
    with pytest.raises(NoPlanError, match="carries 12 and holds 10") as caught:
        quick(instance)
    assert [each.rule for each in evaluate(instance, caught.value.closest).violations] == [
        "capacity"
    ]
