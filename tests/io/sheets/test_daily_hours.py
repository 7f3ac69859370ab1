"""Opening hours, breaks and hourly costs as people write them, and the clock that comes round."""

from datetime import date, time
from itertools import product

import pytest

from mmirp_core import InputError, Instance, parse_scenario, read_instance
from mmirp_core.io.sheets.write.editing import draft_instance, draft_of
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.field_types import Break
from mmirp_core.model.plausibility import likely_mistakes
from tests.io.sheets.helpers import read, workbook
from tests.io.sheets.test_round_trips import assert_survives
from tests.io.sheets.test_rules_in_sheets import SITES, firm, site, truck
from tests.rule_cases import with_random_hours

LUNCH = ((8, 12), (13, 17))


def pair(hours, shift, heading="Opening hours", **tables):
    fleet = f"Truck;Capacity (L);Shift\nT;9000;{shift}"
    return firm(sites=SITES.format(f";{heading}", f";{hours}"), fleet=fleet, **tables)


def edited(instance, role, field, text):
    draft = draft_of(instance)
    draft[role][1][draft[role][0].index(field)] = text
    return draft_instance(draft, instance.name, [])


def cell(instance, role, field):
    header, row, *_ = draft_of(instance)[role]
    return row[header.index(field)]


@pytest.mark.parametrize(
    ("headings", "cells", "window"),
    [
        *(
            ("Opening hours", text, LUNCH)
            for text in (
                *("8-12 & 1-5", "08:00-12:00 13:00-17:00", "8-12,13-17", '"8am-12pm\n1pm-5pm"'),
                *("13:00-17:00 / 08:00-12:00", "08:00-17:00 (closed 12:00-13:00)"),
                *("8-5, lunch 12-1", "8-12 or 13-17", "Mon-Fri 8:00-12:00, 13:00-17:00"),
            )
        ),
        ("Opening hours", "8-12, 4-7", ((8, 12), (16, 19))),
        ("Opening hours", "08:00-13:00, 12:00-17:00", (8, 17)),
        ("Opening hours", "06:00-06:00", (0, 24)),
        ("Delivery slot", "10:00-10:00", (10, 10)),
        ("Open/Close", "08:00-17:00", (8, 17)),
        ("Morning;Afternoon", "08:00-12:00;13:00-17:00", LUNCH),
        ("Window 1;Window 2", "08:00-12:00;13:00-17:00", LUNCH),
        ("Window 1;Window 2", ";13:00-17:00", (13, 17)),
        ("Opening hours;Office hours", "08:00-17:00;07:00-19:00", (8, 17)),
        ("Open 1;Close 1;Open 2;Close 2", "08:00;12:00;13:00;17:00", LUNCH),
        ("Opening hours;Saturday morning hours", "08:00-17:00;06:00-12:00", (8, 17)),
        ("Öffnungszeit 1;Öffnungszeit 2", "8-12;13-17", LUNCH),
        ("Open 1;Close 1;Open 2;Close 2", "08:00;12:00;;", (8, 12)),
        ("Open 1;Close 1;Open 2;Close 2", "08:00;;;17:00", (8, 17)),
        ("From;To;From;To", "8;12;1;5", LUNCH),
        ("AM open;AM close;PM open;PM close", "8:00;12:00;1:00;5:00", LUNCH),
        ("Opens;Closes;Reopens;Closes", "08:00;12:00;13:00;17:00", LUNCH),
        ("Opens;Closes for lunch;Reopens;Closes", "08:00;12:00;13:00;17:00", LUNCH),
        ("Opens;Closes;Lunch from;Lunch to", "08:00;17:00;12:00;13:00", LUNCH),
        ("Opens;Lunch start;Lunch end;Closes", "08:00;;;17:00", (8, 17)),
        ("Opening hours;Lunch", "08:00-17:00;12-1", LUNCH),
        ("Opening hours;Closed", "08:00-17:00;12:00-13:00", LUNCH),
        ("Öffnungszeiten;Mittagspause", "8-17 Uhr;12-13 Uhr", LUNCH),
        ("Opening hours;No deliveries", "24 hours;22:00-06:00", (6, 22)),
    ],
)
def test_several_spans(headings, cells, window):
    assert site(headings, cells).window == window


