"""Use and opening stock from dated levels and tickets."""

from datetime import date, timedelta

import numpy as np
import pytest

from mmirp_app.present.instance_tables import part_tables
from mmirp_core.io.answers import Answers
from mmirp_core.io.by_format import parse_files
from mmirp_core.io.sheets.write.editing import draft_instance, draft_of
from mmirp_core.io.sheets.write.writer import instance_workbook
from tests.support import parse_instance

FIRST = date(2025, 3, 4)
SITES = "Customer,x,y,Tank size,Level|Mill,3,4,500,300"
FILLS = [(-ago, 140) for ago in (71, 57, 43, 29, 15)]


def day(number):
    return FIRST + timedelta(number)


def read(first_day=FIRST, **tables):
    files = [(f"{name}.csv", text.replace("|", "\n").encode()) for name, text in tables.items()]
    fleet, notes = ({"id": "V1", "capacity": 900},), []
    answers = Answers(supplier=(0, 0), vehicles=fleet, first_day=first_day, periods=7)
    return parse_files(files, "x", answers, notes), "\n".join(notes)


def state(instance):
    """The first customer's stock and mean use."""
    return instance.arrays.initial_stock[0, 0], instance.arrays.demand[0, :, 0].mean()


def tickets(*more, heading="Remark", usual=""):
    rows = [(*each, usual) for each in FILLS] + list(more)
    lines = [f"{day(t)},Mill,{units},{mark}" for t, units, mark in rows]
    return "|".join([f"Date,Customer,Litres,{heading}", *lines])


@pytest.mark.parametrize(
    ("sheet", "said"),
    [
        (tickets((-1, 100, "Teillieferung"), usual="Voll"), "1 partial fill"),
        (tickets((-1, 100, "N"), heading="Filled?", usual="Y"), "1 partial fill"),
        (tickets((-1, 100, "x"), heading="Partial"), "1 partial fill"),
        (tickets((-1, 30, "")), ""),
        (tickets((-8, 20, ""), (-1, 120, "")), ""),
        (tickets((-15, 140, "")), "as repeats: row 7 (Mill)"),
        (tickets((-1, 70, "A1"), (-1, 70, "A2"), heading="Docket"), ""),
        (tickets((-8, 1400, ""), (-1, 140, "")), "more than the tank holds: row 7"),
        (tickets((-9, 200, ""), (-7, -200, "")), "its reversal: row 7 (Mill)"),
        (tickets((-7, -33, "")), "below 0: row 7"),
        (tickets((-20, 150, "ogiltig"), usual="klar"), "as void"),
    ],
)
def test_a_ticket_that_is_no_plain_fill_leaves_the_use_as_it_is(sheet, said):
    instance, notes = read(sites=SITES, deliveries=sheet)
    assert state(instance) == (300, 10)
    assert {*instance.customers[0].history["Product"]} == {10, None}
    assert said in notes


def test_tickets_of_one_weekday_are_days_of_use_from_the_day_after():
    instance, _ = read(None, sites=SITES, deliveries=tickets())
    assert (instance.calendar.dates[:2], state(instance)) == ((day(-14), day(-13)), (300, 10))


@pytest.mark.parametrize(
    ("heading", "cell", "level"),
    [
        ("Last reading", day(-5), 250),
        ("Abgelesen am", f"{day(-5):%d.%m.%Y} 14:00", 255),
        ("Avläst", day(-5), 250),
        ("Gauge date", day(-20), 240),  # with the fill of 15 days ago
        ("Last delivery", day(-5), 300),
        ("Customer since", day(-900), 300),
    ],
)
def test_an_old_level_is_carried_forward(heading, cell, level):
    sites = f"Customer,x,y,Tank size,Level,{heading}|Mill,3,4,500,300,{cell}"
    assert state(read(sites=sites, deliveries=tickets())[0]) == (level, 10)


def test_with_no_level_the_last_fill_counts_as_full():
    instance, notes = read(sites="Customer,x,y,Tank size|Mill,3,4,500", deliveries=tickets())
    assert (state(instance), "last fill counts as full" in notes) == ((350, 10), True)


def levels(changes=(), heading="Level", scale=1, step=1):
    """It falls by 10 a day, and is refilled 20 days before the first."""
    cells = {
        t: ((100 if t <= -20 else 280) - 10 * t - 200 * (t <= -20)) * scale
        for t in range(-40, -1, step)
    }
    rows = [f"Mill,{day(t)},{cell}" for t, cell in (cells | dict(changes)).items()]
    return "|".join([f"Customer,Date,{heading}", *rows[::-1]])


