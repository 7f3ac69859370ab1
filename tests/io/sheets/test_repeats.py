"""A site in two rows: a hidden old one, or two that both count."""

import pytest

from mmirp_app.cli.flags import CONVERT
from tests.io.sheets.helpers import demands, faults, old_workbook, read, tank, workbook

XLSX = {"names": ["a.xlsx", "b.xlsx"], "periods": 1}
TWICE = """Site;x;y;Storage;Stock;Use;Min drop
A;1;2;2000;{};200;50
B;0;0;10;1;1;1
A;1.0;2;1000;{};100;20"""


def hiding(number, *rows):
    return workbook(rows, lambda sheet: setattr(sheet.row_dimensions[number], "hidden", True))


@pytest.mark.parametrize("hidden", [None, "read", "skip"])
@pytest.mark.parametrize("old", [["A", 1, 2], [" a", 1, 2], ["A", 7, 7]])
@pytest.mark.parametrize("size", ["Tank size", "Storage"])
def test_a_hidden_old_row_is_never_added_in(size, old, hidden):
    rows = [
        ["Site", "x", "y", size, "Level", "Use", "State"],
        [*old, 2500, 800, 250, "former"],
        ["A", 1, 2, 3000, 900, 300, "served"],
        ["B", 3, 2, 10, 1, 1, "served"],
    ]
    notes = []
    instance = read(hiding(2, *rows), notes=notes, hidden=hidden, repeats="add", **XLSX)
    assert (tank(instance), demands(instance)) == ((3000, 900, 300), {"A": [[300]], "B": [[1]]})
    assert any("hidden" in note and "left out" in note for note in notes)


def test_a_filter_hides_rows_that_repeat_nothing():
    headings = ["Site", "x", "y", "Product", "Use"]
    content = hiding(3, headings, ["A", 1, 2, "Diesel", 3], ["A", 1, 2, "Kero", 4])
    assert demands(read(content, **XLSX)) == {"A": [[3], [4]]}


@pytest.mark.parametrize(("week", "series"), [(1, [5, 7]), (3, [5, 7, 4])])
def test_a_hidden_order(week, series):
    orders = hiding(4, ["Site", "Week", "Qty"], ["A", 1, 5], ["A", 2, 7], ["A", week, 4])
    assert demands(read("Site;x;y\nA;1;2", orders, names=["a.csv", "b.xlsx"])) == {"A": [series]}


def test_a_second_tank_may_be_a_hidden_row_in_an_old_workbook():
    rows = [["Site", "x", "y", "Tank size", "Use"], ["A", 1, 2, 2000, 2], ["A", 1, 2, 1000, 1]]
    assert read(workbook(rows), **XLSX).customers[0].tanks == {"Product": 3000}
    [question] = faults(old_workbook(rows), **XLSX)
    assert (question.option, "hidden" in question.problem) == ("repeats", True)


@pytest.mark.parametrize("stocks", [(600, 300), ("20%", "50%"), ("3 days", "3 days"), ("30%", 300)])
def test_rows_are_added_up_or_kept_apart(stocks):
    text = TWICE.format(*stocks)
    [question] = faults(text, periods=1)
    assert '"A" (row 2 and row 4)' in question.problem
    assert "--repeats add" in CONVERT.say(question) and "--repeats keep" in CONVERT.say(question)
    added = read(text, periods=1, repeats="add")
    assert (tank(added), len(added.customers)) == ((3000, 900, 300), 2)
    assert added.customers[0].min_delivery == 20
    kept = read(text, periods=1, repeats="keep")
    assert demands(kept) == {"A": [[200]], "B": [[1]], "A (2)": [[100]]}
    assert [site.storage for site in kept.customers] == [2000, 10, 1000]


def test_a_site_with_two_products_listed_twice():
    rows = "A;1;2;Oil;50;1\nA;;;Gas;50;2\nA;;;Oil;20;3\nA;;;Gas;20;4"
    text = f"Site;x;y;Product;Site storage;Use\n{rows}"
    given = {"periods": 1, "columns": {"Site storage": "storage"}}
    added = read(text, repeats="add", **given)
    assert (demands(added), added.customers[0].storage) == ({"A": [[4], [6]]}, 70)
    kept = read(text, repeats="keep", **given)
    assert demands(kept) == {"A": [[1], [2]], "A (2)": [[3], [4]]}
    assert (kept.customers[1].x, kept.customers[1].storage) == (1, 20)


def test_another_spelling_at_the_same_place_is_the_same_site():
    text = "Site;x;y;Use\nDe\u0301po\u0302t;0;0;\nMill;1;2;3\nMILL;1;2;4"
    assert demands(read(text, periods=1, repeats="add", supplier="Dépôt")) == {"Mill": [[7]]}


def test_two_tanks_stand_in_one_storage():
    text = "Site;x;y;storage;Tank;Use\nA;1;2;50;40;1\nA;1;2;50;30;2"
    [site] = read(text, periods=1, columns={"Tank": "tanks"}).customers
    assert (site.storage, site.tanks) == (50, {"Product": 70})


def test_days_across_the_top_are_added_up():
    text = "Site;x;y;Mon;Tue\nA;1;2;1;2\nA;1;2;1;2"
    assert demands(read(text, repeats="add")) == {"A": [[2, 4]]}


def test_a_name_that_another_table_uses_cannot_stand_for_two_sites():
    tables = "Site;x;y;Use\nA;1;2;300", "Site;Storage;Level\nA;2000;600\nA;1000;300"
    [question] = faults(*tables, periods=1, repeats="keep")
    assert [answer for answer, _ in question.choices] == ["add"]
    assert tank(read(*tables, periods=1, repeats="add")) == (3000, 900, 300)


@pytest.mark.parametrize(
    ("heading", "cells"), [("Stock", (9, -2)), ("Stock", (-2, 9)), ("Holding cost", (1, 2))]
)
def test_what_cannot_be_added_up_is_a_fault(heading, cells):
    text = f"Site;x;y;Use;{heading}" + "".join(f"\nA;1;2;3;{cell}" for cell in cells)
    assert "cannot be added" in faults(text, periods=1, repeats="add")[0].problem