def test_any_shift_meets_the_hours_that_the_clock_says():
    """Against the clock itself, hour by hour; and the same after an edit and in the workbook."""
    start = pair("08:00-17:00", "06:00-15:00")
    for (leaves, length), (opens, stays) in product(
        [(0, 8), (4, 8), (13, 8), (16, 8), (20, 10), (23, 12), (6, 24)],
        [(0, 24), (1, 3), (22, 10), (5, 12), (18, 6), (0, 5), (12, 23)],
    ):
        shift, hours = (
            f"{a:02}:00-{(a + n) % 24:02}:00" for a, n in ((leaves, length), (opens, stays))
        )
        instance = pair(hours, shift)
        for hour in (leaves + n + 0.5 for n in range(length)):
            met = any(a <= hour <= b for a, b in instance.customers[0].spans)
            assert met == ((hour - opens) % 24 < stays), (shift, hours, hour)
        assert "once" not in cell(instance, "customers", "window")
        again = edited(edited(start, "customers", "window", hours), "vehicles", "shift", shift)
        assert again.customers[0].window == instance.customers[0].window
        assert again.vehicles == instance.vehicles


@pytest.mark.parametrize(
    ("hours", "shift"),
    [
        ("07:30-12:00, 13:30-17:00", "13:00-21:00"),
        ("01:20-04:10", "20:00-06:00"),
        ("22:00-08:00", "04:00-12:00"),
        ("00:00-24:00", "23:50-06:20"),
        ("00:00-03:00, 22:00-24:00", "23:55-06:00"),
        ("01:00-04:00", "from 20:00"),
    ],
)
def test_a_plan_exists_and_survives_the_workbook(hours, shift):
    instance = pair(hours, shift)
    assert not infeasibility_causes(instance)
    assert instance.arrays.can_call.all()
    assert "once" not in cell(instance, "customers", "window")
    assert_survives(instance)


def test_json_keeps_its_plain_meaning():
    data = pair("01:00-04:00", "20:00-06:00").to_dict()
    assert data["customers"][0]["window"] == [[1, 4], [25, 28]]
    data["customers"][0]["window"] = [1, 4]
    plain = Instance.from_dict(data)
    assert infeasibility_causes(plain)
    assert any("add 25:00 to 28:00" in line for line in likely_mistakes(plain))
    assert cell(plain, "customers", "window") == "01:00-04:00 once"
    assert_survives(plain)
    assert parse_scenario("shift_hours=+1").applied_to(plain).instance.customers[0].window == (1, 4)


@pytest.mark.parametrize(
    ("hours", "shift", "change", "window"),
    [
        ("01:00-04:00", "16:00-24:00", "shift_hours=+3", ((1, 4), (25, 27))),
        ("01:00-04:00", "06:00-15:00", "add_vehicle shift=20,30", ((1, 4), (25, 28))),
        ("01:00-04:00", "20:00-06:00", "window_hours=+4", ((0, 6), (23, 30))),
        ("01:00-04:00", "20:00-06:00", "window_hours=1", ((2, 3), (26, 27))),
        ("22:00-08:00", "04:00-12:00", "window_hours=-2", ((0, 7), (23, 31))),
        ("08:00-12:00, 14:00-17:00", "06:00-15:00", "window_hours=+1", ((7.5, 12.5), (13.5, 17.5))),
        ("08:00-12:00, 13:00-17:00", "06:00-15:00", "window_hours=+2", (7, 18)),
    ],
)
def test_the_clock_comes_round_in_a_scenario(hours, shift, change, window):
    changed = parse_scenario(change).applied_to(pair(hours, shift)).instance
    assert changed.customers[0].window == window
    assert "once" not in cell(changed, "customers", "window")


