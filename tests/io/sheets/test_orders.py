import pytest

from mmirp_core import (
    InputError,
    NewOrder,
    from_frames,
    read_instance,
    read_orders,
    to_frames,
    write_instance,
)
from mmirp_core.io.sheets.write import editing
from mmirp_core.planning.readings import ReadingAnswers, read_readings
from tests.planning.test_orders import firm, order, orders_of
from tests.rule_cases import with_random_hours

SITES = "Customer,Lat,Lon\nFarm,52.1,5.1\nInn,52.2,5.2\n"
TANKS = "Customer,Lat,Lon,Tank (L),Level (L)\nFarm,52.1,5.1,900,400\nInn,52.2,5.2,900,300\n"
MIXED = "Customer,Lat,Lon,Tank (L),Level (L),Daily use (L)\n"
MIXED += "Farm,52.1,5.1,900,,\nInn,52.2,5.2,900,300,40\n"
DATED = "Customer,Delivery date,Litres\nFarm,2027-03-02,500\nInn,2027-03-04,300\n"


def read(orders, sites=SITES, **answers):
    files = {
        "Customers.csv": sites,
        "Orders.csv": orders,
        "Trucks.csv": "Truck,Capacity (L)\nT,2000\n",
    }
    answers = {"first_day": "2027-03-01", "supplier": (52.0, 5.0)} | answers
    return read_instance([(n, t.encode()) for n, t in files.items() if t], notes=[], **answers)


def book(instance):
    return {
        site.id: [(*o.deliver.values(), o.from_, o.by) for o in site.orders]
        for site in instance.customers
        if site.orders is not None
    }


@pytest.mark.parametrize(
    "sheet",
    [
        "Customer,Litres,Earliest,Deliver by\n"
        "Farm,500,2027-03-02,2027-03-04\nInn,300,,2027-03-15\n",
        "Client;Qty (L);Not before;Due date\nfarm;500;Tue;Thursday\nInn;300;;15 March\n",
        "Order no,Order date,Customer,Quantity (m3),From,Needed by,Status\n"
        "71,26/02/2027,Farm,0.5,02/03/2027,04/03/2027,Open\n"
        "72,26/02/2027,Farm,0.9,02/03/2027,04/03/2027,Cancelled\n"
        "70,20/02/2027,Inn,0.3,,22/02/2027,Delivered\n73,27/02/2027,Inn,0.3,,15/03/2027,Open\n",
    ],
)
def test_a_planners_sheet_of_orders(sheet):
    instance = read(sheet)
    litres = 1000 if instance.weight_unit == "m3" or instance.vehicles[0].capacity == 2 else 1
    found = {n: [(q * litres, *days) for q, *days in each] for n, each in book(instance).items()}
    assert found == {"Farm": [(500, 2, 4)], "Inn": [(300, 1, 15)]}


def test_orders_stand_beside_tanks_and_bring_a_new_customer():
    sheet = "Customer,Product,Litres,Deliver by,Lat,Lon\n"
    sheet += "Farm,Oil,500,Wed,,\nHall,Oil,200,Fri,52.3,5.3\n"
    instance = read(sheet, MIXED, periods=5)
    assert book(instance) == {"Farm": [(500, 1, 3)], "Hall": [(200, 1, 5)]}
    assert instance.arrays.demand.sum() == 200


def test_one_sheet_may_hold_the_customers_and_their_orders():
    sheet = (
        "Customer,Lat,Lon,Product,Quantity,Deliver by\nFarm,52.1,5.1,Oil,500,Tue\n"
        "Farm,52.1,5.1,Diesel,100,Tue\nFarm,52.1,5.1,Oil,300,Fri\n"
    )
    assert book(read(sheet, "")) == {"Farm": [(500, 100, 1, 2), (300, 3, 5)]}


def test_dated_orders_of_customers_with_tanks_are_their_demand():
    instance = read(DATED, TANKS, first_day=None)
    assert (book(instance), instance.arrays.demand.sum()) == ({}, 800)


def test_a_dated_order_beside_others_use_comes_on_its_day():
    assert book(read(DATED.rpartition("Inn")[0], MIXED, periods=5)) == {"Farm": [(500, 2, 2)]}


@pytest.mark.parametrize("files", [(DATED, SITES), (DATED.replace("Delivery", "Due"), TANKS)])
def test_where_it_is_unclear_the_user_is_asked(files):
    with pytest.raises(InputError, match="may hold will-call orders, or the demand"):
        read(*files)
    assert book(read(*files, sheets={"Orders": "orders"})).keys() == {"Farm", "Inn"}


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ("Farm,5000,,Tue", r"row 2 .*5,000 L of Product fits no vehicle.*carries 2,000 L"),
        ("Farm,500,Mon,Wed\nFarm,200,Wed,Fri", "row 3 .*overlaps the order in row 2"),
        ("Farm,500,,Wed\nFarm,200,,Wed", "row 3 .*overlaps the order in row 2"),
        ("Farm,500,2027-03-05,2027-03-02", "row 2 .*leaves no day"),
        ("Farm,500,,Wed\nInn,,,Wed", "row 3 .*must be a quantity"),
        ("Farm,500,,Wed\nInn,200,,soonish", "row 3 .*must be a date"),
        ("Frm,500,,Wed", 'no customer "Frm"; the nearest is "Farm"'),
    ],
)
def test_a_fault_has_its_row_and_cause(rows, fault):
    with pytest.raises(InputError, match=fault):
        read(f"Customer,Litres,Earliest,Deliver by\n{rows}\n")


@pytest.mark.parametrize(
    "instance", [firm(), firm(order(5000, 2, 9)), *map(with_random_hours, range(4))]
)
def test_our_own_tables_keep_the_orders(instance, tmp_path):
    write_instance(tmp_path / "own.xlsx", instance)
    edited = editing.draft_instance(editing.draft_of(instance), instance.name, [])
    for again in (read_instance(tmp_path / "own.xlsx"), from_frames(to_frames(instance)), edited):
        assert again.customers == instance.customers


def test_orders_follow_a_renamed_customer_in_the_editor():
    draft = editing.draft_of(firm(order(500, 1, 2)))
    draft["customers"][1][1] = "Barn"
    draft["orders"].append(["", "Farm", "oil", "200", "", "9 March"])
    assert orders_of(editing.draft_instance(draft, "", [])) == [(500, 1, 2), (200, 3, 9)]


def test_new_orders_for_an_instance():
    sheet = b"Customer,Quantity,Deliver by,x,y\nFarm,500,Thu,,\nHall,200,2027-03-02,3,4\n"
    assert read_orders(("calls.csv", sheet), firm()) == [
        NewOrder("Hall", {"oil": 200}, 2, position={"x": 3, "y": 4}),
        NewOrder("Farm", {"oil": 500}, 4),
    ]


def test_the_days_sheets_may_name_a_will_call_customer():
    instance, notes = firm(order(500, 1, 2)), []
    expected, sheet = {("Mill", "oil"): 50}, b"Customer,%s\nFarm,480\nMill,60\n"
    for heading, sites in ((b"Delivered", ["Farm", "Mill"]), (b"Level", ["Mill"])):
        files = [("day.csv", sheet % heading)]
        seen = read_readings(instance, expected, 1, files, ReadingAnswers(), notes, "Farm" in sites)
        assert [each.site for each in seen] == sites
    assert "set aside the levels of will-call customers: row 2 (Farm)" in notes[-1]
