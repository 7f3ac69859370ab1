from datetime import date

import pytest

from mmirp_core.model.calendar import Calendar


def labelled(text, first_day=None):
    labels = tuple(text.split(", "))
    return Calendar(len(labels), labels, first_day)


def test_labels_that_skip_a_day_date_the_periods():
    calendar = labelled("Fri 5, Sat 6, Mon 8", date(2027, 3, 5))
    assert [day.day for day in calendar.dates] == [5, 6, 8]
    assert (calendar.weekdays, calendar.names[0]) == ((5, 6, 1), "Fri 5")


@pytest.mark.parametrize("text", ["03-01, 03-02", "1 March, 2 March", "Mar 1, Mar 2", "a, b"])
def test_no_year_is_guessed_and_so_no_weekday(text):
    assert (labelled(text).dates, labelled(text).weekdays) == ((), ())


def test_weeks_have_dates_and_no_weekdays():
    calendar = Calendar(1, (), date(2027, 3, 1), 7)
    assert (calendar.weekdays, calendar.part(2, 1).dates) == ((), (date(2027, 3, 15),))


@pytest.mark.parametrize(
    ("text", "first_day", "later"),
    [
        ("Sat 27 February, Sun 28 February", None, "Mon 1 March, Tue 2 March"),
        ("27 Feb, 28 Feb", date(2028, 2, 27), "29 Feb, 1 Mar"),
        ("28 Feb, 29 Feb", None, "1 Mar, 2 Mar"),
        ("Mar 7, Mar 8", None, "Mar 9, Mar 10"),
        ("Mon 1, Tue 2", None, "Wed, Thu"),
        ("Mon 1 March 2027, Tue 2 March 2027", None, "2027-03-03, 2027-03-04"),
        ("February, March", None, "April, May"),
        ("Mon am, Mon pm", None, "Mon am, Mon pm"),
    ],
)
def test_the_labels_that_follow(text, first_day, later):
    assert ", ".join(labelled(text, first_day).part(2, 2).labels) == later
