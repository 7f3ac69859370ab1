import numpy as np
import plotly.graph_objects as go
import pytest

from mmirp_app.charts.geometry import site_map
from mmirp_app.charts.live.curves import MOST_POINTS, line
from mmirp_app.charts.mercator import northing, tiles
from mmirp_app.charts.routes import routes_figure
from mmirp_app.charts.sites import sites_figure, with_tiles
from mmirp_app.charts.stock import stock_figure
from mmirp_app.present.tables import as_frame
from mmirp_core import Instance, evaluate, generate
from mmirp_core.formats.exports.plan_tables import stop_rows
from mmirp_core.model.periods import period_labels
from mmirp_core.store.records import CurvePoint
from tests.support import mill, mill_plan


def test_sites_without_coordinates_are_laid_out_at_their_distances():
    source = generate(12)
    data = source.to_dict()
    for site in (data["supplier"], *data["customers"]):
        del site["x"], site["y"]
    data |= {"distance": "matrix", "distance_matrix": source.arrays.distance.tolist()}
    sites = site_map(Instance.from_dict(data))
    drawn = np.hypot(sites.x[:, None] - sites.x, sites.y[:, None] - sites.y)
    assert sites.kind == "inferred"
    assert drawn == pytest.approx(source.arrays.distance)


def test_neighbours_across_the_date_line_stay_together():
    customer = {"id": "East", "lat": 60, "lon": -179, "demand": {"A": [1, 1]}}
    supplier = {"id": "West", "lat": 60, "lon": 179}
    sites = site_map(mill(distance="great_circle", supplier=supplier, customers=[customer]))
    assert list(sites.x) == [179, 181]
    chart = with_tiles(sites_figure(mill(), sites), sites)
    labels = dict(zip(chart.layout.xaxis.tickvals, chart.layout.xaxis.ticktext, strict=True))
    assert [labels[x] for x in (179, 180, 181)] == ["179°E", "180°", "179°W"]
    zoom, columns, _ = zip(*map(tile_number, chart.layout.images), strict=True)
    assert (min(columns), max(columns)) == (0, 2 ** zoom[0] - 1)


def tile_number(image):
    return tuple(map(int, image.source.removesuffix(".png").split("/")[-3:]))


def test_a_site_lies_on_its_own_map_tile():
    x, [y] = 13.4, northing(np.array([52.52]))  # Berlin is on tile 10/550/335
    images = map(go.layout.Image, tiles((x - 0.3, x + 0.3), (y - 0.3, y + 0.3), 480))
    under = [i for i in images if 0 <= x - i.x < i.sizex and 0 <= i.y - y < i.sizey]
    assert [tile_number(image) for image in under] == [(10, 550, 335)]


def test_a_route_shows_its_direction_and_the_load_on_each_leg():
    instance = mill()
    figure = routes_figure(
        instance, evaluate(instance, mill_plan(20)), site_map(instance), range(2)
    )
    [trip] = [trace for trace in figure.data if trace.name == "V1"]
    assert list(trip.x) == [0, 1.5, 3, 1.5, 0]
    assert trip.marker.symbol[1::2] == ("arrow", "arrow")
    assert trip.hovertext[1::2] == ("V1 carries 20 of 100", "V1 carries 0 of 100")


@pytest.mark.parametrize(("rule", "stock"), [("end_of_period", [10, 0]), ("on_delivery", [20, 10])])
def test_stock_is_drawn_as_the_storage_rule_measures_it(rule, stock):
    instance = mill(customer={"storage": 25}, storage_rule=rule)
    bars, storage, _ = stock_figure(instance, evaluate(instance, mill_plan(20)), 0).data
    assert (list(bars.y), list(storage.y)) == (stock, [25, 25])


def test_names_that_would_overlap_are_left_to_the_hover():
    crowd = [{"id": f"Shop {n}", "x": 9, "y": 9, "demand": {"A": [1, 1]}} for n in range(9)]
    instance = mill(customers=crowd)
    customers = sites_figure(instance, site_map(instance)).data[0]
    sides = [s for s, text in zip(customers.textposition, customers.text, strict=True) if text]
    assert len(set(sides)) == len(sides) > 1
    assert len(customers.hovertext) == 9


def test_tags_in_a_name_are_escaped():
    instance = mill(customer={"id": "<i>Mill</i>"})
    customers = sites_figure(instance, site_map(instance)).data[0]
    assert customers.text == ("&lt;i&gt;Mill&lt;/i&gt;",)
    assert "<i>" not in customers.hovertext[0]


def test_period_labels_are_used_and_repeats_are_told_apart():
    instance = mill(period_labels=["Mon", "Tue"])
    assert list(as_frame(stop_rows(instance, evaluate(instance, mill_plan(10, 10)))).Period) == [
        "Mon",
        "Tue",
    ]
    assert period_labels(mill(period_labels=["Mon", "Mon"])) == ["1 Mon", "2 Mon"]


def test_a_curve_skips_unknown_values_and_is_thinned_to_its_newest_point():
    points = [
        CurvePoint(n // 2, n, 0, -n if n > 3 else None, None, 1, 0, None) for n in range(5000)
    ]
    data = line(points, "generation", "best", "Best", "red")["data"]
    assert (data[0], data[-1]) == ([2, -5], [2499, -4999])
    assert len(data) <= MOST_POINTS + 1
