"""Tickets and levels as other firms' systems write them. Abbot uses 10 a day, and Brook 40."""

from datetime import date, timedelta

import pytest

from mmirp_core import NewOrder, NoPlanError, Plan, add_orders, solve
from mmirp_core.planning.entries import Entries
from mmirp_core.planning.morning_review import read_sheet
from tests.io.sheets.helpers import workbook
from tests.io.sheets.test_evidence import FIRST, PLAIN, SITES, question, read, tickets

TANKS = """Customer,Account,Lat,Lon,Tank ID,Tank size (gal),Level (gal),Daily use (gal)
Abbot,0417,43.1,-72.2,A1,500,300,10
Brook,0982,43.2,-72.1,Barn,1000,600,30
Brook,0982,43.2,-72.1,House,250,150,10"""


def uses(instance):
    return [site.demand["Product"][1] for site in instance.customers]


def levels(instance):
    return [site.initial_stock["Product"] for site in instance.customers]


def sites(headings, abbot, brook):
    start = "Customer,Lat,Lon,Tank size (gal),Daily use (gal)"
    return f"{start},{headings}\nAbbot,43,-72,500,10,{abbot}\nBrook,44,-72,1000,40,{brook}"


def morning(instance, kind, text):
    [sheet] = Entries().with_sheet(kind, "a.csv", text.replace("|", "\n").encode()).sheets
    return read_sheet(instance, Plan(()), 1, sheet)


@pytest.mark.parametrize(
    ("heading", "usual", "rows"),
    [
        ("Stat", "P", ["90,V"]),
        ("Result", "Done", ["90,Not delivered"]),
        ("Is cancelled", "0", ["90,1"]),
        ("Delivered?", "Y", ["90,N"]),
        ("Comment", "", ["90,Ticket voided: wrong account"]),
        ("Status", "Posted", ["90,Posted", "-90,Void"]),
        ("Status", "Posted", ["150,Void", "-150,Void"]),
        ("Document", "Invoice", ["90,Invoice", "90,Credit"]),
    ],
)
def test_the_last_ticket_did_not_come(heading, usual, rows):
    past = tickets(f"Date,Customer,Gallons,{heading}", "{day},{name},{q}," + usual)
    past += "".join(f"\n{FIRST},Abbot,{row}" for row in rows)
    assert uses(read(SITES, past, first_day=FIRST + timedelta(1))) == [10, 40]


def test_a_rare_mark_in_unknown_words_on_a_ticket_that_cannot_have_been_used():
    past = tickets("Date,Customer,Gallons,Kod", "{day},{name},{q},W") + f"\n{FIRST},Abbot,300,A"
    assert uses(read(SITES, past, first_day=FIRST + timedelta(1))) == [10, 40]


def test_a_large_drop_the_day_after_shows_that_the_first_was_partial():
    past = PLAIN.replace("Abbot,150", "Abbot,100") + f"\n{FIRST},Abbot,60"
    assert uses(read(SITES, past, first_day=FIRST + timedelta(1))) == [10, 40]


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("Date,Customer,Ordered,Delivered", "{day},{name},400,{q}"),
        ("Invoice date,Delivered on,Customer,Gallons", "{day:%Y-%m}-01,{day},{name},{q}"),
        ("DLV_DT,CUST_NM,QTY_GAL", "{day:%Y%m%d},{name},{q}"),
        ("Date,Customer,Gallons,Type", "{day},{name},{q},Scheduled"),
    ],
)
def test_what_came_and_when(header, line):
    assert uses(read(SITES, tickets(header, line))) == [10, 40]


def test_tickets_exported_twice_are_known_by_a_number_under_any_heading():
    first = tickets("Date,Customer,Gallons,Trans,Batch", "{day},{name},{q},{n},A")
    again = first.replace(",A\n", ",B\n").splitlines()[1:-1]
    assert uses(read(SITES, "\n".join([first, *again]))) == [10, 40]


def test_tickets_under_another_name_leave_no_tank_without_demand():
    assert '"Abbot" (whose rows may be' in question(SITES, PLAIN.replace("Abbot", "J Smith"))