@pytest.mark.parametrize(
    ("hours", "shift", "kept", "warned"),
    [
        ("01:00-10:00", "20:00-06:00", (25, 30), False),
        ("22:00-08:00", "04:00-12:00", (4, 8), False),
        ("05:00-22:00", "20:00-06:00", (20, 30), True),
        ("06:00-12:00, 13:00-18:00", "", (6, 18), True),
        ("00:00-06:00, 18:00-24:00", "", (18, 30), False),
    ],
)
def test_a_depots_hours_take_no_open_time_from_a_shift(hours, shift, kept, warned):
    depot, notes = f"Name;Lat;Lon;Opening hours\nYard;52;4;{hours}", []
    assert pair("24/7", shift, depot=depot, notes=notes).vehicles[0].shift == kept
    assert any("within a shift" in note for note in notes) == warned


@pytest.mark.parametrize(
    ("heading", "hours", "message"),
    [
        ("Opening hours", "1-4", "Write its hours like"),
        ("Opening hours;Saturday hours", "08:00-17:00;21:00-23:00", "Saturday hours.*is not read"),
        ("Opens;Closes;Sat closes", "08:00;17:00;23:00", "Sat closes.*is not read"),
    ],
)
def test_no_plan_does_not_rest_on_a_guess_or_an_unread_column(heading, hours, message):
    assert pair(hours, "06:00-18:00", heading).arrays.can_call.all()
    with pytest.raises(InputError, match=message):
        pair(hours, "20:00-06:00", heading)


def test_no_plan_does_not_rest_on_a_second_shift_that_is_unread():
    fleet = "Truck;Capacity (L);Shift 1;Shift 2\nT;9000;06:00-14:00;14:00-22:00"
    with pytest.raises(InputError, match=r"Shift 2.*is not read"):
        firm(sites=SITES.format(";Hours", ";18:00-20:00"), fleet=fleet)


def test_no_plan_does_not_rest_on_a_proposed_reserve():
    sites = SITES.format(";Closed", ";Mon, Tue") + "Elm;52.2;4.1;3000;900;300;\n"
    instance = firm(answers={"first_day": date(2027, 3, 1)}, sites=sites.replace("900", "700", 1))
    assert [each.safety_stock["Product"] for each in instance.customers] == [100, 300]
    small = firm(sites=SITES.format("", "").replace("900", "0"), fleet="Truck;Capacity (L)\nT;400")
    assert not infeasibility_causes(instance) + infeasibility_causes(small)


@pytest.mark.parametrize(
    ("headings", "cells", "rest"),
    [
        ("Break", "30 min between 11:00 and 13:30", (0.5, 11, 13.5)),
        ("Break", "11h to 13h30 (1 h 15 min)", (1.25, 11, 13.5)),
        ("Break;Break between", "30 min;11:00 and 13:30", (0.5, 11, 13.5)),
        ("Break (min);Break window", "45;11:00-13:30", (0.75, 11, 13.5)),
        ("Break (h);Break from;Break until", "0,5;11:00;13:30", (0.5, 11, 13.5)),
        ("Break 30 min", "11:00-13:30", (0.5, 11, 13.5)),
        ("Break between 11:00 and 13:30", "45", (0.75, 11, 13.5)),
        ("Break 45 min;Break between 11:00 and 13:30", "yes;x", (0.75, 11, 13.5)),
        ("Break between", "11:00-13:30", (0.5, 11, 13.5)),
        ("Lunch", "12:00-12:45", (0.75, 12, 12)),
        ("Pause", "0:30", (0.5, 9, 12)),
        ("Break", "45 min at 12:00", (0.75, 12, 12)),
        ("Break 30 min", "no", None),
        ("Break (min)", "0", None),
        ("Breakdown cover", "1", None),
        ("Breaks per day", "1", None),
    ],
)
def test_breaks(headings, cells, rest):
    found = truck(f"Capacity;Shift;{headings}", f"9000;06:00-16:00;{cells}").break_
    assert found == (rest and Break(hours=rest[0], window=rest[1:]))


