import csv
import json
import re

import openpyxl
import pytest

from mmirp_core import Instance, write_instance
from mmirp_core.cases.shorthand import parse_axis, parse_scenario
from tests.cases.scenarios.helpers import STORED
from tests.support import document, mill


def test_scenarios_from_a_file_and_from_the_line(mmirp, tmp_path):
    files = sorted((STORED / "scenarios").glob("scenario-*.json"))
    options = "--generations 0 --seeds 2 --workers 1 --out r.csv --plans p --scenario"
    arguments = [STORED / "scenarios" / "base.json", *files, *options.split(), "capacity=15"]
    status, printed, _ = mmirp("scenarios", *arguments)
    assert status == 0
    assert "“Base” costs 11.00; “Green” costs 10.00 (90.9%) more, “Too much” cannot meet" in printed
    assert "“Green”: CO₂ cost changed most (+10.00)" in printed
    assert "Transport cost changed most (+10.00), with 1 trip more" in printed
    assert re.search("“Too much”: No plan exists.* Mill needs 110", printed)
    with (tmp_path / "r.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["CO₂ cost"], row["Verdict"]) for row in csv.DictReader(file)]
    assert rows == [("0", ""), ("10", "Settled"), ("0", ""), ("0", "Settled")]
    assert "The least shortage found is 20 (weight), at Mill." in printed
    assert mmirp("check p/2-Too-much-short.json p/2-Too-much-short-plan.json")[0] == 0
    assert "21.0000" in mmirp("check p/1-Green.json p/1-Green-plan.json")[1]


def test_a_sweep_tells_no_plan_exists_from_none_found_and_resumes(mmirp, tmp_path):
    customers = [{"id": n, "x": 3, "y": 4, "demand": {"A": [6]}} for n in "abc"]
    data = document(periods=1, customers=customers, vehicle={"capacity": 10})
    write_instance("i.json", Instance.from_dict(data))
    command = "sweep s i.json --over fleet=1:4 --generations 0 --processes 1"
    status, printed, _ = mmirp(command)
    assert status == 0
    assert "Extra 2), at 30.00, and a fleet of 2 got no full plan in the time allowed" in printed
    assert mmirp(command)[:2] == (0, printed)
    assert "holds another sweep" in mmirp(command, "--seeds", 2)[2]
    assert mmirp("sweep s --out r.html")[0] == 0
    for text in (printed, (tmp_path / "r.html").read_text("utf-8")):
        assert "3 vehicles are enough (V1, Extra 1, Extra 2), at 30.00" in text
    assert mmirp("sweep s --out r.xlsx")[0] == 0
    _, *rows = openpyxl.load_workbook(tmp_path / "r.xlsx")["Results"].values
    assert [row[:3] for row in rows] == [
        (1, "No plan exists", 10),  # what the least shortage costs
        (2, "No plan was found in time", 20),
        (3, "Valid plan", 30),
        (4, "Valid plan", 30),
    ]
    assert [row[-3] for row in rows] == [8, 2, None, None]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("scenarios i.json", "give a file of scenarios"),
        ("scenarios i.json i.json", 'must be "mmirp-scenarios"'),
        ("scenarios i.json --scenario demand=20", "write it as demand=+20%"),
        ("scenarios i.json --scenario demand=nan%", "is not a number"),
        ("scenarios i.json --scenario fleet=+1 --seeds 0", "seeds: must be at least 1"),
        ("scenarios i.json --scenario fleet=+1 --out r.txt", ".csv or .xlsx"),
        ("sweep s", "holds no sweep"),
        ("sweep s i.json", "needs FILE and --over"),
        ("sweep s i.json --over fleet=1:3:0", "a step above 0"),
        ("sweep s i.json --over fleet=1:3 --method maga", "the method must be"),
    ],
)
def test_bad_input_names_its_cause_and_writes_nothing(mmirp, tmp_path, line, cause):
    write_instance("i.json", mill())
    status, _, complaints = mmirp(line)
    assert (status, cause in complaints) == (2, True), complaints
    assert [path.name for path in tmp_path.iterdir()] == ["i.json"]


def test_the_shorthand():
    scenario = parse_scenario("demand=+20% customers='A; B' customers=C,D periods=1,2;fleet=-1")
    assert json.loads(json.dumps([change.to_dict() for change in scenario.changes])) == [
        {"change": "demand", "percent": 20, "customers": ["A; B", "C,D"], "periods": [1, 2]},
        {"change": "fleet", "by": -1, "choose": True},
    ]
    axis = parse_axis("demand=-10:10:10% products=A")
    assert (axis.mode, axis.values, axis.only) == ("percent", (-10, 0, 10), {"products": ["A"]})


def test_the_shorthand_for_depots():
    text = "close_depot=7; move_depot depot=Yard x=1 y=2; add_depot=Mill vehicles=V1"
    assert [change.to_dict() for change in parse_scenario(text).changes] == [
        {"change": "close_depot", "depot": "7"},
        {"change": "move_depot", "depot": "Yard", "position": {"x": 1, "y": 2}},
        {"change": "add_depot", "vehicles": ["V1"], "at": "Mill"},
    ]
    axis = parse_axis("vehicle_depot=North,007 vehicles=V1")
    assert [axis.change(value).depot for value in axis.values] == ["North", "007"]


@pytest.mark.parametrize(
    ("command", "amount"),
    [("scenarios dated.json --scenario", "+20%"), ("sweep folder dated.json --over", "0:20:20%")],
)
def test_names_give_a_dated_instances_periods_as_days(mmirp, command, amount):
    write_instance("dated.json", mill(first_day="2027-03-01"))
    options = "--generations 0 --seeds 1"
    status, printed, _ = mmirp(*command.split(), f"demand={amount} periods=2", *options.split())
    assert (status, "(Tue 2 March)" in printed, "period 2" in printed) == (0, True, False)


def test_a_season_is_written_week_by_week(mmirp, tmp_path):
    line = "season teaching-example --scenario demand=-10% --weeks 1 --generations 0 --out s.csv"
    status, printed, _ = mmirp(*line.split())
    assert status == 0 and "than the reorder rule" in printed
    with (tmp_path / "s.csv").open(encoding="utf-8-sig") as file:
        ways = [row["Way of planning"] for row in csv.DictReader(file)]
    assert ways == ["Reorder rule", "Next day"]


def test_a_season_with_one_truck_fewer_keeps_the_best(mmirp):
    fleet = [{"id": "Dear", "capacity": 30, "fixed_cost": 50}, {"id": "Cheap", "capacity": 20}]
    write_instance("i.json", mill(vehicles=fleet))
    line = "season i.json --scenario fleet=-1 --weeks 1 --generations 0 --workers 1"
    status, printed, _ = mmirp(line)
    assert (status, "It keeps Cheap, without Dear." in printed) == (0, True)
