import shutil
import threading

import pytest

from mmirp_core import InputError, Instance, Plan, Route, Stop, read_instance
from mmirp_core.cases import search
from mmirp_core.cases.case import SHORTAGE, Case
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.folder import CaseFolder
from mmirp_core.cases.outcome import Figures, Outcome, difference
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.cases.scenarios.changes import Change
from mmirp_core.cases.scenarios.folder import ScenarioFolder
from mmirp_core.cases.scenarios.scenario import BASE, Scenario
from mmirp_core.cases.transplant import transplants
from mmirp_core.cases.what_if import solve_scenarios
from tests.cases.scenarios.helpers import STORED, cost
from tests.support import document, mill, mill_plan, random_instance

BRIEF = Effort.of(generations=0)
MORE = Scenario.of([Change("demand", percent=20)])


def solved(base, scenarios, effort=BRIEF):
    return [case.outcome for case in solve_scenarios(base, scenarios, effort, workers=1)]


@pytest.fixture
def erratic(monkeypatch):
    """A poor search that ignores its start, so that only shared plans can keep costs in order."""
    real, seeds = search.solve, iter(range(10_000))

    def solve(instance, **options):
        return real(instance, "maga", generations=0, seed=next(seeds), params={"population": 2})

    monkeypatch.setattr(search, "solve", solve)


@pytest.mark.parametrize("seed", range(2, 10))
def test_loosening_never_raises_the_reported_cost(seed, erratic):
    base = random_instance(seed, customers=6, periods=4)
    looser = [
        Change("fleet", by=1),
        Change("capacity", percent=5),
        Change("storage", to=1e6),
        Change("safety_stock", to=0),
        Change("distance_cost", percent=-1),
        Change("holding_cost", percent=-1),
    ]
    tighter = [Change("capacity", percent=-5), Change("close_periods", periods=(3,))]
    tighter += [Change("fleet", by=-1)] * (len(base.vehicles) > 1)
    scenarios = [Scenario.of([change]) for change in (*looser, *tighter)] + [Scenario.of(looser)]
    own, *others, loosest = map(cost, solved(base, scenarios, Effort.of(None, 0, 1 + seed % 2)))
    assert loosest < float("inf")
    assert all(loosest - 1e-6 <= each <= own + 1e-6 for each in others[: len(looser)])
    assert all(each >= own - 1e-6 for each in others[len(looser) :])


def test_a_plan_follows_a_change_without_a_search():
    fleet = [{"id": "Small", "capacity": 5}, {"id": "Big", "capacity": 30}]
    instance = Instance.from_dict(document(vehicles=fleet, customer={"demand": {"A": [12, 12]}}))
    ((plan, total),) = transplants(instance, mill_plan(20))
    assert (plan, total) == (Plan((Route(1, "Big", (Stop("Mill", {"A": 24}),)),)), 10)
    assert not list(transplants(mill(vehicle={"capacity": 15}), mill_plan(20)))


def test_no_plan_exists_is_not_none_found():
    customers = [{"id": n, "x": 1, "y": 1, "demand": {"A": [6]}} for n in "abc"]
    fleet = [{"id": n, "capacity": 10} for n in "xyz"]
    base = Instance.from_dict(document(periods=1, customers=customers, vehicles=fleet))
    outcomes = solved(base, [Scenario.of([Change("fleet", to=n)]) for n in (2, 1)])
    assert [outcome.status for outcome in outcomes] == ["plan", "not_found", "infeasible"]
    assert "need 18 and the fleet can have carried 10" in outcomes[2].causes[0]
    assert [o.shortfall and o.shortfall.unmet for o in outcomes] == [None, 2, 8]


@pytest.mark.parametrize(
    ("before", "after", "verdict"),
    [
        ([100], [101], "untested"),
        ([100, 102], [101], "untested"),
        ([100], [100], "same"),
        ([100, 102], [101, 101], "inconclusive"),
        ([100, 100], [99, 101], "inconclusive"),
        ([100, 102], [103, 104], "real"),
        ([100, 100], [105, 112], "inconclusive"),
        ([100, 100], [105, 112, 105.5], "real"),
    ],
)
def test_a_difference_within_the_spread_is_inconclusive(before, after, verdict):
    def outcome(costs):
        return Outcome("", "plan", Figures(min(costs), *[0] * 10), (), costs)

    assert difference(outcome(after), outcome(before)).verdict == verdict


