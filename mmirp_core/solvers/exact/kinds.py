"""Which vehicles can share their columns, and what the strong model must know of each."""

from collections.abc import Hashable, Iterable

import numpy as np

from mmirp_core.model.arrays import Arrays, Flags, Floats, Ints


def vehicle_types(data: Arrays, by_compartments: bool = True) -> Ints:
    """K: a number that vehicles share if only their fixed and shift costs and days off differ."""
    speed = np.where(np.isfinite(data.longest_shift) | has_windows(data), data.speed, 0)
    traits = [
        *(data.payload, data.cost_per_distance, data.max_hours, speed, data.depot),
        *(data.max_trips, data.reload_hours, data.shift, data.volume_capacity),
        # One row keeps a range only for a vehicle that shares its arcs with no other.
        np.isfinite(data.max_distance) * (1 + np.arange(len(speed))),
        _numbered(by_compartments and tuple(sorted(sizes)) for sizes in data.compartments),
        _numbered(sites.tobytes() for sites in data.allowed.T),
    ]
    return np.unique(np.column_stack(traits), axis=0, return_inverse=True)[1]


def most_trips(data: Arrays) -> Ints:
    """K: in one period. Each trip needs a customer of its own."""
    return np.minimum(data.max_trips, len(data.demand))


def has_windows(data: Arrays) -> bool:
    return bool(np.isfinite(data.window[:, 1]).any())


def needs_clock(data: Arrays) -> Flags:
    """K: whether a sum of hours is too little to say that its shift can be driven."""
    return has_windows(data) | (np.isfinite(data.longest_shift) & (most_trips(data) > 1))


def has_compartments(data: Arrays) -> Flags:
    return np.array([bool(sizes) for sizes in data.compartments])


def loads_by_product(data: Arrays) -> bool:
    """Whether it matters which type of vehicle brings which product."""
    own_stocks = len(data.depot_site) > 1 and data.depot_limited.any()
    return bool(
        own_stocks or has_compartments(data).any() or np.isfinite(data.volume_capacity).any()
    )


def is_reversible(data: Arrays) -> bool:
    """Whether every trip is as good when driven backwards."""
    if needs_clock(data).any() or not _is_symmetric(data.distance):
        return False
    timed = np.isfinite(data.longest_shift).any()
    return not timed or data.duration is None or _is_symmetric(data.duration)


def _is_symmetric(matrix: Floats) -> bool:
    return bool(np.allclose(matrix, matrix.T, rtol=1e-12, atol=0))


def _numbered(values: Iterable[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(value, len(numbers)) for value in values]
