"""The next morning from dated readings, separate tanks and what was delivered."""

from functools import partial

import pytest

from mmirp_core import InputError, Instance, Observation, Plan, Route, Stop, advance, evaluate
from mmirp_core.planning.readings import ReadingAnswers, read_readings
from mmirp_core.planning.yesterday import expected_levels
from tests.support import document

TWO = [
    {"name": "Barn", "size": 750, "level": 200, "use": 30},
    {"name": "2", "size": 250, "level": 100, "use": 10},
]
DROP = Plan((Route(1, "V1", (Stop("Mill", {"A": 400}),)),))


def firm(tanks=(), **more):
    def site(name):
        return {"id": name, "x": 1, "y": 1, "tanks": {"A": 1000}, "initial_stock": {"A": 300}} | {
            "demand": {"A": [40] * 4},
            "history": {"A": [40] * 10},
        }

    mill = site("Mill") | {"ledger": {"A": {"tanks": list(tanks)}}} | more
    return Instance.from_dict(
        document(
            periods=4,
            products=[{"id": "A"}],
            supplier={"id": "D", "x": 0, "y": 0, "production": {"A": [1000, 0, 0, 0]}},
            vehicles=[{"id": "V1", "capacity": 2000}],
            customers=[mill, site("Farm")],
            first_day="2027-03-01",
            storage_rule="on_delivery",
        )
    )


def moved(instance, plan=DROP, readings=None, delivered=None, after=1, **given):
    expected, notes = expected_levels(instance, evaluate(instance, plan), after), []

    def sheet(text, tickets):
        files = text and [("a.csv", text.replace("|", "\n").encode())]
        read = partial(read_readings, delivered=tickets)
        return files and read(instance, expected, after, files, ReadingAnswers(**given), notes)

    seen, made = sheet(readings, False), sheet(delivered, True)
    later, _, more = advance(instance, plan, after, seen, delivered=made)
    return Instance.from_dict(later.to_dict()), "\n".join(notes + more)


def stock(instance):
    return instance.arrays.initial_stock[:, 0].tolist()


@pytest.mark.parametrize(
    ("row", "level", "used"),
    [
        ("300,2027-03-01 05:00", 660, 40),
        ("280,2027-03-01 2:00 PM", 660, 40),  # the truck came later
        ("670,2027-03-01 14:00", 650, 50),
        ("260,2027-03-01 23:00", 260, 40),
        ("300,46447.2083", 660, 40),
        ("650,2 March", 650, 50),
        ("100,2027-02-20", 660, 40),
        ("hors ligne,", 660, 40),
        ("255,", 255, 45),  # the drop never came
        ("450,", 450, None),  # half of it did
        ("900,", 900, None),
        ("5000,", 660, 40),
        ("-999,", 660, 40),
    ],
)
def test_a_reading_counts_from_its_own_time(row, level, used):
    later, _ = moved(firm(), readings=f"Customer,Level,Read at|Farm,260,2027-03-02|Mill,{row}")
    assert stock(later) == pytest.approx([level, 260], abs=1e-3)
    assert later.customers[0].history["A"][-1] == pytest.approx(used, abs=1e-3)


def test_a_drop_that_never_came_stays_at_the_depot_and_out_of_the_forecast():
    later, notes = moved(firm(), readings="Customer,Level|Mill,260")
    assert (later.supplier.initial_stock, later.customers[0].demand) == (
        {"A": 1000},
        {"A": (40,) * 4},
    )
    assert "row 2" in notes
    assert "did not come" in notes


def test_a_reading_days_later_still_shows_the_drop_that_never_came():
    later = moved(moved(firm())[0], Plan(()))[0]
    later, _ = moved(later, Plan(()), "Customer,Level|Mill,165")
    assert later.customers[0].history["A"][-4:] == (40, 45, 45, 45)
    assert later.customers[0].ledger == {}


def test_a_monitor_that_repeats_an_old_reading_changes_nothing():
    later, sheet = firm(), "Customer,Level,Date|Mill,300,2027-03-01"
    for plan, level in ((DROP, 660), (Plan(()), 620), (Plan(()), 580)):
        later, _ = moved(later, plan, sheet)
        assert stock(later)[0] == level


