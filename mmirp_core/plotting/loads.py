"""What is on board as each trip leaves: by product, and in its compartments."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import plotly.graph_objects as go

from mmirp_core.io.exports.trip_facts import compartment_loads, vehicle_of
from mmirp_core.io.labels import in_units, in_weight, quantity, shortened, with_unit
from mmirp_core.model.instance import Instance
from mmirp_core.model.trips import Trip
from mmirp_core.plotting.style import INK, NEUTRAL, NEUTRAL_FAINT, figure, plain, product_colour
from mmirp_core.plotting.timeline import named_rows


class _Block(NamedTuple):
    product: str | None  # None is the room itself
    start: float
    weight: float
    about: str
    label: str = ""


def loads_figure(instance: Instance, trips: Mapping[str, Trip], title: str = "Loads") -> go.Figure:
    """A row for each trip, under its name."""
    blocks = [(row, b) for row, trip in enumerate(trips.values()) for b in _blocks(instance, trip)]
    colours: dict[str | None, str] = {None: NEUTRAL_FAINT}
    colours |= {product.id: product_colour(p) for p, product in enumerate(instance.products)}
    bars = [
        go.Bar(
            y=[row for row, _ in own],
            base=[block.start for _, block in own],
            x=[block.weight for _, block in own],
            orientation="h",
            width=0.75,
            name="Room" if product is None else plain(shortened(product)),
            marker={
                "color": colour,
                "line": {"color": NEUTRAL if product is None else INK, "width": 1},
            },
            text=[block.label for _, block in own],
            textposition="inside",
            insidetextanchor="middle",
            textangle=0,
            hovertext=[block.about for _, block in own],
            hoverinfo="text",
        )
        for product, colour in colours.items()
        if (own := [(row, block) for row, block in blocks if block.product == product])
    ]
    return figure(
        bars,
        height=135 + 32 * len(trips),
        title=title,
        barmode="overlay",
        uniformtext={"minsize": 10, "mode": "hide"},
        xaxis={"title": with_unit("Load (weight)", instance)},
        yaxis=named_rows(list(trips)),
    )


def _blocks(instance: Instance, trip: Trip) -> Iterator[_Block]:
    data, start = instance.arrays, 0.0
    vehicle = vehicle_of(instance, trip)

    def load(product: str, units: float) -> _Block:
        weight = units * data.weight[data.product_index[product]]
        about = f"{plain(product)}: {in_units(units, instance, product, 'units')}"
        return _Block(product, start, weight, about, quantity(weight))

    for each in compartment_loads(instance, trip):
        about = f"Compartment {each.number} holds {in_weight(each.size, instance)}"
        yield _Block(None, start, each.size, about)
        if each.product is not None:
            yield load(each.product, each.units)
        start += each.size
    if not vehicle.compartments:
        yield _Block(None, 0, vehicle.capacity, f"It holds {in_weight(vehicle.capacity, instance)}")
        for product, units in trip.loading.items():
            yield (block := load(product, units))
            start += block.weight
