"""A rule comes back because the user said so."""

from datetime import date

import pytest

from mmirp_core import InputError, Instance, Plan, read_instance, solve
from mmirp_core.io.answers import Answers
from mmirp_core.io.by_format import parse_files
from mmirp_core.io.sheets.write.editing import draft_instance, draft_of
from mmirp_core.planning.advance import advance
from mmirp_core.planning.forecast import with_periods
from mmirp_core.planning.recurring import unclear_rules
from tests.planning.test_advance import MONDAY, stocked
from tests.release.stored import SECOND


def two_weeks_on(instance, **options):
    for _ in range(14):
        instance = advance(instance, Plan(()), **options).instance
    return instance


def imported(closed="", off="", periods=7, **answers):
    sites = f'Customer,x,y,Daily use,Stock,Closed\nMill,3,4,1,500,"{closed}"\n'
    fleet = f'Vehicle,Capacity,Unavailable\nT1,90,"{off}"\n'
    files = [("sites.csv", sites.encode()), ("vehicles.csv", fleet.encode())]
    given = Answers(periods=periods, first_day=date(2027, 3, 1), supplier=(0, 0), **answers)
    return parse_files(files, "sites", given, [])


@pytest.mark.parametrize("periods", [5, 7, 10, 14])
def test_one_tuesday_off_the_road_and_one_forbidden_visit_do_not_come_back(periods):
    once = stocked(periods, {"closed": [4]}, vehicle={"unavailable": [2]}, first_day=MONDAY)
    later = two_weeks_on(once)
    assert (later.customers[0].closed, later.vehicles[0].unavailable) == ((), ())
    assert with_periods(once, 21).vehicles[0] == once.vehicles[0]


def test_a_guess_is_said_once_and_an_answer_overrides_it():
    instance = stocked(7, {"closed": [6, 7]}, vehicle={"unavailable": [2]}, first_day=MONDAY)
    later, _, notes = advance(instance, Plan(()))
    assert notes[1:] == [
        "Closed on Sun (Mill) is taken to come back, as no weekly pattern says.",
        "Off the road on Tue (V1) is taken to happen once, as no weekly pattern says.",
    ]
    assert advance(later, Plan(())).notes == []
    assert two_weeks_on(instance, weekly=True).vehicles[0].unavailable == (2,)
    assert two_weeks_on(instance, weekly=False).customers[0].closed == ()
    sundays = [each for each in unclear_rules(instance) if each.weekday == 7]
    assert advance(instance, Plan(()), 7, weekly=sundays).instance.customers[0].closed == (7,)


@pytest.mark.parametrize(
    ("closed", "later"),
    [
        ([[2, 4, 6, 7]], [(2, 4, 6, 7)]),  # deliveries on Monday, Wednesday and Friday
        ([[3], [3], [3], [4]], [(3,), (3,), (3,), ()]),
        ([[3], [3], [3]], [(), (), ()]),  # a holiday
        ([[6]], [()]),
    ],
)
def test_what_is_likely_where_no_pattern_says(closed, later):
    data = stocked(7, first_day=MONDAY).to_dict()
    sites = [data["customers"][0] | {"id": f"C{n}", "closed": on} for n, on in enumerate(closed)]
    moved = two_weeks_on(Instance.from_dict(data | {"customers": sites}))
    assert [each.closed for each in moved.customers] == later


def test_an_earlier_releases_weekends_stay_and_its_tuesday_passes():
    instance = read_instance(SECOND / "files/oil-edited.json")
    later = advance(instance, solve(instance, generations=0).plan, 7).instance
    assert [each.unavailable for each in later.vehicles] == [(7,), (7,)]
    assert later.customers[2].closed == (6, 7)


def test_without_weekdays_closures_come_round_unless_the_user_says_no():
    instance = stocked(3, {"closed": [1, 2]})
    later, _, [note] = advance(instance, Plan(()))
    assert (later.customers[0].closed, "is taken to come back" in note) == ((1, 3), True)
    assert advance(instance, Plan(()), weekly=False).instance.customers[0].closed == (1,)
    assert advance(stocked(3, {"closed": [1]}), Plan(())).instance.customers[0].closed == ()


def test_one_saturday_of_a_six_day_week_does_not_come_back():
    week = stocked(6, {"closed": [6]}, period_labels=["Mon", "Tue", "Wed", "Thu", "Fri", "Sat"])
    assert advance(week, Plan(()), 6).instance.customers[0].closed == ()


@pytest.mark.parametrize(
    ("closed", "later"), [("Sat; Sun", (6, 7)), ("Wed", (3,)), ("2027-03-07", ())]
)
def test_a_sheets_weekdays_come_back_and_its_dates_do_not(closed, later):
    instance = imported(closed)
    assert unclear_rules(instance) == []
    assert two_weeks_on(instance).customers[0].closed == later


@pytest.mark.parametrize(
    ("off", "answer", "now", "later"),
    [
        ("Tue; Sun", "once", (2, 7, 14), (7, 14)),
        ("Tue", "weekly", (2, 9), (2, 9)),
        ("Tuesdays", None, (2, 9), (2, 9)),
        ("every Tue", None, (2, 9), (2, 9)),
        ("Sun", None, (7, 14), (7, 14)),
    ],
)
def test_a_vehicles_days_off(off, answer, now, later):
    instance = imported(off=off, periods=14, days_off=answer)
    assert instance.vehicles[0].unavailable == now
    assert two_weeks_on(instance).vehicles[0].unavailable == later


def test_a_working_day_off_by_its_name_alone_is_asked_about():
    with pytest.raises(InputError, match=r'"Tue" may mean every week, or one day.*days_off=.once'):
        imported(off="Tue")


def test_a_weekday_typed_in_the_editor_replaces_the_pattern():
    draft = draft_of(imported("Sun"))
    header, row = draft["customers"]
    row[header.index("closed")] = "Wed"
    assert draft_instance(draft, "sites", []).customers[0].weekly_pattern == "closed Wed"
