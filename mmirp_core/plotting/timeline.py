"""Each vehicle's day along the clock: driving, waiting, unloading, the break and reloading."""

import math
from collections.abc import Iterator, Sequence

import plotly.graph_objects as go

from mmirp_core.io.exports.trip_facts import clock_span, hours_cost, vehicle_of
from mmirp_core.io.labels import money, shortened
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.periods import period_titles
from mmirp_core.model.trips import Shift
from mmirp_core.model.wording import clock_time
from mmirp_core.plotting.style import ACCENT, NEUTRAL, NEUTRAL_FAINT, figure, plain

_COLOURS = {
    "Shift": NEUTRAL_FAINT,
    "Driving": ACCENT,
    "Unloading": "#009E73",
    "Waiting": "#E69F00",
    "Break": "#CC79A7",
    "Reloading": NEUTRAL,
}
MOST_TICKS = 14
MOST_SPARE_HOURS = 24  # drawn after the last return; more would squeeze the trips
Spell = tuple[str, float, float, str]  # what, from, to, and where


def timeline_figure(instance: Instance, shifts: Sequence[Shift], clocked: bool) -> go.Figure:
    """For one period's shifts that have hours."""
    spells = [
        (row, *spell)
        for row, shift in enumerate(shifts)
        for spell in _spells(instance, shift)
        if spell[2] - spell[1] > TOLERANCE
    ]
    bars = [
        go.Bar(
            y=[row for row, *_ in own],
            base=[start for _, _, start, _, _ in own],
            x=[end - start for _, _, start, end, _ in own],
            orientation="h",
            name=kind,
            width=0.85 if kind == "Shift" else 0.55,
            marker={"color": colour, "line": {"width": 0}},
            hovertext=[f"{kind} {plain(where)}<br>{clock_span(a, b)}" for _, _, a, b, where in own],
            hoverinfo="skip" if kind == "Shift" else "text",
        )
        for kind, colour in _COLOURS.items()
        if (own := [spell for spell in spells if spell[1] == kind])
    ]
    first = math.floor(min((spell[2] for spell in spells), default=0))
    last = max(math.ceil(max((spell[3] for spell in spells), default=0)), first + 1)
    hours = list(range(first, last + 1, math.ceil((last - first) / MOST_TICKS)))
    return figure(
        bars,
        height=135 + 32 * len(shifts),
        title=f"Working hours, {period_titles(instance)[shifts[0].period - 1]}",
        barmode="overlay",
        showlegend=True,
        xaxis={
            "title": "Time" if clocked else "Time after leaving",
            "range": [first, last],
            "tickvals": hours,
            "ticktext": [clock_time(hour) for hour in hours],
            "showgrid": True,
        },
        yaxis=named_rows([_named(instance, shift) for shift in shifts]),
    )


def named_rows(names: Sequence[str]) -> dict[str, object]:
    """An axis for bars that are numbered from the top."""
    ticks = {
        "tickvals": list(range(len(names))),
        "ticktext": [plain(shortened(n, 34)) for n in names],
    }
    return {**ticks, "range": [len(names) - 0.5, -0.5], "showgrid": False, "zeroline": False}


def _named(instance: Instance, shift: Shift) -> str:
    """With its driver, and what its hours cost."""
    vehicle = vehicle_of(instance, shift.trips[0])
    cost = sum(hours_cost(instance, trip) for trip in shift.trips)
    name = ", ".join(filter(None, [vehicle.id, vehicle.driver]))
    return f"{shortened(name, 18)}: hours {money(cost, instance)}" if cost else name


def _spells(instance: Instance, shift: Shift) -> Iterator[Spell]:
    vehicle = vehicle_of(instance, shift.trips[0])
    if vehicle.shift:
        ends = min(vehicle.shift[1], (shift.trips[-1].returns or 0) + MOST_SPARE_HOURS)
        yield "Shift", vehicle.shift[0], ends, ""
    for trip in shift.trips:
        if trip.number > 1:
            yield "Reloading", trip.ready - vehicle.reload_hours, trip.ready, f"at {trip.depot}"
            yield "Waiting", trip.ready, trip.departs, f"at {trip.depot}"
        clock = trip.departs
        for call in trip.calls:
            name, arrival, starts = call.customer.id, call.arrival or 0, call.starts or 0
            yield "Driving", clock, arrival, f"to {name}"
            yield "Waiting", arrival, starts, f"at {name}"
            clock = call.leaves or 0
            yield "Unloading", starts, clock, f"at {name}"
            if call.rest:
                yield "Waiting", clock, call.rest[0], f"at {name}"
                yield "Break", *call.rest, f"at {name}"
                clock = call.rest[1]
        yield "Driving", clock, trip.returns or 0, f"back to {trip.depot}"
