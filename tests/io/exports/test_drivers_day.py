"""Breaks, hourly costs and the driver, wherever a plan is shown, written or read again."""

from dataclasses import replace

import pytest

from mmirp_app.present.exports import run_sheets
from mmirp_core import Instance, Plan, evaluate, parse_scenario, stops_frame
from mmirp_core.cases.outcome import Figures
from mmirp_core.cases.overrules.edits import lines_of, plan_of
from mmirp_core.cases.transplant import transplants
from mmirp_core.io.exports.plan_formats import PLAN_FORMATS
from mmirp_core.io.exports.plan_tables import trip_rows
from mmirp_core.io.stop_list import parse_plan
from mmirp_core.model.completion import completed
from mmirp_core.model.field_types import Break
from mmirp_core.model.plan import Route, Stop, without_visits
from mmirp_core.planning.season import with_units
from mmirp_core.planning.serving import shared
from mmirp_core.plotting.timeline import timeline_figure
from tests.support import document

TRUCK = {"capacity": 99, "speed": 10, "shift": [20, 32], "co2_per_distance": 2}
TRUCK |= {"break": {"hours": 0.5, "window": [22.5, 23]}}
NIGHT = Instance.from_dict(
    document(
        periods=1,
        currency="€",
        supplier={"id": "Yard", "x": 0, "y": 0},
        vehicles=[
            {"id": "Dear", **TRUCK, "cost_per_hour": 20, "driver": "Ann <b>"},
            {"id": "Cheap", **TRUCK, "cost_per_hour": 5},
        ],
        customers=[
            {
                "id": name,
                "x": x,
                "y": 0,
                "demand": {"A": [5]},
                "service_hours": 0.5,
                "window": hours,
            }
            for name, x, hours in [
                ("P", 10, [20, 21]),
                ("Q", 15, [20, 23]),
                ("R", 20, [[0.5, 4], [24.5, 28]]),
            ]
        ],
    )
)
# It leaves at 20:00, is done at Q at 22:30, rests until 23:00, waits at R and is back at 03:00.
PLAN = completed(NIGHT, Plan((Route(1, "Dear", tuple(Stop(c, {"A": 5}) for c in "PQR")),)))


def breaks(plan):
    return [stop.customer for route in plan.routes for stop in route.stops if stop.break_]


@pytest.mark.parametrize("suffix", [".xlsx", ".csv"])
@pytest.mark.parametrize("after", "PQ")
def test_a_list_of_stops_keeps_its_break(suffix, after):
    [route] = PLAN.routes
    stops = tuple(replace(stop, break_=stop.customer == after) for stop in route.stops)
    wide = replace(NIGHT, customers=tuple(replace(c, window=None) for c in NIGHT.customers))
    plan = Plan((replace(route, stops=stops),))
    content = PLAN_FORMATS[suffix].content(wide, plan)
    assert parse_plan(wide, f"p{suffix}", content)[:2] == (plan, [])


def test_a_typed_list_gets_its_break_and_a_departure_after_midnight():
    def typed(rows):
        return parse_plan(NIGHT, "p.csv", f"Period,Vehicle,Customer,A,Depart\n{rows}".encode()).plan

    plan = typed("1,Dear,P,5,20:00\n1,Dear,Q,5,\n1,Dear,R,5,")
    assert breaks(plan) == ["Q"]
    assert evaluate(NIGHT, plan).valid
    assert typed("1,Dear,R,5,01:00").routes[0].depart == 25


def test_a_break_outlives_what_rebuilds_the_stops():
    assert plan_of(NIGHT, lines_of(PLAN), PLAN)[0] == plan_of(NIGHT, lines_of(PLAN))[0] == PLAN
    assert breaks(Plan(with_units(NIGHT, PLAN.routes, NIGHT.arrays.demand[:, 0] + 1))) == ["Q"]
    assert breaks(without_visits(PLAN, {(1, "Q")})) == ["P"]
    assert breaks(without_visits(PLAN, {(1, "P"), (1, "Q")})) == ["R"]


def test_the_day_and_the_run_sheet_show_them():
    evaluation = evaluate(NIGHT, PLAN)
    row = dict(zip(*trip_rows(NIGHT, evaluation), strict=True))
    assert (row["Driver"], row["Break"], row["Hours cost"]) == ("Ann <b>", "22:30–23:00", 140)
    bars = {bar.name: bar for bar in timeline_figure(NIGHT, evaluation.shifts, True).data}
    assert (bars["Break"].base, bars["Break"].x, sum(bars["Driving"].x)) == ((22.5,), (0.5,), 4)
    assert stops_frame(NIGHT, PLAN)["break_starts"].dropna().tolist() == [22.5]
    sheet = run_sheets(NIGHT, PLAN, None, None).decode()
    for text in ("Ann &lt;b&gt;", "from 22:30 to 23:00", "00:30–04:00<", "03:00 (+1)", "€140.00"):
        assert text in sheet


def test_hours_stay_in_transport_wherever_it_is_split_up():
    variant = parse_scenario("co2_price=3").applied_to(NIGHT)
    figures = Figures.of(variant, evaluate(variant.instance, PLAN))
    assert (figures.transport, figures.co2_cost) == pytest.approx((40 + 140, 240))
    assert shared(NIGHT, evaluate(NIGHT, PLAN)).cost.sum() == pytest.approx(180)
    best, cost = min(transplants(NIGHT, PLAN), key=lambda found: found[1])
    assert (best.routes[0].vehicle, cost) == ("Cheap", pytest.approx(40 + 35))


def test_scenarios_change_them():
    def fleet(text):
        return parse_scenario(text).applied_to(NIGHT).instance.vehicles

    assert [each.cost_per_hour for each in fleet("cost_per_hour=+10%")] == [22, 5.5]
    assert fleet("break_hours=+0.25")[0].break_ == Break(hours=0.75, window=(22.5, 23))
    assert fleet("break_hours=0")[0].break_ is None
    assert fleet("break_hours=0; break_hours=1")[0].break_ == Break(hours=1, window=(23, 26))
    new = fleet("add_vehicle break=1,24,26")[2]
    assert (new.break_, new.driver) == (Break(hours=1, window=(24, 26)), "")
