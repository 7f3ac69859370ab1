"""Past sales and deliveries become history, and demand is forecast from them."""

from datetime import date, timedelta

import pytest

from mmirp_core import InputError
from mmirp_core.io.answers import Answers
from mmirp_core.io.by_format import parse_files

SITES = "Customer,x,y,Tank size,Stock\nMill,3,4,500,100\nFarm,6,8,500,100\n"
WEEK, MONDAY = [30, 30, 30, 40, 70, 10, 0], date(2024, 1, 1)


def day(number):
    return (MONDAY + timedelta(number)).isoformat()


def sales(days, heading="Quantity", names=("Mill", "Farm")):
    rows = [f"{name},{day(t)},{WEEK[t % 7]}" for t in days for name in names if WEEK[t % 7]]
    return "\n".join([f"Customer,Date,{heading}", *rows])


def read(tables, **answers):
    files = [(f"{name}.csv", text.encode()) for name, text in ({"sites": SITES} | tables).items()]
    fleet, notes = ({"id": "V1", "capacity": 900},), []
    instance = parse_files(files, "x", Answers(supplier=(0, 0), vehicles=fleet, **answers), notes)
    return instance, "\n".join(notes)


@pytest.mark.parametrize(("name", "days"), [("sales", 59), ("export", 731), ("history", 24)])
def test_the_horizon_follows_the_last_sale(name, days):
    instance, notes = read({name: sales(range(days))}, periods=7)
    assert instance.period_labels == tuple(day(days + t) for t in range(7))
    mill = instance.customers[0]
    assert mill.history["Product"] == tuple(WEEK[t % 7] for t in range(days))
    assert mill.demand["Product"] == pytest.approx([WEEK[(days + t) % 7] for t in range(7)], abs=2)
    assert "Demand is forecast from it" in notes


def test_a_later_first_day_keeps_the_weekdays():
    instance, _ = read({"sales": sales(range(59))}, first_day=MONDAY + timedelta(63))
    assert instance.customers[0].history["Product"][-5:] == (30, None, None, None, None)
    assert instance.customers[0].demand["Product"] == pytest.approx(WEEK, abs=1)


def test_deliveries_stand_for_days_of_use():
    visits = [0, 3, 10, 15, 26, 30]
    rows = [f"Mill,{day(b)},{20 * (b - a)}" for a, b in zip([-5, *visits], visits, strict=False)]
    instance, notes = read({"past deliveries": "\n".join(["Customer,Date,Delivered", *rows])})
    assert instance.customers[0].demand == {"Product": (20,) * 7}
    assert "past deliveries" in notes


def test_stated_demand_stays_beside_a_history():
    coming = f"Customer,Date,Quantity\nMill,{day(59)},5\nMill,{day(60)},6"
    instance, _ = read({"sales": sales(range(59)), "orders": coming})
    assert instance.customers[0].demand == {"Product": (5, 6)}
    assert len(instance.customers[0].history["Product"]) == 59


def test_the_planner_has_the_last_word():
    assert read({"sales": sales(range(59))}, past="none")[0].periods == 59
    assert read({"orders": sales(range(10))})[0].periods == 10
    for answers in ({"past": "sales"}, {"sheets": {"orders": "history"}}):
        assert len(read({"orders": sales(range(10))}, **answers)[0].customers[0].history) == 1


def test_former_customers_and_missing_weeks():
    days = [*range(35), *range(49, 80)]
    instance, notes = read({"sales": sales(days, names=("Mill", "Gone"))})
    assert instance.customers[0].history["Product"][35:49] == (None,) * 14
    assert 'not among the customers: "Gone"' in notes


def test_blank_cells_in_columns_by_period_are_unknown():
    table = f"Customer,{day(0)},{day(1)},{day(2)}\nMill,8,,8\nFarm,1,1,1"
    mill = read({"history": table}, periods=2)[0].customers[0]
    assert (mill.history, mill.demand) == ({"Product": (8, None, 8)}, {"Product": (8, 8)})


def test_a_mistyped_year_is_refused():
    with pytest.raises(InputError, match="is a date mistyped"):
        read({"sales": sales(range(59)) + "\nMill,2042-01-05,3"})