def test_seeds_stay_independent_and_the_best_is_reported(erratic):
    base, _ = solved(random_instance(3, customers=6, periods=4), [MORE], Effort.of(None, 0, 3))
    assert len(base.seed_costs) == 3
    assert base.spread > 0
    assert cost(base) <= min(base.seed_costs)


def test_a_board_searches_only_what_it_lacks(tmp_path, monkeypatch):
    base, board, searched = mill(), ScenarioFolder(tmp_path / "board"), []
    real = search.solve

    def solve(instance, **options):
        searched.append((instance.name, options["seed"]))
        if searched == [("More", 1)]:  # a click while the worker is busy
            board.add(base, [Scenario.of([Change("fleet", by=1)], "Late")])
            board.ask(BRIEF, None)
        return real(instance, **options)

    def serve(effort):
        searched.clear()
        board.ask(effort, mill_plan(10, 10))
        board.serve(base, lambda: False, workers=1)
        return searched

    monkeypatch.setattr(search, "solve", solve)
    board.add(base, [Scenario.of(MORE.changes, "More")])
    assert serve(BRIEF) == [("More", 1), ("Late", 1), ("", 1)]
    board.replace(base, next(iter(board.scenarios())), Scenario.of(MORE.changes, "Late"))
    assert [scenario.name for scenario in board.scenarios().values()] == ["Late (2)", "Late"]
    assert serve(BRIEF) == []
    assert serve(Effort.of(None, 0, 2)) == [("", 2), ("Late (2)", 2), ("Late", 2)]
    with pytest.raises(InputError, match="no vehicles"):
        board.add(base, [MORE, Scenario.of([Change("fleet", to=0)])])
    assert len(board.scenarios()) == 2


def test_a_stopped_search_keeps_its_plan_and_is_not_counted_as_done(monkeypatch):
    stop, real = threading.Event(), search.solve
    monkeypatch.setattr(search, "solve", lambda *a, **k: stop.set() or real(*a, **k))
    effort, start = Effort.of(generations=5), mill_plan(10, 10)
    cases = solve_scenarios(mill(), [MORE], effort, start=start, workers=1, should_stop=stop.is_set)
    assert [case.lacking(effort) for case in cases] == [[1], [1]]
    assert cases[1].plan


def test_a_stored_board_of_version_1_opens_whole(tmp_path):
    board = ScenarioFolder(shutil.copytree(STORED / "scenarios", tmp_path / "board"))
    board.upgrade(base := read_instance(board.folder / "base.json"))
    cases = [*map(CaseFolder.of(board.folder).read, board.cases(base))]
    outcomes = [case.outcome for case in cases]
    assert [(o.name, o.status, cost(o), o.spread) for o in outcomes] == [
        ("Base", "plan", 11, 0),
        ("Green", "plan", 21, 0),
        ("Too much", "infeasible", float("inf"), None),
    ]
    assert [case.lacking(board.effort()) for case in cases] == [[], [], [SHORTAGE]]
    assert board.origin() == "0123456789abcdef0123"


@pytest.mark.parametrize(("seconds", "seeds", "verdict"), [(0, 1, "untested"), (600, 2, "real")])
def test_checking_goes_on_until_a_difference_is_settled(seconds, seeds, verdict):
    runner, dearer = CaseRunner(mill(), workers=1), Scenario.of([Change("fixed_cost", to=1)])
    runner.checking_seconds = seconds
    runner.ask([Case.of(mill(), each) for each in (BASE, dearer)], BRIEF)
    runner.work()
    base, other = (case.outcome for case in runner.cases())
    assert (len(other.seed_costs), difference(other, base).verdict) == (seeds, verdict)
