import pytest
from scipy import stats

from mmirp_core import Instance, NoPlanError, evaluate, solve
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.risk.protection import protect
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.planning.risk.demand import Stream, Uncertainty
from mmirp_core.planning.risk.simulation import simulate
from tests.support import document, mill, mill_plan, random_instance

PATHS = Uncertainty(paths=4000)


def protected(instance, plan=None, level=95, uncertainty=PATHS):
    plan = plan or solve(instance, generations=1, workers=1).plan
    result = protect(instance, plan, uncertainty, level, Effort.of(generations=1), workers=1)
    kept = evaluate(Instance.from_dict(result.instance(instance).to_dict()), result.plans.ruled)
    assert kept.valid
    assert evaluate(instance, result.plans.ruled).valid
    assert evaluate(instance, result.plans.free).cost.total <= kept.cost.total
    return result


def test_the_buffer_is_the_newsvendors_quantile_and_costs_its_holding():
    customer = {"demand": {"A": [1000]}, "holding_cost": {"A": 0.5}}
    instance = mill(periods=1, customer=customer, vehicle={"capacity": 2000})
    result = protected(instance, uncertainty=Uncertainty(paths=100_000))
    [[buffer]] = result.buffer
    assert 0.95 <= stats.gamma(25, scale=40).cdf(1000 + buffer) < 0.956
    free, ruled = (evaluate(instance, plan).cost.total for plan in vars(result.plans).values())
    assert ruled - free == 0.5 * buffer
    assert result.verdict().startswith("Every customer reaches 95%")
    sizing = simulate(instance, result.plans.ruled, result.uncertainty, Stream.SIZING)
    assert result.after.lost[0, 0] != sizing.lost[0, 0]


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"customer": {"storage": 1}}, "storage of 1 is too small"),
        ({"customer": {"closed": [1], "initial_stock": {"A": 10}}}, "closed in period 1"),
        ({"customer": {"tanks": {"A": 2}}}, "tank of 2 for A is too small"),
        ({"vehicle": {"capacity": 11}}, "largest vehicle"),
    ],
)
def test_an_unreachable_level_is_explained_and_not_claimed(changes, reason):
    instance = mill(**changes)
    result = protected(instance)
    [miss] = result.misses
    assert (miss.customer, reason in miss.reason) == ("Mill", True), miss
    assert "not reached for 1 of 1" in result.verdict()
    assert "protected" not in result.instance(instance).name


def two_shops(capacity):
    shops = [
        {"id": name, "x": 3, "y": 4, "demand": {"A": [units]}}
        for name, units in (("Large", 100), ("Small", 10))
    ]
    return Instance.from_dict(document(periods=1, customers=shops, vehicle={"capacity": capacity}))


def test_a_small_fleet_protects_whom_it_can():
    result = protected(two_shops(141))
    assert [(miss.customer, "fleet" in miss.reason) for miss in result.misses] == [("Large", True)]
    assert "the fleet can have carried 141" in result.causes[0]


def test_a_search_that_finds_nothing_is_not_taken_for_a_proof(monkeypatch):
    def hopeless(*_):
        raise NoPlanError("not_found", [])

    monkeypatch.setattr(CaseRunner, "improve", hopeless)
    result = protected(two_shops(1000))
    assert ["found in time" in miss.reason for miss in result.misses] == [True, True]
    assert not result.causes


def test_a_plan_that_is_safe_already_is_kept():
    result = protected(mill(), mill_plan(40))
    assert (result.plans.ruled, result.buffer, result.misses) == (mill_plan(40), ((0,),), ())


def test_a_high_level_gets_enough_paths_to_be_judged():
    result = protected(mill(), level=99.5, uncertainty=Uncertainty(paths=100))
    assert (result.after.uncertainty.paths, result.misses) == (20_000, ())


@pytest.mark.parametrize("seed", [0, 2, 3, 4, 5, 7, 8, 9])  # these have a plan
def test_whoever_is_not_listed_reaches_the_level_on_other_paths_too(seed):
    instance = random_instance(seed)
    result = protected(instance, level=90)
    risk = simulate(instance, result.plans.ruled, Uncertainty(seed=99)).risk.max(axis=1)
    missed = {miss.customer for miss in result.misses}
    assert all(risk[i] < 0.115 for i, c in enumerate(instance.customers) if c.id not in missed)
    assert (result.buffers(instance).stock >= instance.arrays.safety_stock).all()


def test_buffers_grow_with_the_time_at_risk():
    customer = {"demand": {"A": [100, 100, 0, 100]}, "holding_cost": {"A": 1}}
    result = protected(mill(periods=4, customer=customer, vehicle={"capacity": 500}))
    [[(first, second, idle, last)]] = result.buffer
    assert 0.95 <= stats.gamma(25, scale=4).cdf(100 + first) < 0.975
    assert (idle, first < second < last, result.misses) == (0, True, ())


def test_a_customer_who_may_run_short_is_protected_and_keeps_its_floors():
    floors = {"safety_stock": {"A": [9, 0]}, "closing_stock": {"A": 12}}
    instance = mill(customer=floors | {"shortage_cost": {"A": 2}, "holding_cost": {"A": 0.1}})
    result = protected(instance, mill_plan())
    assert (result.firm, result.misses) == (("Mill",), ())
    assert result.instance(instance).arrays.floor.ravel().tolist() == [9, 12]
    assert evaluate(instance, result.plans.ruled).cost.shortage == 0
