import numpy as np
import pytest

from mmirp_app.present.exports import what_if_report
from mmirp_app.present.sweeps import common_sweeps, findings, sweep_table
from mmirp_core import (
    Change,
    Effort,
    InputError,
    Instance,
    Scenario,
    SweepDesign,
    answer,
    generate,
    parse_axis,
    parse_scenario,
    plot_depots,
    read_instance,
    solve_scenarios,
    solve_sweep,
)
from mmirp_core.cases.break_even import break_even, fleet_findings
from mmirp_core.cases.choosing import cases_for
from mmirp_core.cases.scenarios.choices import MOST_FLEETS, choices, depot_sites
from mmirp_core.cases.scenarios.common import common_scenarios
from tests.support import ROOT, document

BRIEF = Effort.of(generations=0)


def firm(vehicles, **places):
    """One period, in which each customer needs 10. The depot is at 0, 0."""
    customers = [{"id": n, "x": x, "y": y, "demand": {"A": [10]}} for n, (x, y) in places.items()]
    fleet = [{"id": name, "capacity": 10, **fields} for name, fields in vehicles.items()]
    return Instance.from_dict(document(periods=1, customers=customers, vehicles=fleet))


def solved(base, *texts):
    return solve_scenarios(base, map(parse_scenario, texts), BRIEF, workers=1)


def names(case):
    return [vehicle.id for vehicle in case.variant.instance.vehicles]


def test_two_trucks_of_the_mixed_fleet_are_the_cheapest_pair_and_a_stored_change_keeps_the_first():
    base = read_instance(ROOT / "sample_instances" / "mixed-fleet.json")
    asked = parse_scenario("fleet=2"), Scenario.of([Change.from_dict({"change": "fleet", "to": 2})])
    _, chosen, stored = solve_scenarios(base, asked, Effort.of(generations=1), workers=1)
    assert names(chosen) == ["V1", "V3"]
    assert "It keeps V1, V3, without V2, V4." in chosen.variant.notes
    assert (names(stored), stored.outcome.status) == (["V1", "V2"], "infeasible")


def test_one_truck_fewer_and_the_fleet_question_make_the_same_choice():
    base = firm(
        {"Dear": {"cost_per_distance": 3}, "Big": {"capacity": 20, "fixed_cost": 16}, "Van": {}},
        A=(3, 4),
        B=(3, 4),
    )
    fewer = next(each for each in common_scenarios(base) if each.name == "One truck fewer")
    design = SweepDesign(common_sweeps(base)["How many trucks do I need?"], BRIEF)
    sweep = solve_sweep(base, design, processes=1)
    assert [case.outcome.figures.total for case in sweep.cases] == [26, 26, 26, 20]
    assert sweep.cases[1].key == solve_scenarios(base, [fewer], BRIEF, workers=1)[1].key
    text = "\n".join([answer(base, sweep), *findings(sweep, base)])
    assert "1 vehicle is enough (Big)" in text
    assert "like Van" in text
    assert "adding Extra 1 pays if its standing cost is below 6.00 a period" in text


@pytest.mark.parametrize(("size", "mixed", "tried"), [(40, False, {1}), (40, True, range(2, 7))])
def test_a_large_fleet_has_few_choices(size, mixed, tried):
    cases = cases_for(generate(5, 2, size, mixed_fleet=mixed), parse_scenario("fleet=20"))
    assert len(cases) in tried
    assert len(cases) <= MOST_FLEETS
    assert {len(names(case)) for case in cases} == {20}


@pytest.mark.parametrize(
    ("change", "words", "priced"),
    [
        ("remove_vehicles vehicles=Van", "Van is above 20.00 a", "standing_cost=20 vehicles=Van"),
        ("add_vehicle id=N like=Van cost_per_distance=0.5", "N is below 5.00 a period", ""),
        ("add_vehicle id=N like=Dear", "does not pay, even with no standing cost for N", ""),
        ("remove_vehicles vehicles=Dear", "It pays at any standing cost of Dear", ""),
        ("replace_vehicles vehicles=Van id=E fixed_cost=2", "at least 2.00 a period below", ""),
        (
            "add_depot=A depot=Yard vehicles=Van",
            "Yard and the haul to it cost under 10.00 a period",
            "",
        ),
    ],
)
def test_the_break_even(change, words, priced):
    base = firm({"Dear": {"cost_per_distance": 3}, "Van": {}}, A=(3, 4))
    own, case = solved(base, change)
    assert words in fleet_findings(case, own)[0]
    if priced:
        own, case = solved(parse_scenario(priced).applied_to(base).instance, change)
        assert (case.outcome.figures.total, break_even(case, own)) == (
            own.outcome.figures.total,
            None,
        )


