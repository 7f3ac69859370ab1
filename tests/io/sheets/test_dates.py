"""dateutil finds a date in almost anything, so only part of its answer is taken."""

from datetime import date

import pytest

from mmirp_core.io.sheets.values.dates import NO_YEAR, possible_dates

MARCH, APRIL = date(2027, 3, 4), date(2027, 4, 3)


@pytest.mark.parametrize(
    "text",
    ["4. März 2027", "4 de marzo de 2027", "Thu 4th of March 27", "2027年3月4日", "04.03.27"],
)
def test_a_date_that_is_clear(text):
    assert possible_dates(text) == {"dmy": MARCH, "mdy": MARCH}


def test_day_and_month_are_never_swapped_to_fit():
    assert possible_dates("04/03/2027") == {"dmy": MARCH, "mdy": APRIL}
    assert possible_dates("13/01") == {"dmy": date(NO_YEAR, 1, 13)}
    assert possible_dates("2027/13/01") == {}


@pytest.mark.parametrize(
    "text", ["May", "Mar 2027", "12", "1.5", "1.2.3", "3 and 4", "270304", "31/02/2027", "3/4 h"]
)
def test_no_part_of_a_date_is_made_up(text):
    assert possible_dates(text) == {}
