"""The best delivery matrix so far. A visit has the colour of the vehicle that makes it."""

import numpy as np

from mmirp_app.charts.live.curves import TITLE_HEIGHT, Option, heading
from mmirp_core import Evaluation, Instance
from mmirp_core.io.labels import shortened
from mmirp_core.model.arrays import Flags
from mmirp_core.model.periods import period_labels
from mmirp_core.plotting.style import LIMIT, vehicle_colour

MOST_ROWS, MOST_CELLS = 100, 3000
KEY_LETTERS = 60  # the width that the key of vehicles may take
KEY: Option = {  # of the first series' colours
    "seriesIndex": 0,
    "dimension": 2,
    "orient": "horizontal",
    "top": TITLE_HEIGHT,
    "left": "center",
    "padding": 2,
    "itemWidth": 12,
    "itemHeight": 12,
    "textGap": 4,
    "selectedMode": False,
    "hoverLink": False,
}


def rows_shown(instance: Instance) -> int:
    """More would be under a pixel each, and slow to redraw."""
    return min(len(instance.customers), MOST_ROWS, MOST_CELLS // instance.periods)


def matrix_option(
    instance: Instance, evaluation: Evaluation | None, title: str = "Best delivery matrix"
) -> Option:
    data, rows = instance.arrays, rows_shown(instance)
    cells = [
        [trip.route.period - 1, row, data.vehicle_index[trip.route.vehicle]]
        for trip in (evaluation.trips if evaluation else ())
        for stop in trip.route.stops
        if (row := data.customer_index[stop.customer]) < rows
    ]
    axis = {"type": "category", "nameLocation": "middle", "axisTick": {"show": False}}
    names = [shortened(customer.id, 14) for customer in instance.customers[:rows]]
    colours = [
        {"value": k, "color": vehicle_colour(k), "label": shortened(vehicle.id, 10)}
        for k, vehicle in enumerate(instance.vehicles)
    ]
    keyed = sum(len(shortened(vehicle.id, 10)) + 5 for vehicle in instance.vehicles) <= KEY_LETTERS
    gaps = {"borderWidth": 1 if rows <= 40 else 0, "borderColor": "rgba(255, 255, 255, 0.6)"}
    cut = f", first {rows} customers" if rows < len(instance.customers) else ""
    return {
        "animation": False,
        "title": [heading(title + cut)],
        "grid": {"left": 8, "right": 8, "top": TITLE_HEIGHT + (26 if keyed else 4), "bottom": 4},
        "xAxis": {**axis, "name": "Period", "nameGap": 24, "data": period_labels(instance)},
        "yAxis": {**axis, "name": "Customer", "inverse": True, "data": names},
        "visualMap": KEY | {"type": "piecewise", "pieces": colours, "show": keyed},
        "series": [
            {"type": "heatmap", "data": cells, "silent": True, "progressive": 0, "itemStyle": gaps}
        ],
    }


def flagged(option: Option, cells: Flags) -> Option:
    """A matrix, with a red frame round these cells."""
    places = np.argwhere(cells[: len(option["yAxis"]["data"])]).tolist()
    frame = {"borderColor": LIMIT, "borderWidth": 2}
    frames = {"type": "heatmap", "silent": True, "progressive": 0, "itemStyle": frame, "z": 3}
    option["series"].append(frames | {"data": [[t, i, 1] for i, t in places]})
    unfilled = {"show": False, "seriesIndex": 1, "inRange": {"color": ["transparent"] * 2}}
    return option | {"visualMap": [option["visualMap"], unfilled]}
