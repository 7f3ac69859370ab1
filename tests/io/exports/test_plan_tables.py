import io
import re

import numpy as np
import openpyxl
import pytest
from scipy.spatial.distance import pdist

from mmirp_app.present.exports import EXPORTS, run_sheets
from mmirp_app.present.report.plan import sheets_html
from mmirp_core import InputError, Plan, Route, Stop, evaluate
from mmirp_core.io.exports.plan_tables import plan_sheets
from mmirp_core.model.shortage import allowing_shortage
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
    titles = re.findall("<h2>(.*)</h2>", sheets_html(mill(), evaluation, evaluation.trips).decode())
    assert titles == ["Period 1 · V1, trip 1", "Period 1 · V1, trip 2", "Period 2 · V1"]


def test_a_run_sheet_has_the_clock_the_depot_the_compartments_and_the_address():
    instance = mill(
        depots=[{"id": "Yard", "x": 3, "y": 4.0557}],
        vehicle={"depot": "Yard", "speed": 0.0557, "shift": [6, 18], "compartments": [8, 15, 5]},
        customer={"window": [7.5, 9], "details": {"Address": "1 <b>Lane</b>"}},
    )
    plan = Plan((Route(1, "V1", (Stop("Mill", {"A": 20}),), None, ("A", "A", None)),))
    sheets = plan_sheets(instance, evaluate(instance, plan))
    stop = dict(zip(*sheets["Stops"], strict=True))
    assert [stop[name] for name in ("Depot", "Depart", "Arrival", "Waiting (h)")] == [
        "Yard",
        "06:00",
        "07:00",
        0.5,
    ]
    assert [row[2:6] for row in sheets["Compartments"][1:]] == [
        [1, 8, "A", 5],
        [2, 15, "A", 15],
        [3, 5, None, 0],
    ]
    sheet = run_sheets(instance, plan, period=1).decode()
    for words in ("Yard", "07:00", "wait 30 min", "08:30", "Empty", "1 &lt;b&gt;Lane", "&lt;"):
        assert words in sheet
    assert "0.0557" not in sheet


def test_run_sheets_for_one_period_or_one_vehicle():
    instance = mill(vehicles=[{"id": name, "capacity": 20} for name in ("V1", "V2")])
    plan = Plan((*mill_plan(10).routes, Route(2, "V2", (Stop("Mill", {"A": 10}),))))
    for choice in ({"period": 2}, {"vehicle": "V2"}):
        assert re.findall("<h[12]>(.*)</h", run_sheets(instance, plan, **choice).decode()) == [
            "Period 2 · V2"
        ]
    with pytest.raises(InputError, match="no trip"):
        run_sheets(instance, plan, 1, "V2")


def test_no_numbered_stop_hides_another():
    crowd = [{"id": f"C{n}", "x": 9, "y": 9, "demand": {"A": [1, 0]}} for n in range(30)]
    plan = Plan((Route(1, "V1", tuple(Stop(each["id"], {"A": 1}) for each in crowd)),))
    sheet = run_sheets(mill(customers=crowd), plan).decode()
    centres = np.array(re.findall(r'cx="([\d.]+)" cy="([\d.]+)" r="8"', sheet), dtype=float)
    assert len(centres) == 30
    assert pdist(centres).min() > 16


@pytest.mark.parametrize(("ranked", "total"), [(False, 22), (True, 10)])
def test_a_short_plan_is_marked_and_only_real_shortage_costs_count(ranked, total):
    instance = allowing_shortage(mill()) if ranked else mill(customer={"shortage_cost": {"A": 2}})
    book = openpyxl.load_workbook(io.BytesIO(EXPORTS[".xlsx"].content(instance, mill_plan(14))))
    summary = dict(book["Summary"].values)
    assert (summary["Total cost"], summary.get("Shortage cost", 0)) == (total, total - 10)
    assert summary["Status"].startswith("SHORT")
    assert list(book["Shortage"].values)[1:] == [("Period 2", "Mill", "A", 6, 10)]
    assert b"SHORT" in run_sheets(instance, mill_plan(14))