def test_no_break_even_is_given_for_other_work_or_a_stated_cost():
    base = firm({"Van": {}}, A=(3, 4))
    own, more, depot = solved(
        base, "demand=-50%; fleet=+1", "add_depot=A depot=Y; depot_cost=4 depot=Y"
    )
    assert (break_even(more, own), break_even(depot, own)) == (None, None)
    assert depot.outcome.figures.total == 4
    for cases in ([own, depot], [own, more, depot]):
        assert answer(base, cases).count("before the haul to the new depot") == 1


def test_an_electric_truck_saves_co2_as_far_as_its_range_goes():
    diesel = {"co2_per_distance": 2, "compartments": [4, 6]}
    base = firm({"D1": diesel, "D2": diesel}, Near=(3, 4), Far=(-9, -12))
    swap = "replace_vehicles vehicles=D1 id=E co2_per_distance=0 capacity=15 max_distance="
    own, short, too_short = solved(base, swap + "10", "max_distance=20")
    assert short.variant.instance.vehicles[-1].compartments == (6, 9)
    assert "It saves 20 kg of CO₂ a period (25%)." in fleet_findings(short, own)
    assert too_short.outcome.status == "infeasible"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("add_vehicle range=5", 'unknown field "range"'),
        ("add_vehicle capacity=+50%", "one plain number"),
        ("add_vehicle id=Van", "Van"),
        ("add_vehicle like=Vn capacity=1", 'nearest is "Van"'),
        ("replace_vehicles id=Van capacity=1", "another name"),
        ("replace_vehicles id=' ' capacity=1", "must not be blank"),
        ("add_vehicle capacity=0", "capacity: must be above 0"),
        ("max_distance=+10%", "no range there"),
        ("depot_cost=5 depot=Yard", 'no depot "Yard"'),
        ("fleet=1 choose=perhaps", "true or false"),
    ],
)
def test_what_cannot_be_meant_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_scenario(text).applied_to(firm({"Van": {}}, A=(3, 4)))


def test_the_depot_question_suggests_sites_splits_the_trucks_and_gives_the_haul():
    places = {"Home": (0, 1), "E1": (50, 0), "E2": (50, 0), "West": (-20, 0)}
    base = firm({f"T{n}": {} for n in range(1, 5)}, **places)
    assert depot_sites(base)[:2] == ["E1", "West"]
    sweep = solve_sweep(base, SweepDesign((parse_axis("add_depot", base),), BRIEF), processes=1)
    assert np.allclose([case.outcome.figures.total for case in sweep.cases[:3]], [242, 42, 202])
    text = "\n".join([answer(base, sweep), *findings(sweep, base)])
    for words in (
        "at E1 with T1, T2 based there",
        "Based there: T1, T2.",
        "than today (provisional) before the haul",
        "to the new depot (200 or more with your trucks)",
        "the haul to it cost under 200 a period",
        "20 (weight) a period must",
    ):
        assert words in text
    heading, today, east, *_ = sweep_table(sweep, base)
    assert (today[0], east[heading.index("Break-even standing cost")]) == ("As today", 200)
    assert "at West" not in what_if_report(base, sweep).decode().partition("Where the depots")[0]
    chart = plot_depots(base, sweep)
    assert chart.layout.title.text == "A depot at E1, with T1, T2"
    assert list(chart.data[0].marker.color) == [0, 100, 100, 0]
    assert chart.data[-1].text[:2] == ("1. E1", "2. West")


def test_in_the_long_run_the_truck_that_keeps_up_is_kept_and_the_break_even_is_for_a_period():
    farm = {"id": "Farm", "x": 3, "y": 4, "demand": {"A": [10, 10]}, "tanks": {"A": 20}}
    farm["initial_stock"] = {"A": 20}
    fleet = [{"id": "Big", "capacity": 15}, {"id": "Small", "capacity": 5, "cost_per_distance": 0}]
    base = Instance.from_dict(document(customers=[farm], vehicles=fleet, goes_on=True))
    own, fewer, small = solved(base, "fleet=-1", "remove_vehicles vehicles=Big")
    assert (names(fewer), small.outcome.status) == (["Big"], "short")
    # Big then drives on two days in three, and not every other day.
    assert break_even(fewer, own).standing_cost == pytest.approx(10 * (2 / 3 - 1 / 2), abs=0.5)


def test_of_fleets_too_small_on_paper_only_the_roomiest_is_tried():
    farm = {"id": "Farm", "x": 3, "y": 4, "demand": {"A": [10, 10]}, "tanks": {"A": 20}}
    fleet = [{"id": name, "capacity": size} for name, size in (("A", 9), ("B", 5), ("C", 4))]
    base = Instance.from_dict(document(customers=[farm], vehicles=fleet, goes_on=True))
    gone = [
        [each.change.vehicles for each in choices(Change("fleet", to=size, choose=True), base)]
        for size in (1, 2)
    ]
    assert gone == [[("B", "C")], [("C",), ("B",)]]
