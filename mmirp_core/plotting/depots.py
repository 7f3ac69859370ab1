"""The sites that a sweep tried for a new depot, and whom one of them would serve."""

import numpy as np
import plotly.graph_objects as go

from mmirp_core.cases.break_even import named_vehicles, share_from_new_depots
from mmirp_core.cases.case import Case
from mmirp_core.cases.sweeps.design import TODAY
from mmirp_core.cases.sweeps.sweep import Sweep
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.wording import quoted
from mmirp_core.plotting.geometry import SiteMap, site_map
from mmirp_core.plotting.sites import sites_figure


def depots_tried(sweep: Sweep) -> dict[str, Case]:
    """By site, the cheapest first. Empty unless the sweep is over a new depot's site alone."""
    axis, *second = sweep.design.axes
    if second or axis.parameter != "add_depot":
        return {}
    tried = [(str(v), c) for v, c in zip(axis.values, sweep.cases, strict=True) if v != TODAY]
    return dict(sorted(tried, key=lambda pair: pair[1].outcome.figures or (np.inf,)))


def plot_depots(
    base: Instance, sweep: Sweep, site: str | None = None, *, sites: SiteMap | None = None
) -> go.Figure:
    """For the depot at `site`, by default the best. `sites` is the dashboard's map."""
    if not (tried := depots_tried(sweep)):
        raise InputError("that is not a sweep over add_depot alone")
    if (site := site or next(iter(tried))) not in tried:
        raise InputError(f"the sweep has no depot at {quoted(site)}")
    sites, ids = sites or site_map(base), [each.id for each in base.sites]
    stars = {f"{n}. {name}": sites.places[ids.index(name)] for n, name in enumerate(tried, 1)}
    title = f"A depot at {site}, with {named_vehicles(tried[site], base)}"
    served = 100 * share_from_new_depots(tried[site], base)
    chart = sites_figure(base, sites, served, "From the new depot (%)", stars, title)
    scale = {"marker_cmin": 0, "marker_cmax": 100}
    return chart.update_traces(scale, selector=lambda trace: trace.marker.colorscale)
