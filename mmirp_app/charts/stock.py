"""One customer's stock against its storage."""

import numpy as np
import plotly.graph_objects as go

from mmirp_app.charts.product_bars import product_bars
from mmirp_app.charts.style import ACCENT
from mmirp_core.model.arrays import Floats
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.instance import Instance


def stored_units(instance: Instance, evaluation: Evaluation) -> Floats:
    """N, T, P: the stock at the moment when the instance's storage rule measures it."""
    return evaluation.filled if instance.arrays.on_delivery else evaluation.stock


def stock_figure(instance: Instance, evaluation: Evaluation, customer: int) -> go.Figure:
    data, storage = instance.arrays, instance.customers[customer].storage
    moment = "after delivery" if data.on_delivery else "at end of period"
    limit = None if storage is None else np.full(instance.periods, storage)
    units = stored_units(instance, evaluation)[customer]
    chart = product_bars(instance, units, f"Stock {moment} (weight)", limit, "Storage")
    delivered = evaluation.delivered[customer] @ data.weight
    return chart.add_scatter(
        x=chart.data[0].x,
        y=np.where(evaluation.visited[customer], delivered, np.nan),
        name="Delivered",
        mode="markers",
        marker={"symbol": "triangle-down", "size": 12, "color": ACCENT},
    )