@pytest.mark.parametrize(
    ("sheet", "after", "levels"),
    [
        ("Customer,Product,Quantity", 1, [260, 260]),
        ("Customer,Product,Quantity|Farm,A,100", 1, [260, 360]),
        ("Kunde;Menge|Mill;200|Mill;150,5", 1, [610.5, 260]),
        ("Customer,Planned,Delivered|Mill,400,350", 1, [610, 260]),
        ("Customer,Litres,Price,Amount|Mill,350,2.5,875|Farm,100,2.5,250", 1, [610, 360]),
        ("Ticket,Customer,Litres|7,Mill,100|7,Mill,100|8,Mill,100", 1, [460, 260]),
        ("Customer,Litres,Status|Mill,350,Posted|Farm,100,Void", 1, [610, 260]),
        ("Customer,Litres|Mill,350|Mill,-50|Farm,9000", 1, [560, 260]),
        ("Customer,Litres|Mill,900", 1, [960, 260]),
        ("Customer,Period,Quantity|Mill,2,350|Farm,3,100", 2, [570, 220]),
        ("Date,Customer,Quantity|2027-02-27,Mill,350|2027-03-02 23:30,Farm,100", 2, [220, 320]),
    ],
)
def test_the_sheet_of_deliveries_is_the_whole_truth(sheet, after, levels):
    assert stock(moved(firm(), delivered=sheet, after=after)[0]) == levels


@pytest.mark.parametrize(
    ("sheet", "said"),
    [
        ("Customer,Quantity|Mill,350", "the period or the date"),
        ("Date,Customer,Quantity|2026-03-01,Mill,350", "no delivery is of the periods"),
        ("Period,Customer,Quantity|1,Mil,350|1,Farm,1", 'no customer "Mil"'),
        ("Period,Customer,Quantity|1,Mill,lots", "must be a number"),
    ],
)
def test_deliveries_that_cannot_be_placed_are_refused(sheet, said):
    with pytest.raises(InputError, match=said):
        moved(firm(), delivered=sheet, after=2)


def test_a_visit_that_did_not_happen_is_still_due():
    dues = [advance(firm(visit_every=3), DROP, delivered=made).instance for made in (None, [])]
    assert [each.customers[0].must_visit for each in dues] == [(), (2,)]


@pytest.mark.parametrize(
    ("sheet", "levels"),
    [
        ("Customer,Tank,Level|Mill,T2,80", [170, 80]),
        ("Customer,Tank,Level %|Mill,barn,20|Mill,2,offline", [150, 90]),
        ("Customer,Tank size,Level|Mill,250,80", [170, 80]),
        ("Customer,Level|Mill,130", [85, 45]),
    ],
)
def test_a_site_keeps_its_tanks_from_morning_to_morning(sheet, levels):
    later, _ = moved(firm(TWO), Plan(()), sheet)
    assert [tank.level for tank in later.customers[0].ledger["A"].tanks] == levels
    use = later.customers[0].demand["A"][0]
    later = advance(later, Plan(()), 1, [Observation("Mill", "A", 70, tank="2")]).instance
    assert stock(later)[0] == levels[0] - 0.75 * use + 70


def test_what_one_tank_did_not_get_of_a_delivery_the_other_did():
    later, _ = moved(firm(TWO), DROP, "Customer,Tank,Level|Mill,2,90", "Customer,Litres|Mill,400")
    assert [tank.level for tank in later.customers[0].ledger["A"].tanks] == [570, 90]


def test_one_tank_shows_that_the_truck_never_came():
    later, _ = moved(firm(TWO), DROP, "Customer,Tank,Level|Mill,Barn,170")
    assert (stock(later)[0], later.customers[0].history["A"][-1]) == (260, 40)


@pytest.mark.parametrize(
    "sheet",
    [
        "Customer,Time,Level|Mill,06:00,650|Mill,00:00,655",
        "Customer,Date,Time,Level|Mill,2027-03-02,00:00,655|Mill,2027-03-02,06:00,650",
        "Customer,Level,Last seen|Mill,650,3/2/2027 1:00 PM|Mill,655,3/2/2027 11:00 AM",
        "Customer,Level|Mill,650|Mill,650",
    ],
)
def test_the_latest_reading_counts_and_a_repeat_once(sheet):
    assert stock(moved(firm(), readings=sheet)[0])[0] == 650


def test_an_unknown_tank_is_not_taken_for_the_whole_site():
    with pytest.raises(InputError, match="none of the site's tanks"):
        moved(firm(TWO), Plan(()), "Customer,Tank,Level|Mill,Shed,80")


def test_a_gauge_shows_a_share_of_the_whole_tank_and_not_of_its_fill_limit():
    later, _ = moved(firm(gauge_when_full=80), Plan(()), "Customer,Level %|Mill,20")
    assert stock(later)[0] == 250


@pytest.mark.parametrize(
    ("heading", "word"), [("Status", "Scheduled"), ("Stage", "En route"), ("Delivered", "Later")]
)
def test_a_status_that_does_not_say_delivered_is_asked(heading, word):
    def mill_after(status, **given):
        sheet = f"Customer,Quantity,State,{heading}|Mill,200,NH,{status}"
        return stock(moved(firm(), delivered=sheet, **given)[0])[0]

    for given in ({}, {"delivered_status": "misspelt"}):
        with pytest.raises(InputError, match=f'"{word}", which does not say that anything came'):
            mill_after(word, **given)
    came = mill_after("Delivered")
    assert mill_after(word, delivered_status=word) == came
    assert mill_after(word, delivered_status="nothing") == came - 200
