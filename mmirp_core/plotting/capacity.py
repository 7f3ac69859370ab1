"""Demand against what the fleet can carry, by period."""

import plotly.graph_objects as go

from mmirp_core.io.labels import with_unit
from mmirp_core.model.instance import Instance
from mmirp_core.plotting.product_bars import product_bars


def capacity_figure(instance: Instance) -> go.Figure:
    data = instance.arrays
    fleet = ((data.payload * data.max_trips) @ data.available) * ~data.closed.all(axis=0)
    demand = data.outflow.sum(axis=0)
    return product_bars(
        instance, demand, with_unit("Demand (weight)", instance), fleet, "Fleet capacity"
    )
