from datetime import date, datetime

import pytest

from mmirp_app.cli.flags import CONVERT
from mmirp_core.io.sheets.propose.roles import propose
from mmirp_core.io.sheets.propose.title_dates import title_date
from mmirp_core.io.sheets.read.loading import load_sheets
from tests.io.sheets.helpers import read, workbook

SITES = [["Name", "Lat", "Lon", "Demand"], ["Mill", 52, 4.1, 5]]


def dated(*title):
    return title_date(propose(load_sheets([("s.xlsx", workbook([title, *SITES]))], None, [])))


@pytest.mark.parametrize(
    "title",
    [
        ["Tank dips, Mon 18 January 2027"],
        ["North round - Monday, January 18th, 2027. Ring 01568 700000"],
        ["Stand: Montag, 18.01.2027"],
        ["Levels 2027-01-18 06:00"],
        ["Dips 18/01/27"],
        ["Dips 1/18/2027"],
        ["w/c 18-Jan-27"],
        ["Dips taken", datetime(2027, 1, 18, 6, 30)],
    ],
)
def test_one_clear_date_is_offered(title):
    assert dated(*title).day == date(2027, 1, 18)


@pytest.mark.parametrize("text", ["04/01/2027", "Mon 04/01/2027", "Tue 4 January 2027"])
def test_an_unclear_date_is_shown_but_not_guessed(text):
    found = dated(f"Dips {text}")
    assert (found.text, found.day) == (text, None)


@pytest.mark.parametrize(
    "title",
    [
        *("Dips 4 January", "January 2027", "Top 20 farms 2027", "Week ending Fri 8 Jan 2027"),
        *("4-8 January 2027", "Mon 4 Jan - Fri 8 Jan 2027", "4 Jan 2027, printed 5 Jan 2027"),
    ],
)
def test_other_titles_offer_nothing(title):
    assert dated(title) is None


def test_a_command_only_names_the_date():
    notes, content = [], workbook([["Dips 4 Jan 2027"], *SITES])
    assert not read(content, names=["s.xlsx"], notes=notes, periods=1).first_day
    assert "--first-day 2027-01-04" in CONVERT.say(notes[-1])
