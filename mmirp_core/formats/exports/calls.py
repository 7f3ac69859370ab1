"""A trip stop by stop, as its driver meets it."""

from typing import NamedTuple

from mmirp_core.model.evaluation import Trip
from mmirp_core.model.instance import Customer, Instance


class Call(NamedTuple):
    number: int
    customer: Customer
    deliver: dict[str, float]
    weight: float
    on_board: float  # weight, after the delivery
    leg: float  # distance from the site before
    arrival: float | None  # hours after leaving the supplier; None for a vehicle with no speed


def calls(instance: Instance, trip: Trip) -> list[Call]:
    data = instance.arrays
    speed = instance.vehicles[data.vehicle_index[trip.route.vehicle]].speed
    made, site, on_board, clock = [], 0, trip.load, 0.0
    for number, stop in enumerate(trip.route.stops, 1):
        i = data.customer_index[stop.customer]
        customer, leg = instance.customers[i], float(data.distance[site, i + 1])
        weight = float(sum(data.weight[data.product_index[p]] * q for p, q in stop.deliver.items()))
        on_board = max(0.0, round(on_board - weight, 9))
        arrival = None if speed is None else clock + leg / speed
        made.append(Call(number, customer, stop.deliver, weight, on_board, leg, arrival))
        site, clock = i + 1, (arrival or 0) + customer.service_hours
    return made


def loading(instance: Instance, trip: Trip) -> dict[str, float]:
    """Units to load, of each product that the trip carries."""
    units = {
        product.id: sum(stop.deliver.get(product.id, 0) for stop in trip.route.stops)
        for product in instance.products
    }
    return {product: total for product, total in units.items() if total}
