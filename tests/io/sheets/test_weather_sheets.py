"""Sheets of weather as people download or type them."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from mmirp_core import InputError, read_weather
from mmirp_core.model.weather import Weather
from tests.support import mill

FIRM = mill(first_day="2027-01-15")


def read(text, instance=FIRM, **answers):
    content = text.replace("|", "\n").encode()
    return read_weather(("weather.csv", content), instance, notes=[], **answers)


def days(values, step=1):
    rows = (f"{date(2027, 1, 13) + timedelta(t * step)},{x}" for t, x in enumerate(values))
    return "Date,Temperature|" + "|".join(rows)


@pytest.mark.parametrize(
    ("text", "unit", "values"),
    [
        ("Date,Mean temp (°C)|2027-01-14,-2.5|2027-01-13,4", "C", (4, -2.5)),
        ("Day,High °F,Low °F,Wind max|1/13/2027,40,30,9|1/14/2027,20,−4,9", "F", (35, 8)),
        ("Datum;Tagesmittel °C;Regen|13.01.2027;4,5;0|15.01.2027;-1;2", "C", (4.5, None, -1)),
        ("Date,Temp|2027-01-13,41 °F|2027-01-14,M|2027-01-15,39F|Mean,40", "F", (41, None, 39)),
        ("Date,Temp|,°C|2027-01-13 06:00,2|2027-01-13 18:00,6|2027-01-14 06:00,1", "C", (4, 1)),
        ("In Celsius|Date,Max,Min|2027-01-13,6,2|2027-01-13,6,2|2027-01-14,,", "C", (4,)),
        (
            "Date,CDD,HDD to date,HDD 65|2027-01-13,0,900,31|2027-01-14,0,9,9",
            "degree-days",
            (31, 9),
        ),
        ("STATION,DATE,TMAX,TMIN|44201,20270113,70,50|44201,20270114,66,50", "F", (60, 58)),
        ("date,degree_days|2027-01-13,12.5", "degree-days", (12.5,)),
        ("date,temp_c|2027-01-13,3", "C", (3,)),
        (days([3, -4] * 15), "C", (3, -4) * 15),
    ],
)
def test_what_is_read(text, unit, values):
    assert read(text) == Weather(first_day="2027-01-13", unit=unit, values=values)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (days([28, 33, 21]), "Celsius or in Fahrenheit"),
        ("Date,Value|2027-01-13,12", "does not say what it holds"),
        ("Date,High °C|2027-01-13,12", "a High and a Low"),
        ("Date,Mean °C|01/02/2027,1|02/02/2027,2", "two dates"),
        (days(["3 C", "4 C", "310 C"]), "row 4.*310 is no day's weather"),
        (days([3, "cold", 4]), "row 3.*must be a number"),
        (days(["3 °C", "40 °F"]), "mixes"),
        (days([3, 4]) + "|2027-01-13,9", "another figure in row 2"),
        (days([3, 4]) + "|2072-01-15,9", "mistyped"),
        (days([60] * 9, step=7), "a row for each day"),
        ("2027-01-13,3|2027-01-14,4", "needs headings"),
    ],
)
def test_what_is_asked_or_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_later_sheet_adds_and_corrects_days():
    kept = replace(FIRM, weather=read(days([30, 31, 32, 33, 34]), degrees="F"))
    later = "Date,Mean °C|2027-01-17,5|2027-01-18,10"
    assert read(later, kept).values == (30, 31, 32, 33, 41, 50)
    assert read(days([25]), kept).values == (25, 31, 32, 33, 34)
    with pytest.raises(InputError, match="Celsius or in Fahrenheit"):
        read(days([1]), kept)
    with pytest.raises(InputError, match="cannot be joined"):
        read("Date,HDD|2027-01-18,30", kept)
