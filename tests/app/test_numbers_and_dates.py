"""Numbers, units and days as people write them, on pages and in charts."""

import json
from dataclasses import replace

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from mmirp_app.present.instance_tables import part_tables
from mmirp_app.present.tables import as_frame
from mmirp_core import InputError, Plan, Route, Stop, evaluate
from mmirp_core.cases.comparison import co2_cut
from mmirp_core.cases.outcome import Figures
from mmirp_core.cases.scenarios.changes import Change
from mmirp_core.cases.scenarios.scenario import Scenario
from mmirp_core.io.exports.plan_tables import trip_rows
from mmirp_core.io.labels import money, quantity
from mmirp_core.plotting.forecast import forecast_figure
from mmirp_core.plotting.heatmap import heatmap_figure
from mmirp_core.plotting.style import figure
from mmirp_core.store.plan_records import PlanRecords
from tests.app.helpers import charts, opened
from tests.support import mill, mill_plan


@pytest.mark.parametrize(
    ("value", "text"),
    [(999.9999999999999, "1,000"), (2.5e-5, "0.000025"), (-1e-13, "0"), (0.12345, "0.123")],
)
def test_a_quantity_has_no_dust_and_no_exponent(value, text):
    assert quantity(value) == text


def test_nothing_costs_minus_nought():
    assert (money(-1e-9), money(-1e-9, mill(currency="€"))) == ("0.00", "€0.00")


def test_every_axis_writes_its_numbers_out():
    layout = figure([], 100, title="Cost", yaxis2={"title": "Cost"}).layout
    [cells] = heatmap_figure(np.ones((1, 1)), ["Mill"], ["1"], row_title="", unit="L").data
    for axis in layout.xaxis, layout.yaxis, layout.yaxis2, cells.colorbar:
        assert (axis.exponentformat, axis.separatethousands) == ("none", True)


@pytest.mark.parametrize(
    ("show", "formats"),
    [
        ("common.widgets import table as show", {"Load": "%,.12g", "Cost (€)": "%,.2f"}),
        (
            "experiments.study_views import show_table as show",
            {"Load": "%,.0f", "Trips": "%,.0f", "Cost (€)": "%,.2f"},
        ),
    ],
)
def test_a_grid_has_cents_for_costs_and_none_for_counts(show, formats):
    rows = [["Load", "Trips", "Cost (€)"], [1000.0, 66.0, 270.0]]
    given = f"as_frame({rows})" if "widgets" in show else rows
    script = (
        f"from mmirp_app.present.tables import as_frame\nfrom mmirp_app.ui.{show}\nshow({given})"
    )
    [grid] = AppTest.from_string(script, default_timeout=60).run().dataframe
    columns = json.loads(grid.proto.columns)
    del columns["_index"]
    assert {name: each["type_config"]["format"] for name, each in columns.items()} == formats


def test_co2_has_its_unit():
    instance = mill(vehicle={"co2_per_distance": 2}, currency="€")
    trips = as_frame(trip_rows(instance, evaluate(instance, mill_plan(20))), instance)
    assert trips["CO₂ (kg)"].tolist() == [20]
    old, new = Figures(total=10, co2=9000), Figures(total=15, co2=5000)
    assert co2_cut(new, old, replace(instance, co2_unit="g")) == (
        "Cutting CO₂ by 4,000 g (44.4%) changes the other costs by +€5.00, "
        "or €0.001250 for each g of CO₂."
    )


def test_a_days_load_is_that_of_all_its_trips(store):
    shop = {"x": 3, "y": 4, "demand": {"A": [0, 0]}}
    instance = mill(
        customers=[shop | {"id": "Mill"}, shop | {"id": "Inn"}], vehicle={"max_trips": 2}
    )
    drops = ("Mill", 90), ("Inn", 40)
    plan = Plan(tuple(Route(1, "V1", (Stop(name, {"A": units}),)) for name, units in drops))
    run_id = PlanRecords(store, store.add_instance(instance)).keep(instance, plan, "", ".")
    app = opened("plan", {"plan_tab": "Vehicles"}, run=run_id)

    def cells():
        return json.loads(charts(app.main)["vehicle_use"])["data"][0]["text"]

    assert cells() == [["130", ""]]
    app.session_state.plan_tab = "Vehicles"
    app.segmented_control[0].set_value("Fullest trip").run()
    assert cells() == [["90", ""]]


def test_each_product_has_its_own_level():
    products = [{"id": "A"}, {"id": "B", "weight": 14, "counted_in": "crates"}]
    site = {"demand": {"A": [1, 2], "B": [3, 4]}, "initial_stock": {"A": 500, "B": 7}}
    instance = mill(products=products, customer=site, weight_unit="L")
    sites, stocks = part_tables(instance, "customers")
    assert "Opening stock" not in sites.to_csv()
    columns = ["Product", "Unit", "Opening stock (units)", "Demand, total (units)"]
    assert stocks[columns].to_numpy().tolist() == [["A", "L", 500, 3], ["B", "crates", 7, 7]]
    assert part_tables(instance, "products")[0]["Room that one unit takes (L)"].tolist() == [1, 14]


def test_one_product_stands_beside_its_customer():
    instance = mill(customer={"initial_stock": {"A": 5}}, weight_unit="L")
    [sites], [products] = (part_tables(instance, part) for part in ("customers", "products"))
    assert sites["Opening stock (L)"].tolist() == [5]
    assert products.to_dict("list") == {"Product": ["A"], "Counted in": ["L"]}


def test_charts_name_a_day_by_its_date():
    for label, hover in ("1", "%{y}, period %{x}"), ("Mon 1 March", "%{y}, %{x}"):
        [cells] = heatmap_figure(np.ones((1, 1)), ["Mill"], [label], row_title="", unit=None).data
        assert cells.hovertemplate.startswith(hover)
    chart = forecast_figure(np.ones(2), *np.ones((3, 1)), ["Mon 1 March"])
    assert chart.layout.xaxis.labelalias == {"−2": "2 before", "−1": "1 before", "0": "Mon 1 March"}


def test_messages_and_scenarios_name_a_day_by_its_date(store):
    dated = mill(first_day="2027-03-01")
    with pytest.raises(InputError, match="not valid in Tue 2 March"):
        PlanRecords(store, store.add_instance(dated)).keep(dated, mill_plan(10), "", ".")
    change = Change.from_dict({"change": "close_periods", "periods": [2]})
    names = [Scenario.of([change], base=base).name for base in (dated, mill())]
    assert names == ["No deliveries (Tue 2 March)", "No deliveries (period 2)"]
