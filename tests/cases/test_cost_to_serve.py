import itertools

import numpy as np
import pandas as pd
import pytest

from mmirp_core import (
    Case,
    Effort,
    InputError,
    Plan,
    Route,
    Stop,
    cost_to_serve,
    evaluate,
    parse_scenario,
    read_plan,
    solve,
    solve_scenarios,
    write_instance,
)
from mmirp_core.cases.case import Findings
from mmirp_core.cases.cost_to_serve import PARTS, long_run_frame
from mmirp_core.planning.serving import shared
from mmirp_core.planning.stop_costs import shapley_values
from tests.rule_cases import RULES, rule_case
from tests.support import mill, mill_plan, status

PLANS = sorted(path.name.removesuffix(".plan.json") for path in RULES.glob("*.plan.json"))


def test_shapley_values_are_the_mean_over_every_order():
    way = np.triu(np.random.default_rng(1).uniform(1, 9, (7, 7)), 1)
    way[0, -1], added = 0, np.zeros(7)

    def length(stops):
        return sum(way[leg] for leg in itertools.pairwise([0, *sorted(stops), 6]))

    for order in itertools.permutations(range(1, 6)):
        for n, stop in enumerate(order):
            added[stop] += length(order[: n + 1]) - length(order[:n])
    assert shapley_values(way) == pytest.approx(added[1:-1] / 120)


def test_a_trip_is_shared_as_by_hand():
    """Along one road: 10 and 20 there and back, so Shapley values of 5 and 15."""
    customers = [
        {"id": "Near", "x": 5, "y": 0, "demand": {"A": [50]}},
        {"id": "Far", "x": 10, "y": 0, "demand": {"A": [20]}, "holding_cost": {"A": 0.2}},
    ]
    vehicle = {"fixed_cost": 30, "shift_cost": 10, "standing_cost": 6}
    instance = mill(periods=1, customers=customers, vehicle=vehicle)
    plan = Plan((Route(1, "V1", (Stop("Near", {"A": 50}), Stop("Far", {"A": 25}))),))
    served = cost_to_serve(instance, plan).set_index("customer").loc[["Near", "Far"]]
    assert list(served["carrying"]) == pytest.approx([0.5 * (10 + 40), 0.25 * (20 + 40)])
    assert list(served["stopping"]) == pytest.approx([2.5 + 5, 7.5 + 5])
    assert list(served["stock"]) == pytest.approx([0, 1])
    assert list(served["standing"]) == pytest.approx([3.25, 2.75])
    assert list(served["unit_cost"]) == pytest.approx([35.75 / 50, 31.25 / 25])


@pytest.mark.parametrize("name", PLANS)
def test_the_parts_add_up_under_every_rule(name):
    instance, plan = rule_case(name), read_plan(RULES / f"{name}.plan.json")
    served = cost_to_serve(instance, plan)
    assert served["cost"].sum() == pytest.approx(evaluate(instance, plan).cost.total)
    assert list(served[list(PARTS)].sum(axis=1)) == pytest.approx(list(served["cost"]))
    assert (served[[*PARTS, "tank_saving"]] >= 0).all(axis=None)
    assert served["cost"].is_monotonic_decreasing


def test_with_no_trips_the_standing_cost_is_still_shared():
    instance = mill(customer={"initial_stock": {"A": 20}}, vehicle={"standing_cost": 4})
    [row] = cost_to_serve(instance, Plan(())).to_dict("records")
    assert row["cost"] == 8
    assert np.isnan(row["unit_cost"])


@pytest.mark.parametrize(
    ("rules", "saved"),
    [({}, 8), ({"holding_cost": {"A": 0.1}}, 5), ({"visit_every": 2}, 0), ({"storage": 90}, 0)],
)
def test_a_larger_tank_saves_about_what_the_scenario_does(rules, saved):
    """A tank of 30 for one of 20 spares a trip of 10, of which 2 carry the load."""
    customer = {"demand": {"A": [10] * 6}, "storage": 20} | rules
    instance = mill(periods=6, storage_rule="on_delivery", customer=customer)
    larger = parse_scenario("storage=+50%").applied_to(instance).instance
    before, after = (solve(each, generations=2, workers=1) for each in (instance, larger))
    assert cost_to_serve(instance, before.plan)["tank_saving"][0] == pytest.approx(saved)
    assert before.cost.total - after.cost.total == pytest.approx(saved and saved + 2)


def test_a_visit_more_within_the_run_does_not_make_a_twin_dearer():
    twin = {"x": 3, "y": 4, "demand": {"A": [10] * 6}, "storage": 40, "initial_stock": {"A": 20}}
    instance = mill(periods=6, customers=[twin | {"id": "Mill"}, twin | {"id": "Inn"}])
    days = {1: "Mill", 2: "Inn", 3: "Mill", 4: "Inn", 6: "Mill"}
    plan = Plan(tuple(Route(t, "V1", (Stop(name, {"A": 20}),)) for t, name in days.items()))
    assert list(shared(instance, evaluate(instance, plan)).cost) == pytest.approx([30, 20])
    assert list(shared(instance, evaluate(instance, plan), 6, 60).cost) == pytest.approx([30, 30])


def test_the_long_run_adds_up_to_the_figure_of_scenarios():
    site = {"demand": {"A": [10] * 7}, "storage": 60, "initial_stock": {"A": 60}, "y": 0}
    customers = [site | {"id": f"C{x}", "x": x} for x in (2, -30, 9)]
    firm = mill(periods=7, first_day="2027-03-01", goes_on=True, customers=customers)
    [case] = solve_scenarios(firm, [], Effort.of(generations=0, seeds=2), workers=1)
    served = long_run_frame(case)
    assert list(served["customer"]) == ["C-30", "C9", "C2"]
    assert served["cost"].sum() == pytest.approx(case.outcome.figures.total)
    assert list(served["quantity"]) == pytest.approx([70] * 3)
    assert served.attrs["per"] == "a week"
    first = Case.of(firm).knowing(Findings(seasons={1: case.lived[1].driven}))
    asked = cost_to_serve(firm, effort=Effort.of(generations=0), workers=1)
    pd.testing.assert_frame_equal(asked, long_run_frame(first))


def test_a_tank_must_be_larger():
    with pytest.raises(InputError, match="above 0"):
        cost_to_serve(mill(), mill_plan(20), larger=-5)


def test_the_command_answers_and_writes_every_customer(tmp_path, capsys):
    customer = {"demand": {"A": [10] * 6}, "storage": 20}
    firm, out = tmp_path / "firm.json", tmp_path / "costs.csv"
    write_instance(firm, mill(periods=6, storage_rule="on_delivery", customer=customer))
    assert status("costs --generations 2", firm, "--out", out) == 0
    said = capsys.readouterr().out
    assert "Mill costs most to serve, about 30 in this plan" in said
    assert "most at Mill, where it pays if it costs under about 8.00 in this plan." in said
    assert list(pd.read_csv(out)["Cost in this plan"]) == [30]
    assert status("costs", firm, "--out", tmp_path / "costs.txt") == 2