def test_a_break_in_cells_of_times_follows_its_shift_past_midnight():
    heading = ["Truck", "Capacity", "Shift", "Break", "Break from", "Break to"]
    fleet = workbook([heading, ["T", 9000, "20:00-06:00", time(0, 30), time(1, 20), time(3)]])
    names, sites = ("sites.csv", "trucks.xlsx"), SITES.format("", "")
    instance = read(sites, fleet, names=names, vehicles=(), speed=50, periods=2)
    assert instance.vehicles[0].break_ == Break(hours=0.5, window=(25 + 1 / 3, 27))
    assert cell(instance, "vehicles", "break") == "30 min, 01:20-03:00"
    early = edited(instance, "vehicles", "shift", "00:00-08:00")
    assert early.vehicles[0].break_.window == (1 + 1 / 3, 3)
    by_day = edited(instance, "vehicles", "shift", "08:00-16:00")
    assert any("outside its shift" in line for line in likely_mistakes(by_day))


@pytest.mark.parametrize(
    ("headings", "cells", "values"),
    [
        *(
            (heading, "18.5", {"cost_per_hour": 18.5, "shift_cost": 0, "max_hours": None})
            for heading in (
                *("Cost per hour", "Driver rate", "Driver rate (£)", "Hourly rate", "Driver (€/h)"),
                *("Driver cost per hour", "Wage", "Stundensatz", "Labour ($/hr)", "Uurloon"),
            )
        ),
        ("Driver rate", "£18.50/h", {"cost_per_hour": 18.5}),
        ("Driver rate (€/day)", "180", {"cost_per_hour": 0, "shift_cost": 180}),
        ("Driver rate per km", "0.4", {"cost_per_hour": 0, "cost_per_distance": 0.4}),
        ("Driver;Driver hours", "Ann Lee;9", {"driver": "Ann Lee", "max_hours": 9, "id": "T1"}),
        ("Driver phone", "Ask Bob", {"driver": ""}),
    ],
)
def test_hourly_costs_and_drivers(headings, cells, values):
    found = truck(f"Capacity;{headings}", f"9000;{cells}")
    assert {name: getattr(found, name) for name in values} == values


@pytest.mark.parametrize(
    ("heading", "text", "message"),
    [("Driver rate", "£180/day", "money per day"), ("Break", "2 x 15 min", "such as 30 min")],
)
def test_what_is_no_hourly_cost_or_single_break_is_refused(heading, text, message):
    with pytest.raises(InputError, match=message):
        truck(f"Capacity;{heading}", f"9000;{text}")


@pytest.mark.parametrize("seed", range(8))
def test_the_rules_of_hours_survive(seed):
    assert_survives(with_random_hours(seed))


@pytest.mark.parametrize(
    ("version", "window", "read"),
    [
        (1, "00:00-22:00", (0, 22)),
        (2, "00:00-22:00", ((0, 22), (24, 30))),
        (1, "01:00-04:00", ((1, 4), (25, 28))),  # no shift meets it as version 1 meant it
    ],
)
def test_a_stored_workbooks_windows_mean_what_they_did(version, window, read):
    tables = {
        "customers": f"id,x,y,window\nAsh,1,0,{window}",
        "demand": "customer,product,1\nAsh,A,5",
        "vehicles": "id,capacity,speed,shift\nV,9,50,20:00-06:00",
        "supplier": "id,x,y\nYard,0,0",
        "settings": f"setting,value\nversion,{version}",
    }
    files = [(f"{name}.csv", text.encode()) for name, text in tables.items()]
    assert read_instance(files).customers[0].window == read
