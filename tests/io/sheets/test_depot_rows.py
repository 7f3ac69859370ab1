"""A depot's stock, production and holding cost, in its row among the customers."""

import pytest

from tests.io.sheets.helpers import demands, faults, read

DEPOT = {"supplier": "D", "periods": 2}
SITES = "Site;x;y;Storage;Stock;Use;Holding cost\nD;0;0;{};0.3\nA;1;2;30;9;3;0.5"


def figures(depot):
    return depot.initial_stock, depot.production, depot.holding_cost


def of_one(stock, made, cost):
    return {"Product": stock}, {"Product": made}, {"Product": cost}


@pytest.mark.parametrize("heading", ["Production", "production", "Daily production", "Supply"])
@pytest.mark.parametrize("use", ["", "0", "n/a"])
def test_its_figures_are_read(heading, use):
    text = f"Site;x;y;Stock;Use;{heading};Holding cost\nD;0;0;500;{use};40;0.3\nA;1;2;9;3;;0.5"
    instance = read(text, **DEPOT)
    assert figures(instance.supplier) == of_one(500, (40, 40), 0.3)
    assert demands(instance) == {"A": [[3, 3]]}


def test_a_stock_with_no_production_is_asked_about():
    text, notes = SITES.format("1000;50%;40"), []
    [question] = faults(text, **DEPOT)
    assert [answer for answer, _ in question.choices] == ["unlimited", "limited", "refilled"]
    assert figures(read(text, depot_stock="limited", **DEPOT).supplier) == of_one(500, (0, 0), 0.3)
    refilled = read(text, depot_stock="refilled", **DEPOT)
    assert figures(refilled.supplier) == of_one(500, (40, 40), 0.3)
    unlimited = read(text, depot_stock="unlimited", notes=notes, **DEPOT)
    assert figures(unlimited.supplier) == ({}, {}, {})
    assert any('"Stock", "Use", "Holding cost"' in note for note in notes)


@pytest.mark.parametrize("cells", [";;", "0;0;0", "-;unlimited;-"])
def test_with_no_stock_its_supply_has_no_limit(cells):
    notes = []
    assert figures(read(SITES.format(cells), notes=notes, **DEPOT).supplier) == ({}, {}, {})
    assert any('"Holding cost"' in note and "no limit" in note for note in notes)


def test_days_of_cover_mean_nothing_at_a_depot():
    [fault] = faults(SITES.format(";3 days;"), depot_stock="limited", **DEPOT)
    assert ("must be a quantity" in fault.problem, "row 2" in fault.where) == (True, True)


def test_a_row_for_each_product():
    rows = "D;0;0;Oil;500;;40\nD;0;0;Gas;70;;5\nA;1;2;Oil;9;3;\nA;1;2;Gas;1;1;"
    supplier = read(f"Site;x;y;Product;Stock;Use;Production\n{rows}", **DEPOT).supplier
    assert figures(supplier) == ({"Oil": 500, "Gas": 70}, {"Oil": (40, 40), "Gas": (5, 5)}, {})


def test_its_row_in_a_table_of_stock():
    tables = "Site;x;y;Use\nD;0;0;\nA;1;2;3", "Site;Level\nD;500\nA;9"
    assert faults(*tables, **DEPOT)[0].option == "depot_stock"
    assert read(*tables, depot_stock="limited", **DEPOT).supplier.initial_stock == {"Product": 500}


def test_further_depots_among_the_customers():
    sites = "Site;x;y;Stock;Use;Production\nD;0;0;500;;40\nE;5;5;70;;5\nA;1;2;9;3;\nB;1;3;9;3;"
    fleet = "Truck;Capacity;Depot\nT;50;D\nU;50;E"
    instance = read(sites, fleet, names=["a.csv", "b.csv"], supplier=None, vehicles=(), periods=1)
    assert [(d.id, *figures(d)[:2]) for d in instance.all_depots] == [
        ("D", {"Product": 500}, {"Product": (40,)}),
        ("E", {"Product": 70}, {"Product": (5,)}),
    ]


def test_what_each_farm_produces_is_not_supply():
    text = "Site;x;y;Stock;Use;Production (t)\nA;1;2;9;3;70\nB;2;2;9;3;80"
    assert read(text, periods=1).weight_unit == ""