@pytest.mark.parametrize(
    ("sheet", "said"),
    [
        (levels(), "read as past levels"),
        (levels(step=3), ""),
        (levels().replace("Mill", "MILL", 3), ""),
        (levels(heading="Level %", scale=0.2), ""),
        (levels({-10: "offline", -2: "N/A"}), "as no reading: row 2 (Mill)"),
        (levels({-10: 0}), "far from the readings beside it: row 10"),
        (levels({-10: 9999, -9: -1}), "more than the tank holds: row 9"),
    ],
)
def test_past_levels_give_the_use_and_the_stock(sheet, said):
    instance, notes = read(sites="Customer,x,y,Tank size|Mill,3,4,500", monitor=sheet)
    assert state(instance) == (280, 10)
    assert said in notes


def test_levels_in_a_column_for_each_date_are_no_sales():
    days, cells = zip(*((str(day(t)), str(200 - 10 * t)) for t in range(-20, 0)), strict=True)
    sheet = f"Customer,{','.join(days)}|Mill,{','.join(cells)}"
    assert state(read(sites="Customer,x,y,Tank size|Mill,3,4,500", levels=sheet)[0]) == (200, 10)


def test_a_site_whose_monitor_is_offline_goes_by_its_tickets():
    instance, notes = read(sites=SITES.replace("300", "offline"), deliveries=tickets())
    assert (state(instance), 'no reading for "Mill"' in notes) == ((350, 10), True)


def test_a_weekly_round_under_any_name_is_no_weeks_of_sales():
    rows = [f"{day(-1 - 7 * week)},Mill,70" for week in range(10)]
    assert state(read(sites=SITES, export="|".join(["Date,Customer,Litres", *rows]))[0]) == (
        300,
        10,
    )


def test_a_date_beside_each_tank_is_no_period():
    rows = f"Mill,3,4,1,500,10,{day(-3)},250|Mill,3,4,2,200,10,{day(0)},50"
    instance, _ = read(sites=f"Customer,x,y,Tank no,Tank size,Daily use,Date,Level|{rows}")
    assert state(instance) == (270, 20)


def test_a_level_in_the_list_of_sites_is_later_than_the_log():
    assert state(read(sites=SITES, history=levels())[0]) == (300, 10)


def test_a_gauge_that_wavers_shows_no_more_use():
    noise = np.random.default_rng(1).normal(0, 3, 200)
    rows = [f"Mill,{day(t - 200)},{480 - t + each:.0f}" for t, each in enumerate(noise)]
    instance, _ = read(sites=SITES, history="|".join(["Customer,Date,Level", *rows]))
    past = np.array(instance.customers[0].history["Product"], dtype=float)
    assert np.nanmean(past) == pytest.approx(1, rel=0.1)


def test_levels_and_tickets_together():
    drops = f"Date,Customer,Litres|{day(-20)},Mill,380|{day(-1)},Mill,100"
    sites = "Customer,x,y,Tank size|Mill,3,4,500"
    assert read(sites=sites, deliveries=drops, levels=levels())[0].arrays.initial_stock[0, 0] == 380


def test_the_levels_of_two_tanks_are_not_one_series():
    sites = "Customer,x,y,Tank no,Tank size|Mill,3,4,1,1000|Mill,3,4,2,200"
    rows = [f"Mill,{day(t)},1,{40 - 2 * t}|Mill,{day(t)},2,{50 - t}" for t in range(-20, 1)]
    instance, notes = read(sites=sites, history="|".join(["Customer,Date,Tank no,Level %", *rows]))
    assert state(instance) == (500, 22)
    tanks = instance.customers[0].ledger["Product"].tanks
    assert [(tank.level, tank.use) for tank in tanks] == [(400, 20), (100, 2)]
    assert part_tables(instance, "customers")[0]["Separate tanks"].tolist() == ["1,000 / 200"]
    assert "ignored" not in notes


def test_separate_tanks_have_their_own_dates_and_survive_a_workbook_and_the_editor():
    instance, _ = read(
        sites="Customer,x,y,Tank,Tank size,Level,Read on,Daily use|"
        f"Mill,3,4,Barn,1000,600,{day(-7)},30|Mill,3,4,House,250,150,{day(0)},10"
    )
    assert state(instance) == (540, 40)
    tanks = instance.customers[0].ledger["Product"].tanks
    assert [(each.name, each.level) for each in tanks] == [("Barn", 390), ("House", 150)]
    assert parse_instance(instance_workbook(instance), "x.xlsx") == instance
    assert draft_instance(draft_of(instance), "x", []) == instance
