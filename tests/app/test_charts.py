import re

import numpy as np
import plotly.graph_objects as go
import pytest

from mmirp_app.charts.live.curves import MOST_POINTS, line
from mmirp_app.charts.live.fitness import fitness_option
from mmirp_app.charts.live.routes import routes_option
from mmirp_app.present.tables import as_frame
from mmirp_core import Instance, Plan, Route, Stop, evaluate, generate, plot_routes, plot_stock
from mmirp_core.io.exports.plan_tables import stop_rows
from mmirp_core.model.periods import period_labels
from mmirp_core.plotting.geometry import site_map
from mmirp_core.plotting.loads import loads_figure
from mmirp_core.plotting.mercator import northing, tiles
from mmirp_core.plotting.sites import sites_figure, with_tiles
from mmirp_core.plotting.timeline import timeline_figure
from mmirp_core.store.records import CurvePoint
from tests.support import ROOT, mill, mill_plan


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


def test_every_chart_is_made_and_shown_where_it_gets_its_title_and_its_camera():
    sources = [path for top in ("mmirp_*", "pages") for path in ROOT.glob(f"{top}/**/*.py")]
    drawing = re.compile(r"\.(plotly|echarts|altair|line|bar|area|scatter)_chart\(|go\.Figure\(")
    found = {path.name for path in sources if drawing.search(path.read_text("utf-8"))}
    assert found == {"style.py", "widgets.py"}


def tile_number(image):
    return tuple(map(int, image.source.removesuffix(".png").split("/")[-3:]))


def test_a_site_lies_on_its_own_map_tile():
    x, [y] = 13.4, northing(np.array([52.52]))  # Berlin is on tile 10/550/335
    images = map(go.layout.Image, tiles((x - 0.3, x + 0.3), (y - 0.3, y + 0.3), 480))
    under = [i for i in images if 0 <= x - i.x < i.sizex and 0 <= i.y - y < i.sizey]
    assert [tile_number(image) for image in under] == [(10, 550, 335)]


def test_a_route_shows_its_direction_and_the_load_on_each_leg():
    instance = mill()
    figure = plot_routes(instance, mill_plan(20))
    [trip] = [trace for trace in figure.data if trace.name == "V1"]
    assert list(trip.x) == [0, 1.5, 3, 1.5, 0]
    assert trip.marker.symbol[1::2] == ("arrow", "arrow")
    assert trip.hovertext[1::2] == ("V1 carries 20 of 100", "V1 carries 0 of 100")


def test_stock_is_a_saw_tooth_between_tank_and_floor_that_shows_when_it_runs_out():
    rules = {"tanks": {"A": 25}, "safety_stock": {"A": [2, 3]}, "shortage_cost": {"A": 1}}
    instance = mill(customer=rules)
    teeth, tank, floor, out = plot_stock(
        instance, evaluate(instance, mill_plan(14)), "Mill", "A"
    ).data
    assert list(teeth.y) == [0, 14, 4, 4, 4, 4, 0, 0]
    assert (list(tank.y), list(floor.y)) == ([25, 25], [2, 2, 3])
    assert (out.name, list(out.x)) == ("Runs out", [1.4])


def two_trips_from_a_yard():
    inn = {"id": "Inn", "x": 9, "y": 0, "demand": {"A": [1, 0]}, "window": [10, 11]}
    instance = mill(
        customers=[
            {"id": "Mill", "x": 3, "y": 4, "demand": {"A": [10, 10]}, "service_hours": 1},
            inn,
        ],
        depots=[{"id": "Yard", "x": 6, "y": 0}],
        vehicle={
            "depot": "Yard",
            "speed": 5,
            "shift": [6, 12],
            "max_trips": 2,
            "reload_hours": 0.25,
            "compartments": [8, 15],
        },
    )
    drops = (("Mill", 20), ("Inn", 1))
    routes = (
        Route(1, "V1", (Stop(name, {"A": units}),), None, ("A", "A")) for name, units in drops
    )
    return instance, evaluate(instance, Plan(tuple(routes)))


def test_trips_start_at_their_depot_and_are_told_apart():
    instance, evaluation = two_trips_from_a_yard()
    traces = {t.name: t for t in plot_routes(instance, evaluation, 1).data}
    assert (list(traces["V1"].x), list(traces["Depots"].x)) == ([6, 4.5, 3, 4.5, 6], [0, 6])
    assert traces["V1"].line.dash != traces["V1, trip 2"].line.dash
    [panel] = routes_option(instance, evaluation, site_map(instance), range(1))["series"]
    assert [node.get("symbol") for node in panel["data"]] == ["rect", None, None, "rect"]
    assert [leg["source"] for leg in panel["links"]] == [3, 1, 3, 2]


def test_a_days_timeline_and_its_loads():
    instance, evaluation = two_trips_from_a_yard()
    bars = timeline_figure(instance, evaluation.shifts, clocked=True).data
    spells = {bar.name: np.round([bar.base, bar.x], 6).T.tolist() for bar in bars}
    assert spells == {
        "Shift": [[6, 6]],
        "Driving": [[6, 1], [8, 1], [9.25, 0.6], [10, 0.6]],
        "Unloading": [[7, 1]],
        "Waiting": [[9.85, 0.15]],
        "Reloading": [[9, 0.25]],
    }
    room, load = loads_figure(instance, {"V1": evaluation.trips[0]}).data
    assert (room.x, load.base, load.x) == ((8, 15), (0, 8), (5, 15))


@pytest.mark.parametrize("far", [4, None])
def test_sites_are_laid_out_where_roads_are_missing(far):
    customers = [{"id": name, "demand": {"A": [1, 1]}} for name in "BC"]
    matrix = [[0, 3, None], [3, 0, far], [None, None, 0]]
    sites = site_map(mill(customers=customers, distance="matrix", distance_matrix=matrix))
    assert np.hypot(*(sites.places[2] - sites.places[0])) == pytest.approx(7 if far else 4.5)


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


def test_the_fitness_curve_starts_at_the_first_plan_and_marks_who_made_each_gain():
    steps = [(0, 90, "first population"), (0, 80, "first population"), (1, 70, "mutation")]
    steps += [(2, 70, "mutation"), (3, 60, "crossover")]
    points = [CurvePoint(n, n, 0, best, None, 1, 1, None, operator=by) for n, best, by in steps]
    series = {each["name"]: each["data"] for each in fitness_option(points, "generation")["series"]}
    assert series["Best"][:2] == [[0, 90], [0, 80]]
    assert series["First population"] == [[0, 90], [0, 80]]
    assert (series["Mutation"], series["Crossover"]) == ([[1, 70]], [[3, 60]])


@pytest.mark.parametrize(("first_mean", "top"), [(500, 110), (105, None)])
def test_a_dear_first_population_does_not_flatten_the_descent(first_mean, top):
    steps = [(0, 100, first_mean), (1, 90, 95)]
    points = [CurvePoint(n, n, 0, best, mean, 1, 1, None) for n, best, mean in steps]
    assert fitness_option(points, "generation")["yAxis"].get("max") == top
