"""The delivery matrix: who gets how much in which period."""

import numpy as np
import plotly.graph_objects as go

from mmirp_core.model.arguments import evaluated
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.plotting.heatmap import customers_figure, of_product


def plot_matrix(
    instance: Instance,
    plan: Plan | Evaluation,
    product: str | None = None,
    *,
    quantities: bool = True,
) -> go.Figure:
    """The units of one product, or the weight of all. Without `quantities`, only the visits."""
    evaluation = evaluated(instance, plan)
    values, unit = of_product(instance, evaluation.delivered, product)
    shown = np.where(evaluation.visited, values if quantities else 1.0, np.nan)
    return customers_figure(instance, shown, f"Delivered ({unit})" if quantities else None)
