import re

from mmirp_app.present.report.page import report_html
from mmirp_core import Plan, Route, Stop, evaluate
from mmirp_core.formats.exports.plan_tables import plan_sheets
from tests.support import mill, mill_plan


def test_each_table_of_a_two_stop_trip():
    instance = mill(
        period_labels=["Mon", "Tue"],
        products=[{"id": "A"}, {"id": "B", "weight": 2}],
        vehicle={"speed": 2, "fixed_cost": 7},
        customers=[
            {"id": "Mill", "x": 3, "y": 4, "demand": {"A": [10, 10]}},
            {"id": "Inn", "x": 3, "y": 0, "demand": {"A": [1, 0], "B": [2, 3]}, "service_hours": 1},
        ],
    )
    plan = Plan((Route(1, "V1", (Stop("Inn", {"A": 1, "B": 5}), Stop("Mill", {"A": 20}))),))
    sheets = plan_sheets(instance, evaluate(instance, plan))
    assert dict(sheets["Summary"])["Total cost"] == 19
    assert sheets["Trips"][1:] == [["Mon", "V1", 2, 31, 31, 12, 7, 19]]
    assert sheets["Stops"][1:] == [
        ["Mon", "V1", 1, "Inn", 1, 5, 11, 20, 3, 1.5],
        ["Mon", "V1", 2, "Mill", 20, 0, 20, 0, 4, 4.5],
    ]
    assert sheets["Loading"][1:] == [["Mon", "V1", "A", 21, 21], ["Mon", "V1", "B", 5, 10]]
    assert sheets["Deliveries"][0][2:] == ["Mon", "Tue", "Total"]
    assert sheets["Deliveries"][-1] == ["Inn", "B", 5, None, 5]
    assert sheets["Stock"][1:] == [
        ["Mill", "A", 0, 0, 10, 0],
        ["Inn", "A", 0, 0, 0, 0],
        ["Inn", "B", 0, 0, 3, 0],
    ]


def test_small_quantities_are_not_rounded_away():
    instance = mill(customer={"demand": {"A": [0.0001, 0.0002]}})
    sheets = plan_sheets(instance, evaluate(instance, mill_plan(0.0001 + 0.0002)))
    assert sheets["Loading"][1] == [1, "V1", "A", 0.0003, 0.0003]


def test_two_trips_of_a_vehicle_are_told_apart_in_the_tables_and_the_run_sheets():
    evaluation = evaluate(mill(), Plan(mill_plan(15).routes + mill_plan(5, 1).routes))
    assert plan_sheets(mill(), evaluation)["Loading"] == [
        ["Period", "Vehicle", "Trip", "Product", "Units", "Weight"],
        [1, "V1", 1, "A", 15, 15],
        [1, "V1", 2, "A", 5, 5],
        [2, "V1", 1, "A", 1, 1],
    ]
    titles = re.findall("<h2>(.*)</h2>", report_html(mill(), evaluation).decode())
    assert titles == ["Period 1 · V1, trip 1", "Period 1 · V1, trip 2", "Period 2 · V1"]
