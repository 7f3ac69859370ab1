import pytest

from mmirp_app.present.exports import EXPORTS
from mmirp_core import InputError, Plan, Route, Stop, evaluate, read_plan, solve
from mmirp_core.io.exports.plan_tables import stop_rows
from mmirp_core.io.stop_list import parse_plan, stop_list_template
from mmirp_core.io.table_files import csv_bytes
from tests.rule_cases import RULES, rule_case
from tests.support import case, mill, mill_plan, teaching_example

HEADING = "Period,Vehicle,Stop,Customer,A (units)\n"
DATED = mill(period_labels=["2027-01-02", "2027-02-01"])


def read(text, instance=None, notes=None, encoding="utf-8"):
    found = parse_plan(instance or mill(), "today.csv", text.encode(encoding))
    if notes is not None:
        notes += found.notes
    return found.plan


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
@pytest.mark.parametrize(
    "name", ["names-with-markup", "fractional-quantities", "latitude-longitude", "mixed-rules-3"]
)
def test_what_is_exported_is_read_back(name, suffix):
    instance = case(name)
    result = solve(instance, generations=0, workers=1)
    content = EXPORTS[suffix].content(instance, result.plan)
    plan, notes, _ = parse_plan(instance, f"plan{suffix}", content)
    again = evaluate(instance, plan)
    assert (again.valid, notes) == (True, [])
    assert again.cost.to_dict() == pytest.approx(result.cost.to_dict())
    assert again.delivered == pytest.approx(result.evaluation.delivered)


def test_the_template_is_a_plan():
    instance = teaching_example()
    [route] = parse_plan(instance, "t.xlsx", stop_list_template(instance)).plan.routes
    assert [stop.customer for stop in route.stops] == [c.id for c in instance.customers[:2]]


def test_stop_numbers_decide_the_order_and_otherwise_the_rows_do():
    instance = teaching_example()
    a, b = (customer.id for customer in instance.customers[:2])
    vehicle, product = instance.vehicles[0].id, instance.products[0].id
    rows = f",Period,Vehicle,Customer,{product}\n2,1,{vehicle},{a},\n1,1,{vehicle},{b},\n"
    for first, order in (("Stop", (b, a)), ("Ticket", (a, b))):
        stops = tuple(Stop(name, {}) for name in order)
        assert read(first + rows, instance) == Plan((Route(1, vehicle, stops),))


def test_a_planners_habits_are_read_and_what_is_ignored_is_noted():
    text = "Our week\n\nperiod;VEHICLE;Customer;A;Driver\nP1;v1; mill ;12,5;Jo\nTotal;;;12,5;\n"
    notes = []
    assert read(text, notes=notes) == mill_plan(12.5)
    assert notes == ['file "today.csv", column E ("Driver") was not read.']


def test_the_names_settle_the_code_page():
    instance = mill(customer={"id": "Młyn"})
    plan = read(HEADING + "1,V1,1,Młyn,20", instance, encoding="cp1250")
    assert plan.routes[0].stops[0].customer == "Młyn"


