"""A plan as DataFrames and as figures, against values worked out by hand."""

import numpy as np
import pandas as pd
import pytest

import mmirp_core as mmirp
from mmirp_core import InputError, Plan, Route, Stop
from tests.support import ROOT, mill, mill_plan, two_shops

FRAMES = mmirp.stops_frame, mmirp.trips_frame, mmirp.stock_frame
PLOTS = mmirp.plot_routes, mmirp.plot_matrix, mmirp.plot_stock
BOTH_SHOPS = Plan((Route(1, "V1", (Stop("Mill", {"A": 24}), Stop("Shop", {"A": 3, "B": 10}))),))


def test_a_trip_and_its_stop():
    rules = {"window": [9, 12], "service_hours": 0.5}
    instance = mill(customer=rules, vehicle={"speed": 5, "shift": [7, 17], "fixed_cost": 3})
    which = {"period": 1, "vehicle": "V1", "trip": 1}
    assert mmirp.trips_frame(instance, mill_plan(20)).to_dict("records") == [
        which
        | {"depot": "Depot", "stops": 1, "load": 20, "distance": 10, "departs": 7, "returns": 10.5}
        | {"co2": 0, "fixed_cost": 3, "transport_cost": 10}
    ]
    assert mmirp.stops_frame(instance, mill_plan(20)).to_dict("records") == [
        which
        | {"stop": 1, "customer": "Mill", "deliver_A": 20, "weight": 20, "on_board": 0}
        | {"leg_distance": 5, "arrives": 8, "starts": 9, "leaves": 9.5}
    ]


def test_stock_has_a_row_for_each_customer_period_and_product():
    stock = mmirp.stock_frame(two_shops(), BOTH_SHOPS).set_index(["customer", "product", "period"])
    assert len(stock) == 8
    assert list(stock) == ["opening", "delivered", "demand", "unmet", "closing", "floor"]
    assert stock.loc["Mill", "A", 2].tolist() == [14, 0, 10, 0, 4, 4]
    assert stock.loc["Shop", "B", 1].tolist() == [0, 10, 5, 0, 5, 0]


def test_lost_demand_is_in_the_stock():
    stock = mmirp.stock_frame(mill(customer={"shortage_cost": {"A": 1}}), mill_plan(14))
    assert (stock.unmet.tolist(), stock.closing.tolist()) == ([0, 6], [4, 0])


@pytest.mark.parametrize("frame", FRAMES)
def test_periods_have_their_dates(frame):
    found = frame(mill(first_day="2027-03-01"), mill_plan(10, 10))
    assert found.date.tolist() == [pd.Timestamp("2027-03-01"), pd.Timestamp("2027-03-02")]


@pytest.mark.parametrize("frame", FRAMES)
def test_a_plan_with_no_trips_has_the_same_columns(frame):
    instance = mill(customer={"initial_stock": {"A": 20}}, first_day="2027-03-01")
    assert frame(instance, Plan(())).dtypes.equals(frame(instance, mill_plan(5)).dtypes)


def test_the_frames_add_up_to_the_evaluators_cost():
    instance = mmirp.read_instance(ROOT / "sample_instances/paper-10-customers.json")
    result = mmirp.solve(instance, "constructive")
    stops, trips, stock = (frame(instance, result.plan) for frame in FRAMES)
    assert trips.fixed_cost.sum() == pytest.approx(result.cost.fixed)
    assert trips.transport_cost.sum() == pytest.approx(result.cost.transport)
    assert stops.filter(like="deliver_").sum().sum() == stock.delivered.sum() > 0
    assert (stock.opening + stock.delivered - stock.demand).equals(stock.closing)
    assert stops.arrives.isna().all()  # no vehicle has a speed


def test_the_matrix_has_all_products_or_one_or_the_visits():
    def cells(*product, **options):
        return mmirp.plot_matrix(two_shops(), BOTH_SHOPS, *product, **options).data[0].z

    np.testing.assert_equal(cells(), [[24, np.nan], [13, np.nan]])
    np.testing.assert_equal(cells("B"), [[0, np.nan], [10, np.nan]])
    np.testing.assert_equal(cells(quantities=False), [[1, np.nan], [1, np.nan]])


def test_routes_take_periods_from_1():
    def titles(*periods):
        figure = mmirp.plot_routes(mill(), mill_plan(20), *periods)
        title = figure.layout.title.text.partition(" · ")[0]  # it names a period that is alone
        return [each.text for each in figure.layout.annotations] or [title]

    assert titles() == ["Period 1", "Period 2: no trips"]
    assert titles(np.int64(2)) == titles([2]) == ["Period 2: no trips"]


def test_stock_opens_on_who_is_closest_to_running_out():
    figure = mmirp.plot_stock(two_shops(), BOTH_SHOPS)
    assert figure.layout.title.text == "Stock at Shop"  # it ends empty, and Mill with 4
    assert len(figure.layout.annotations) == 3  # A, B and the storage that they share


@pytest.mark.parametrize(
    ("plot", "arguments", "said"),
    [
        (mmirp.plot_routes, [0], "from 1 to 2"),
        (mmirp.plot_routes, [[1, 3]], "from 1 to 2"),
        (mmirp.plot_routes, ["Mon"], "from 1 to 2"),
        (mmirp.plot_routes, [[]], "from 1 to 2"),
        (mmirp.plot_matrix, ["a"], 'no product "a"; the nearest is "A"'),
        (mmirp.plot_stock, ["Mil"], 'no customer "Mil"; the nearest is "Mill"'),
        (mmirp.plot_stock, [0], "no customer 0"),
        (mmirp.plot_stock, ["Mill", ["Z"]], 'no product "Z"'),
    ],
)
def test_what_the_instance_lacks_is_named(plot, arguments, said):
    with pytest.raises(InputError, match=said):
        plot(mill(), mill_plan(20), *arguments)


@pytest.mark.parametrize("view", [*FRAMES, *PLOTS])
def test_an_invalid_plan_is_shown_with_a_warning(view):
    with pytest.warns(UserWarning, match="not valid: period 2: Mill") as caught:
        view(mill(), mill_plan(10))
    assert caught[0].filename == __file__


def test_a_result_in_place_of_its_plan():
    with pytest.raises(TypeError, match=r"result\.plan"):
        mmirp.stops_frame(mill(), mmirp.solve(mill(), "constructive"))
