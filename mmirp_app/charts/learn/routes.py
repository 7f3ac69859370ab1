"""The routes of a small instance, with its customers named."""

from mmirp_app.charts.live.curves import Option, heading
from mmirp_app.charts.live.routes import routes_option
from mmirp_core import Evaluation, Instance
from mmirp_core.plotting.geometry import site_map
from mmirp_core.plotting.style import NEUTRAL


def named_routes_option(instance: Instance, evaluation: Evaluation) -> Option:
    option = routes_option(instance, evaluation, site_map(instance), range(instance.periods))
    for panel in option["series"]:
        # Further depots come after the customers.
        for node, customer in zip(panel["data"][1:], instance.customers, strict=False):
            side = "left" if node["x"] < panel["data"][0]["x"] else "right"
            label = {"show": True, "position": side, "color": NEUTRAL, "fontSize": 14}
            node |= {"name": customer.id, "label": label}
        panel |= {"symbolSize": 9, "edgeSymbolSize": 10, "top": "28%", "height": "67%"}
        panel["lineStyle"]["width"] = 2.5
    option["title"][0] = heading("4. Routes")
    for title in option["title"][1:]:
        title |= {"top": "12%", "textStyle": title["textStyle"] | {"fontSize": 14}}
    return option
