"""Distances between sites: the supplier, the customers, then the other depots."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mmirp_core.model.field_types import Matrix
from mmirp_core.model.fields import InstanceFields

EARTH_RADIUS_KM = 6371.0088


def as_array(matrix: Matrix) -> NDArray[np.float64]:
    """Infinite where there is no road."""
    given = np.array(matrix, dtype=float)
    given[np.isnan(given)] = np.inf
    np.fill_diagonal(given, 0)  # no trip uses it, and some exports put a huge number there
    return given


def distance_matrix(instance: InstanceFields) -> NDArray[np.float64]:
    if instance.distance == "matrix":
        return as_array(instance.distance_matrix or ())
    if instance.distance == "great_circle":
        return great_circles([(site.lat, site.lon) for site in instance.sites])
    x, y = np.array([(site.x, site.y) for site in instance.sites], dtype=float).T
    matrix = np.empty((len(x), len(x)))  # filled by row, to need no second one
    for i in range(len(x)):
        straight = np.hypot(x - x[i], y - y[i])
        matrix[i] = straight if instance.distance == "euclidean" else np.floor(straight + 0.5)
    return matrix


def great_circles(degrees: Sequence[tuple[float | None, float | None]]) -> NDArray[np.float64]:
    """In km, between pairs of latitude and longitude."""
    lat, lon = np.radians(np.array(degrees, dtype=float).T)
    matrix = np.empty((len(lat), len(lat)))
    for i in range(len(lat)):
        east = np.cos(lat[i]) * np.cos(lat) * np.sin((lon - lon[i]) / 2) ** 2
        haversine = np.minimum(np.sin((lat - lat[i]) / 2) ** 2 + east, 1)
        matrix[i] = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine))
    return matrix


def shortest_from(matrix: NDArray[np.float64], start: int) -> NDArray[np.float64]:
    """Dijkstra on the full matrix. SciPy's would read a distance of 0 as no road."""
    best = matrix[start].copy()
    settled = np.zeros(len(matrix), dtype=bool)
    for _ in range(len(matrix)):
        site = np.argmin(np.where(settled, np.inf, best))
        settled[site] = True
        np.minimum(best, best[site] + matrix[site], out=best)
    return best
