"""Forecasts that follow the weather. The homes use 2 a day, and 1 for each degree below 15.5 °C."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from mmirp_core import (
    InputError,
    Instance,
    Plan,
    advance,
    forecast_demand,
    parse_axis,
    parse_scenario,
    read_instance,
    write_instance,
    write_plan,
)
from mmirp_core.model.forecasting.past import use_between
from mmirp_core.model.variants import with_customers
from mmirp_core.model.weather import Weather
from mmirp_core.planning.forecast import with_demand, with_weather
from mmirp_core.planning.outlook import from_history
from tests.support import mill, status

START, PAST, AHEAD = date(2025, 1, 1), 660, 7
TODAY = START + timedelta(PAST)
_DAYS = np.arange(PAST + AHEAD)
CELSIUS = 10 - 10 * np.cos((_DAYS - 15) / 58.1) + 3 * np.sin(_DAYS / 3.3) + np.sin(_DAYS * 1.7)
CELSIUS = np.where(_DAYS < PAST, CELSIUS, -4.5).round(1)  # the first cold week
USE = 2 + np.maximum(15.5 - CELSIUS, 0)


def weather(days=PAST + AHEAD, unit="C"):
    values = {"C": CELSIUS, "F": CELSIUS * 1.8 + 32, "degree-days": (18 - CELSIUS).clip(0)}[unit]
    return Weather.of(dict(enumerate(values[:days].tolist(), START.toordinal())), unit)


def sheet():
    return "Date,Mean °C\n" + "".join(
        f"{START + timedelta(t)},{c}\n" for t, c in enumerate(CELSIUS)
    )


def tickets(use, drop=500):
    delivered, room = [], 0.0
    for used in use[:PAST]:
        delivered.append(round(room) if room >= drop else 0)
        room += used - delivered[-1]
    return delivered


def firm(**histories):
    histories = histories or {"Home": use_between(tickets(USE))}
    customers = [
        {"id": name, "x": 3, "y": 4, "demand": {"A": [0] * AHEAD}, "history": {"A": list(past)}}
        for name, past in histories.items()
    ]
    return mill(periods=AHEAD, first_day=str(TODAY), customers=customers)


@pytest.mark.parametrize("unit", ["C", "F", "degree-days"])
def test_tickets_show_the_use_in_a_cold_week_and_since_the_last_fill(unit):
    assert forecast_demand(firm()).mean.mean() < 12
    found = forecast_demand(firm(), weather=weather(unit=unit))
    assert found.mean.ravel() == pytest.approx([22] * AHEAD, rel=0.05)
    last = np.flatnonzero(tickets(USE))[-1]
    assert found.use.past[0, last:].sum() == pytest.approx(USE[last:PAST].sum(), rel=0.06)
    assert found.notes[0].startswith("1 of 1 forecasts follow the weather")


def test_a_new_customer_borrows_and_those_who_do_not_heat_are_left_alone():
    homes = {f"H{n}": use_between(tickets(USE, 400 + 20 * n)) for n in range(12)}
    new = np.array(tickets(2 * USE))
    new[: np.flatnonzero(new)[-2]] = 0
    noise = np.random.default_rng(1).gamma(25, 0.4, PAST)
    others = {
        "Bakery": use_between(tickets(noise)),
        "Farm": use_between(tickets(25 - USE.clip(max=22))),
        "Standing order": use_between([70, 0, 0, 0, 0, 0, 0] * 90),
        "Stated": [5] * 90,
    }
    instance = firm(**homes, New=use_between(new.tolist()), **others)
    found = forecast_demand(instance, weather=weather())
    assert found.mean[12].mean() == pytest.approx(44, rel=0.15)
    assert np.array_equal(found.mean[13:], forecast_demand(instance).mean[13:])


def test_a_meter_keeps_its_week_and_shows_that_use_has_changed():
    school = USE * (_DAYS % 7 != 3) * np.where(_DAYS < PAST - 60, 1, 1.5)
    found = forecast_demand(firm(School=school[:PAST].tolist()), weather=weather())
    assert found.mean.ravel() == pytest.approx(school[PAST:], rel=0.15)


def test_weekly_periods_add_up_their_days():
    weeks = USE[PAST % 7 : PAST].reshape(-1, 7).sum(axis=1).tolist()
    found = forecast_demand(replace(firm(Home=weeks), period_days=7), 1, weather=weather())
    assert found.mean.item() == pytest.approx(7 * 22, rel=0.05)


def test_days_past_the_sheet_return_to_what_is_usual_and_are_less_sure():
    known, unknown = (forecast_demand(firm(), 40, weather=weather(n)) for n in (None, PAST + 1))
    assert "Later days return to what is usual" in unknown.notes[1]
    assert np.all(np.diff(unknown.mean.ravel()[:5]) < 0)
    assert unknown.mean[0, -1, 0] == pytest.approx(USE[PAST + 29 - 365 :][:21].mean(), rel=0.1)
    assert unknown.spread[0, 6, 0] / unknown.mean[0, 6, 0] > known.spread[0, 6, 0] / 22


def test_weather_of_other_years_changes_nothing():
    found = forecast_demand(firm(), weather=replace(weather(), first_day="2015-01-01"))
    assert np.array_equal(found.mean, forecast_demand(firm()).mean)
    assert "improves no forecast" in found.notes[0]


def test_new_weather_leaves_the_planners_own_figures():
    demand = forecast_demand(firm()).instance.arrays.demand.copy()
    demand[0, 2] = 99
    made = with_weather(with_demand(firm(), demand), weather())
    assert made.customers[0].demand["A"] == pytest.approx([22, 22, 99, 22, 22, 22, 22], abs=1.5)


@pytest.mark.parametrize("name", ["a.json", "a.xlsx", "a.zip"])
def test_the_weather_is_saved_and_only_where_there_is_one(tmp_path, name):
    made = forecast_demand(firm(), weather=weather()).instance
    write_instance(tmp_path / name, made)
    assert read_instance(tmp_path / name).weather == weather()
    assert "weather" not in firm().to_dict()
    with pytest.raises(InputError, match="weather, values: must hold a number"):
        Instance.from_dict(made.to_dict() | {"weather": vars(weather()) | {"values": [None]}})


def test_colder_adds_to_those_who_heat():
    both = firm(Home=use_between(tickets(USE)), Shop=[9, 11] * 50)
    base = forecast_demand(both, weather=weather()).instance
    more = parse_scenario("colder=5 periods=1,2").applied_to(base).instance.arrays.demand
    more = (more - base.arrays.demand)[..., 0]
    assert more == pytest.approx(np.array([[5, 5, 0, 0, 0, 0, 0], [0] * 7]), abs=1)
    assert not more[1].any()
    assert parse_axis("colder=0:10:5").change(5).by == 5
    with pytest.raises(InputError, match="no forecast follows the weather"):
        parse_scenario("colder=5").applied_to(both)


def test_the_forecast_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_instance("firm.json", firm())
    write_instance("undated.json", replace(firm(), first_day=""))
    (tmp_path / "w.csv").write_text(sheet(), "utf-8")
    assert status("forecast firm.json --weather w.csv --out a.json") == 0
    assert status("forecast a.json --out b.json") == 0
    assert read_instance("b.json").arrays.demand.sum() == pytest.approx(154, rel=0.05)
    assert status("forecast undated.json --weather w.csv --out c.json") == 2
    assert "needs a first day" in capsys.readouterr().err


def stocked(days):
    made = forecast_demand(firm(), weather=weather(days)).instance
    return with_customers(made, initial_stock=[{"A": 400}])


def test_the_next_mornings_still_follow_the_weather():
    instance = stocked(None)
    for _ in range(4):
        instance = advance(instance, Plan(())).instance
    assert instance.customers[0].demand["A"][:3] == pytest.approx([22] * 3, abs=1.5)
    assert instance.customers[0].initial_stock["A"] == pytest.approx(400 - 4 * 22, abs=5)


def test_a_later_sheet_corrects_the_stock_of_a_tank_that_nobody_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    unaware = advance(stocked(PAST), Plan(()), 3).instance
    assert unaware.customers[0].initial_stock["A"] > 365
    write_instance("a.json", unaware)
    write_plan("p.json", unaware, Plan(()))
    (tmp_path / "w.csv").write_text(sheet(), "utf-8")
    outs = "--out-instance b.json --out q.json --generations 0"
    assert status(f"replan a.json p.json --weather w.csv {outs}") == 0
    home = read_instance("b.json").customers[0]
    assert home.initial_stock["A"] == pytest.approx(400 - 4 * 22, abs=6)
    assert home.demand["A"][:3] == pytest.approx([22] * 3, abs=2)


@pytest.mark.parametrize("way", ["w.csv", "--weather w.csv", ""])
def test_tickets_are_converted_with_the_weather(tmp_path, monkeypatch, way):
    monkeypatch.chdir(tmp_path)
    rows = (f"Home,{START + timedelta(t)},{n}\n" for t, n in enumerate(tickets(USE)) if n)
    (tmp_path / "tickets.csv").write_text("Customer,Date,Delivered\n" + "".join(rows))
    (tmp_path / "sites.csv").write_text("Customer,x,y,Tank size\nHome,3,4,1000\n")
    (tmp_path / "w.csv").write_text(sheet(), "utf-8")
    said = f"--supplier 0,0 --vehicles 1x5000 --first-day {TODAY} --past deliveries"
    assert status(f"convert sites.csv tickets.csv {way} a.json {said}") == 0
    assert way or status("forecast a.json --weather w.csv --out b.json") == 0
    instance, last = read_instance("a.json" if way else "b.json"), np.flatnonzero(tickets(USE))[-1]
    used = 1000 - instance.arrays.initial_stock.item()
    assert used == pytest.approx(USE[last:PAST].sum(), rel=0.06)
    assert instance.weather == weather()
    assert instance.arrays.demand.ravel() == pytest.approx([22] * AHEAD, abs=1.5)


def test_a_backtests_planner_knows_the_weather():
    expected = from_history(stocked(None))(np.full((1, 2, 1), 22.0))
    assert expected.mean.ravel() == pytest.approx([22] * 5, rel=0.05)
