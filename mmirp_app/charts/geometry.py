"""Where the sites are drawn, and which way a trip goes. Site 0 is the supplier."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from mmirp_app.charts.mercator import northing
from mmirp_core.model.arrays import Floats
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Route

MOST_PIVOTS = 100
INFERRED_NOTE = (
    "Coordinates are missing, so the sites are laid out from the distance matrix. "
    "Positions are approximate; costs use the matrix."
)


@dataclass(frozen=True, eq=False)
class SiteMap:
    """Both axes have the same scale. On the globe, x is longitude and y is Mercator's."""

    x: Floats
    y: Floats
    kind: Literal["grid", "globe", "inferred"]


def site_map(instance: Instance) -> SiteMap:
    sites = (instance.supplier, *instance.customers)
    x, y, lon, lat = np.array([(s.x, s.y, s.lon, s.lat) for s in sites], dtype=float).T
    if instance.distance in ("great_circle", "matrix") and not np.isnan([lon, lat]).any():
        lon = lon[0] + (lon - lon[0] + 180) % 360 - 180  # keeps the date line's sides together
        return SiteMap(lon, northing(lat), "globe")
    if not np.isnan([x, y]).any():
        return SiteMap(x, y, "grid")
    x, y = _laid_out(instance.arrays.distance).T
    return SiteMap(x, y, "inferred")


def sites_on(instance: Instance, route: Route) -> list[int]:
    """From the supplier and back to it."""
    index = instance.arrays.customer_index
    return [0, *(index[stop.customer] + 1 for stop in route.stops), 0]


def _laid_out(distance: Floats) -> Floats:
    """Multidimensional scaling, against a sample of the sites where there are many."""
    pivots = np.linspace(0, len(distance) - 1, min(len(distance), MOST_PIVOTS)).astype(int)
    squared = ((distance[:, pivots] + distance[pivots].T) / 2) ** 2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    directions, spreads, _ = np.linalg.svd(-centred / 2, full_matrices=False)
    return directions[:, :2] * np.sqrt(spreads[:2])
