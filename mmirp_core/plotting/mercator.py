"""The projection of web maps, in degrees: the world is the square from −180 to 180."""

import math
from typing import Any

import numpy as np

from mmirp_core.model.arrays import Floats

TILE_ADDRESS = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
TILE_PIXELS, DEEPEST_ZOOM = 256, 18
WIDEST_PANEL = 3  # its width, in heights: the browser decides, so tiles and ticks cover this much

Range = tuple[float, float]


def northing(lat: Floats) -> Floats:
    return np.degrees(np.arcsinh(np.tan(np.radians(np.clip(lat, -89.9, 89.9)))))


def latitude(y: float) -> float:
    return math.degrees(math.atan(math.sinh(math.radians(y))))


def in_view(x: Range, y: Range) -> tuple[Range, Range]:
    """All that a panel may show, once Plotly has widened one range to keep the scale."""
    height = max(y[1] - y[0], x[1] - x[0])
    middle_x, middle_y, half_width = sum(x) / 2, sum(y) / 2, WIDEST_PANEL * height / 2
    return (
        (middle_x - half_width, middle_x + half_width),
        (middle_y - height / 2, middle_y + height / 2),
    )


def graticule(x: Range, y: Range, turned: bool = False) -> tuple[dict[str, Any], dict[str, Any]]:
    """Ticks for both axes, at round longitudes and latitudes. `turned` has north to the right."""
    x, y = in_view(x, y)
    east, north = ((-y[1], -y[0]), x) if turned else (x, y)
    lons = _round_values(*east, 16)
    lats = _round_values(latitude(north[0]), latitude(north[1]), 16 if turned else 8)
    meridians = {
        "tickvals": -lons if turned else lons,
        "ticktext": [_degrees((v + 180) % 360 - 180, "E", "W") for v in lons],
    }
    parallels = {"tickvals": northing(lats), "ticktext": [_degrees(v, "N", "S") for v in lats]}
    return (parallels, meridians) if turned else (meridians, parallels)


def tiles(x: Range, y: Range, pixels_high: int) -> list[dict[str, Any]]:
    """Layout images. The map stays an ordinary chart, so it is whole if they never arrive."""
    x, y = in_view(x, y)
    fitting = math.log2(360 / (y[1] - y[0]) * pixels_high / TILE_PIXELS)
    zoom = min(max(round(fitting), 0), DEEPEST_ZOOM)
    count = 2**zoom
    size = 360 / count
    columns = range(math.floor((x[0] + 180) / size), math.ceil((x[1] + 180) / size))
    rows = range(
        max(math.floor((180 - y[1]) / size), 0), min(math.ceil((180 - y[0]) / size), count)
    )
    return [
        {
            "source": TILE_ADDRESS.format(z=zoom, x=column % count, y=row),
            "x": column * size - 180,
            "y": 180 - row * size,
            "sizex": size,
            "sizey": size,
            "xref": "x",
            "yref": "y",
            "sizing": "stretch",
            "layer": "below",
            "opacity": 0.65,  # routes and names must stand out
        }
        for column in columns
        for row in rows
    ]


def _round_values(low: float, high: float, count: int) -> Floats:
    least = max((high - low) / count, 1e-6)
    power = 10.0 ** math.floor(math.log10(least))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)
    return np.arange(math.ceil(low / step), math.floor(high / step) + 1, dtype=np.float64) * step


def _degrees(value: float, positive: str, negative: str) -> str:
    value = round(value, 6)
    side = "" if abs(value) in (0, 180) else positive if value > 0 else negative
    return f"{abs(value):.9g}°{side}"
