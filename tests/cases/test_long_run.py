"""Cases of a firm that goes on, and living through a season."""

import pytest

from mmirp_app.present.seasons import total_rows, verdict
from mmirp_core import (
    Case,
    Effort,
    InputError,
    Plan,
    answer,
    break_even,
    cases_frame,
    evaluate,
    live_season,
    parse_scenario,
    plot_season,
    solve_scenarios,
)
from mmirp_core.cases.answers import details
from mmirp_core.cases.case import Findings
from mmirp_core.cases.comparison import caveats, outcome_table
from mmirp_core.cases.folder import CaseFolder
from mmirp_core.planning.long_run import drive_long_run
from mmirp_core.processes.worker import StoppedError
from tests.support import mill

QUICK = Effort.of(generations=0)


def firm(stock=70, use=10, **changes):
    """A full truck of 70 lasts a week, and its trip costs 10."""
    tank = {"demand": {"A": [use] * 7}, "tanks": {"A": 140}, "initial_stock": {"A": stock}}
    fields = {"periods": 7, "first_day": "2027-03-01", "goes_on": True}
    fields |= {"customer": tank | changes.pop("customer", {}), "vehicle": {"capacity": 70}}
    return mill(**fields | changes)


def compared(base, *changes):
    return solve_scenarios(base, [parse_scenario(c, base) for c in changes], QUICK, workers=1)


@pytest.fixture(scope="module")
def cases():
    vehicle = {"capacity": 70, "standing_cost": 1}
    return compared(firm(vehicle=vehicle), "demand=+100%", "capacity=8")


def test_a_week_costs_its_trips_and_its_standing_costs(cases):
    base, double, _ = (case.outcome for case in cases)
    assert (base.figures.total, base.figures.delivered) == pytest.approx((17, 70))
    assert (double.figures.total, double.figures.unit_cost) == pytest.approx((27, 27 / 140))
    assert not base.figures.later
    said = answer(cases[0].variant.instance, cases[:2])
    assert said.startswith("“Demand +100%” costs 10") and "more a week than “Base”" in said


def test_the_counted_weeks_are_a_valid_plan(cases):
    for case in cases:
        assert case.season.instance.periods == 70
        assert evaluate(case.season.instance, case.season.plan).valid


def test_a_fleet_that_lives_off_the_tanks_cannot_keep_up_and_stays_in_the_table(cases):
    base, small = cases[0].outcome, cases[2].outcome
    assert cases[2].plan and small.status == "short" and small.figures is None
    assert "cannot keep up: in the long run," in answer(cases[0].variant.instance, cases[::2])
    row = dict(zip(*outcome_table([small], base, "Case"), strict=True))
    assert (row["Weekly cost"], row["Delivered (weight)"]) == pytest.approx((77, 56))
    assert cases_frame(cases).status.tolist() == ["plan", "plan", "short"]


def test_one_weeks_stock_plays_no_part():
    """This firm cannot even get through its first days."""
    [case] = compared(firm(stock=0, customer={"closed": [1], "closing_stock": {"A": 130}}))
    assert case.plan is None and case.outcome.figures.total == pytest.approx(10)
    assert "first periods have no full plan" in caveats(case.outcome)[0]
    assert not case.lacking(QUICK)


def test_without_weekdays_the_horizon_repeats():
    tank = {"tanks": {"A": 200}}
    [case] = compared(mill(goes_on=True, customer=tank))
    assert case.outcome.long_run.per == "every 2 periods"
    assert case.outcome.figures.total == pytest.approx(2)


def test_a_truck_more_is_never_dearer_and_breaks_even_by_the_period():
    base, more = compared(firm(), "fleet=+1")
    assert more.outcome.figures.total <= base.outcome.figures.total
    assert break_even(more, base).standing_cost == pytest.approx(0)


def test_a_long_run_is_stored_and_checked_again(cases, tmp_path):
    folder, blank = CaseFolder(tmp_path), Case.of(cases[0].variant.instance)
    folder.add(blank, cases[0].findings)
    assert folder.read(blank).outcome == cases[0].outcome
    found = cases[0].findings
    doubled = Plan(found.seasons[1].routes * 2)
    damaged = blank.knowing(Findings(found.plans, found.searched, seasons={1: doubled}))
    assert damaged.outcome.status == "pending" and damaged.lacking(QUICK) == [1]


def test_a_long_run_stops():
    with pytest.raises(StoppedError):
        drive_long_run(firm(), generations=0, should_stop=lambda: True)


def test_a_dearer_case_that_lives_off_stock_is_told_of():
    base = mill(customer={"closing_stock": {"A": 50}, "holding_cost": {"A": 0.001}})
    pair = compared(base, "distance_cost=+10%; closing_stock=-30%")
    assert "lives off stock" in answer(base, pair)
    assert "would cost more but for stock run down: it ends with 15 less" in details(base, pair)[0]


def test_a_seasons_sentence_chart_and_table_share_their_unit():
    base = firm(vehicle={"capacity": 70, "cost_per_distance": 0.1}, weight_unit="L")
    season = live_season(base, 2, QUICK, spread=0, workers=1)
    each, chart = 1000 * season.planned.unit_cost, plot_season(season, instance=base)
    heading, *_, row = total_rows(season, base)
    assert "for 1,000 L" in verdict(season, base) and "1,000 L" in chart.layout.yaxis.title.text
    assert chart.data[-1].y[-1] == pytest.approx(each) == row[heading.index("Cost of 1,000 L")]


def test_a_season_starts_from_todays_stock_and_counts_run_outs():
    base = firm(stock=4, vehicle={"capacity": 8})
    season = live_season(base, 2, QUICK, spread=0, workers=1)
    assert season.planned.cost == (70, 70) and season.planned.lost == (10, 14)
    assert "12 run-outs to its 12" in verdict(season, base)
    with pytest.raises(InputError, match="1 to 52 weeks"):
        live_season(base, 53)
