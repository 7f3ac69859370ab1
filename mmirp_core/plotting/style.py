"""What each colour means. All are colour-blind safe and show on a light and a dark page."""

import html
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import plotly.graph_objects as go

# Okabe and Ito's palette, without black and yellow, each of which one theme would hide.
_VEHICLES = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")
_DASHES = ("solid", "dash", "dot", "dashdot")
# From Paul Tol's muted and light palettes.
_PRODUCTS = ("#44AA99", "#DDCC77", "#AA4499", "#88CCEE", "#999933", "#EE8866", "#117733")

ACCENT = "#6F63D9"  # the plan itself: deliveries, loads and the best cost
ACCENT_SCALE = ("#EEECFC", "#8F85E8")
INK = "#14151B"  # figures on a scale, all of which are light enough for it
NEUTRAL = "#8A8F9C"  # context: sites, means and bands
NEUTRAL_FAINT = "rgba(138, 143, 156, 0.16)"
LIMIT = "#CC3311"  # what must not be passed: capacity and storage
SHORTAGE_SCALE = ("#FDF1ED", "#E8664A")  # demand that is not met
CROSSOVER, MUTATION = "#33BBEE", "#EE7733"
METHODS = {"hybrid": ACCENT, "maga": "#E69F00", "constructive": "#009E73"}
COSTS = {"Fleet": "#4F44B0", "Transport": "#A59DF0", "Holding": "#C2C5CE", "Shortage": "#E8664A"}
CASE_COSTS = COSTS | {"CO₂": "#009E73", "Later": NEUTRAL}
SCENARIOS = ("#4477AA", "#EE6677", "#228833", "#CCBB44", "#66CCEE", "#AA3377")  # Tol's bright
MORE, LESS = "#D55E00", "#0072B2"  # a scenario against its reference
_DIGITS = {"exponentformat": "none", "separatethousands": True}  # or Plotly writes 250µ and 9659

_TOP_LEFT = {"x": 0, "y": 1, "yref": "container", "yanchor": "top"}
_TITLE, _TITLE_HEIGHT = _TOP_LEFT | {"pad": {"t": 6, "l": 4}, "font": {"size": 15}}, 24


def vehicle_colour(k: int) -> str:
    return _VEHICLES[k % len(_VEHICLES)]


def vehicle_dash(k: int, trip: int = 1) -> str:
    """Tells apart the vehicles of a large fleet that share a colour, and a vehicle's trips."""
    return _DASHES[(k // len(_VEHICLES) + trip - 1) % len(_DASHES)]


def product_colour(p: int) -> str:
    return _PRODUCTS[p % len(_PRODUCTS)]


def plain(text: str) -> str:
    """A user's text for Plotly, which would otherwise obey its tags."""
    return html.escape(text, quote=False)


def figure(traces: list[Any], height: int, *, title: str, **layout: Any) -> "go.Figure":
    """`title` is plain text. It is part of the chart, so that a saved picture has it too."""
    import plotly.graph_objects as go  # here, as the report needs only the colours

    # Hung below the title, so that a legend of several lines pushes the plot down.
    legend = _TOP_LEFT | {
        "orientation": "h",
        "y": 1 - _TITLE_HEIGHT / height,
        "traceorder": "normal",
    }
    if sum(trace.showlegend is not False for trace in traces) > 10:
        legend = {"traceorder": "normal"}  # upright and scrolling, so that it leaves room
    base: dict[str, Any] = {
        "height": height,
        "title": _TITLE | {"text": plain(title)},
        "margin": {"l": 8, "r": 8, "t": 32, "b": 8, "pad": 0},
        "legend": legend | {"bgcolor": "rgba(0, 0, 0, 0)"},  # or it cuts the topmost label
    }
    layout = {"xaxis": {}, "yaxis": {}} | base | layout
    axes = {name: _DIGITS | layout[name] for name in layout if name.startswith(("xaxis", "yaxis"))}
    chart = go.Figure(traces, layout | axes)
    return chart.update_traces(colorbar=_DIGITS, selector={"type": "heatmap"})


def panel_title(text: str, x: float, y: float) -> dict[str, Any]:
    """An annotation above a panel's top left corner."""
    place = {"x": x, "y": y, "xref": "paper", "yref": "paper"}
    return {"text": text, "showarrow": False, "xanchor": "left", "yanchor": "bottom", **place}


def once_in_legend(traces: list[Any]) -> list[Any]:
    """Of each legend group, only the first trace has an entry."""
    seen = {None}
    for trace in traces:
        trace.showlegend = trace.legendgroup not in seen
        seen.add(trace.legendgroup)
    return traces