def test_a_date_is_read_in_another_spelling():
    assert read(HEADING + "1 Feb 2027,V1,1,Mill,20", DATED) == mill_plan(None, 20)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADING + "1,V1,1,Mil,5", r'row 2 \("Mil"\), column D.*nearest is "Mill"'),
        (HEADING + "1,V9,1,Mill,5", r'row 2.*column B.*no vehicle "V9"'),
        (HEADING + "3,V1,1,Mill,5", r'row 2.*column A.*from "1" to "2"'),
        (HEADING + ",V1,1,Mill,5", r"row 2.*column A.*blank"),
        (HEADING + "1,V1,1,Mill,-5", r"row 2.*column E.*at least 0"),
        (HEADING + "1,V1,1,Mill,lots", r"row 2.*column E.*must be a number"),
        (HEADING + "1,V1,1,Mill,12,5", r"row 2.*more cells than there are headings"),
        (HEADING + "1,V1,1,Mill,5\n1,V1,1,Mill,5", r"row 3.*column C.*stop 1 in this period"),
        ("Period;Vehicle;Customer;A\n1;V1;Mill;1.200", r"column D.*two numbers\. Write it"),
        ("Period,Vehicle,Customer,B (units)\n1,V1,Mill,5", r'row 1, column D.*no product "B"'),
        ("Period,Vehicle,Customer,A,a\n1,V1,Mill,5,5", r"row 1, column E.*twice"),
        ("Period,Vehicle,Customer\n1,V1,Mill", "no column of quantities"),
        ("Period,Customer,A\n1,Mill,5", 'row 1: there is no column "Vehicle"'),
        ("x,y\n1,2", "no row with the headings"),
    ],
)
def test_a_fault_names_its_place(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_date_that_fits_two_periods_is_refused():
    with pytest.raises(InputError, match="two dates"):
        read(HEADING + "01/02/2027,V1,1,Mill,20", DATED)


@pytest.mark.parametrize("product", ["A", "Trip"])
def test_two_trips_of_a_vehicle_are_written_and_read_apart(product):
    instance = mill(products=[{"id": product}], customer={"demand": {product: [10, 10]}})
    plan = Plan(tuple(Route(1, "V1", (Stop("Mill", {product: units}),)) for units in (15, 5)))
    heading, *rows = stop_rows(instance, evaluate(instance, plan))
    assert heading[:4] == ["Period", "Vehicle", "Trip", "Stop"]
    assert parse_plan(instance, "p.csv", csv_bytes([heading, *rows[::-1]]))[:2] == (plan, [])


def test_a_trip_needs_a_number_only_beside_another():
    text = "Period,Vehicle,Trip,Customer,A\n1,V1,North,Mill,10\n2,V1,,Mill,10\n"
    assert read(text) == mill_plan(10, 10)
    with pytest.raises(InputError, match=r"column C.*must be a number"):
        read(text + "1,V1,South,Mill,10\n")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("path", sorted(RULES.glob("fleet-*.plan.json")), ids=lambda p: p.stem)
def test_departures_and_compartments_are_read_back(path, suffix):
    instance, plan = rule_case(path.name.split(".")[0]), read_plan(path)
    again, notes, _ = parse_plan(instance, f"p{suffix}", EXPORTS[suffix].content(instance, plan))

    def driven(plan):
        trips = evaluate(instance, plan).trips
        return [(t.key, t.departs, t.route.compartments, t.loading, t.distance) for t in trips]

    assert (driven(again), notes) == (driven(plan), [])


TANKER = mill(
    vehicle={"speed": 7, "compartments": [5, 30], "max_trips": 2},
    customer={"window": [8, 9], "details": {"Customer": "=1", "A (units)": "Gate 2"}},
)
TIMED = "Period,Vehicle,Customer,A,Depart,Compartment 1,Compartment 3,Exact departure (h)\n"


def test_what_a_list_leaves_blank_is_worked_out_and_what_it_says_is_kept():
    [route] = read(HEADING + "1,V1,1,Mill,20", TANKER).routes
    assert (route.depart, route.compartments) == (pytest.approx(8 - 5 / 7), (None, "A"))
    plan = Plan((route,))
    assert parse_plan(TANKER, "p.csv", EXPORTS[".csv"].content(TANKER, plan))[:2] == (plan, [])
    [route] = read(TIMED + "1,V1,Mill,20,7:45,A,,7.2857", TANKER).routes
    assert (route.depart, route.compartments) == (7.75, ("A", None))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("1,V1,Mill,20,6.30,,,", "column E.*such as 06:30"),
        ("1,V1,Mill,20,630,,,", "column E.*such as 06:30"),
        ("1,V1,Mill,20,6:30,,,\n1,V1,Mill,1,7:00,,,", "row 3.*differs from another row"),
        ("1,V1,Mill,20,,B,,", 'no product "B"'),
        ("1,V1,Mill,20,,,A,", "V1 has no compartment 3"),
    ],
)
def test_a_doubtful_departure_or_compartment_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        read(TIMED + rows, TANKER)