def test_amounts_that_fall_until_they_leap_are_levels():
    rows = (
        f"{FIRST - timedelta(30 - t)},{name},{use * (24 - t % 20)}"
        for t in range(30)
        for name, use in (("Abbot", 10), ("Brook", 40))
    )
    assert uses(read(SITES, "\n".join(["Date,Customer,Volume", *rows]), "export")) == [10, 40]


@pytest.mark.parametrize(
    "dated",
    [
        ("Ostatni odczyt", "12.03.2024", "05.03.2024"),
        ("Reading age (days)", 0, 7),
        ("Updated", "today", "7 days ago"),
        ("Last seen", 1710201600, 1709596800),
    ],
)
def test_an_old_level_is_carried_forward_and_its_date_is_no_note(dated):
    instance = read(sites(f"Level (gal),Notes,{dated[0]}", f"300,,{dated[1]}", f"400,,{dated[2]}"))
    assert levels(instance) == [300, 120]
    assert not instance.customers[1].details


def test_other_dates_leave_a_level_as_it_is():
    columns = "Level (gal),Last payment,Tank age (years)"
    assert levels(read(sites(columns, "300,2024-03-01,3", "400,2024-03-05,9"))) == [300, 400]


def test_with_no_level_the_last_fill_was_full():
    assert levels(read(sites("Last fill", "2024-03-02", "2024-03-05"))) == [400, 720]


def test_fractions_that_a_spreadsheet_took_for_dates():
    rows = [line.split(",") for line in sites("Level", "", "").splitlines()]
    rows[1][-1], rows[2][-1] = date(2024, 1, 4), date(2024, 4, 3)
    assert levels(read(workbook(rows))) == levels(read(sites("Level", "4-Jan", "03-Apr")))
    assert levels(read(workbook(rows))) == [125, 750]


def test_a_unit_in_full_width_brackets():
    assert levels(read(sites("Level\uff08\uff05\uff09", 35, 60))) == [175, 600]


def test_recent_levels_start_the_plan_today():
    day = date.today() - timedelta(3)
    instance = read(sites("Level (gal),Read on", f"300,{day}", f"400,{day}"), first_day=None)
    assert (instance.calendar.dates[0], levels(instance)) == (date.today(), [270, 280])


@pytest.mark.parametrize(
    ("text", "seen"),
    [
        ("Customer,Asset,Level|Brook,House,100", [("Brook", "House", 100)]),
        ("Tank ID,Level|A1,280|House,100", [("Abbot", "", 280), ("Brook", "House", 100)]),
        ("Level,Acct|280,417", [("Abbot", "", 280)]),
        ("Customer,Level,Sensor|Abbot,280,OK|Brook,0,Fault", [("Abbot", "", 280)]),
        ("Customer,Level|Brook,690", [("Brook", "", 690)]),
    ],
)
def test_the_next_mornings_readings(text, seen):
    found = morning(read(TANKS), "readings", text).observations
    assert [(each.site, each.tank, each.units) for each in found] == seen


def test_a_sites_only_reading_may_be_of_one_tank():
    [asked] = morning(read(TANKS), "readings", "Customer,Level|Brook,140").questions
    assert 'tank "House" alone' in asked.problem


def test_the_days_tickets_by_account_with_an_order_on_top():
    instance = add_orders(read(TANKS), [NewOrder("Abbot", {"Product": 50}, 3)])
    text = "Account,Gallons,Status|417,120,Done|417,50,Done|982,300,Failed: gate locked"
    found = morning(instance, "tickets", text).observations
    assert [(each.site, each.units) for each in found] == [("Abbot", 120), ("Abbot (order)", 50)]


@pytest.mark.parametrize(
    ("tank", "truck", "setting"), [(500, 100, "Most trips"), (80, 900, "Storage rule")]
)
def test_no_plan_names_the_default_that_it_rests_on(tank, truck, setting):
    text = f"Customer,Lat,Lon,Tank,Level,Daily use\nA,43,-72,{tank},0,90\nB,44,-72,{tank},0,90"
    with pytest.raises(NoPlanError, match=setting):
        solve(read(text, vehicles=f"1x{truck}", no_levels="empty"))
