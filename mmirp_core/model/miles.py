"""The one conversion between miles and km.

On the globe and by road an instance holds km, whatever its `distance_unit`. A firm that counts in
miles types and reads miles, so its figures pass through here on their way in and out.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mmirp_core.model.fields import FIELDS
from mmirp_core.model.instance import Instance

KM_IN_A_MILE = 1.609344
POWERS = {"distance": 1, "speed": 1, "money/distance": -1, "co2/distance": -1}
# A vehicle's fields that have a length in their unit, with -1 where it divides.
LENGTHS = {name: POWERS[f.unit] for name, f in FIELDS["vehicles"].items() if f.unit in POWERS}

Settings = Instance | Mapping[str, Any]  # or its JSON form


def names_miles(unit: object) -> bool:
    return str(unit).strip(" .").lower() in ("mi", "mile", "miles", "meilen")


def is_in_km(instance: Settings) -> bool:
    """Other distances are held in the user's own unit."""
    kind = _setting(instance, "distance")
    return kind == "great_circle" or (kind == "matrix" and bool(_setting(instance, "road_source")))


def km_per_unit(instance: Settings) -> float:
    """What the instance holds for a distance that its firm calls 1."""
    converts = is_in_km(instance) and names_miles(_setting(instance, "distance_unit"))
    return KM_IN_A_MILE if converts else 1.0


def shown_distance(instance: Instance, distance: Any) -> Any:
    """Of a number or an array."""
    return distance / km_per_unit(instance)


def as_shown(instance: Instance, with_matrix: bool = True) -> Instance:
    """Its figures as the firm counts them: to show or to edit, and never to solve."""
    return rescaled(instance, 1 / km_per_unit(instance), with_matrix)


def as_held(shown: Instance, with_matrix: bool = True) -> Instance:
    """The reverse of `as_shown`."""
    return rescaled(shown, km_per_unit(shown), with_matrix)


def rescaled(instance: Instance, factor: float, with_matrix: bool = True) -> Instance:
    if factor == 1:
        return instance
    vehicles, matrix = [], instance.distance_matrix
    for vehicle in instance.vehicles:
        stated = ((name, value) for name in LENGTHS if (value := getattr(vehicle, name)))
        scaled = {name: times(value, factor ** LENGTHS[name]) for name, value in stated}
        vehicles.append(replace(vehicle, **scaled))
    if matrix and with_matrix:
        matrix = tuple(tuple(times(row, factor)) for row in matrix)
    return replace(instance, vehicles=tuple(vehicles), distance_matrix=matrix)


def times(values: Any, factor: float) -> Any:
    """Of a number or a list, in which None stays. 2.50 is 2.50 again after the way back."""
    exact = np.array(values, dtype=float) * factor
    near, fine = exact.round(6), exact.round(12)  # a workbook keeps no more
    found = np.where(np.isclose(near, exact, rtol=1e-11, atol=1e-11), near, fine).astype(object)
    found[np.isnan(exact)] = None
    return found.tolist()


def _setting(instance: Settings, name: str) -> Any:
    return instance.get(name) if isinstance(instance, Mapping) else getattr(instance, name)
