"""What is allowed in an instance, but is more often a slip than meant."""

from collections.abc import Iterator, Sequence

import numpy as np

from mmirp_core.model.amounts import units_text, weight_text
from mmirp_core.model.arrays import Floats
from mmirp_core.model.daily import days_later
from mmirp_core.model.distances import EARTH_RADIUS_KM
from mmirp_core.model.fields import Site
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.miles import KM_IN_A_MILE, names_miles, shown_distance
from mmirp_core.model.wording import clock_time, quoted

_MOST_OF_A_KIND = 5
# A site is far if it is this many times as far from the middle as three quarters of the sites.
_FAR_RATIO, _FAR_KM = 15, 500
_NO_ROAD_RATIO = 10  # to the longest of the other distances
_LONGEST_LIKELY_DRIVE = 12  # hours
# South, north, west, east of ice and open sea: where the Americas, Europe and India land if
# latitude and longitude change places.
_NOWHERE = (
    (-90, -57, -180, 180),
    (72, 90, -180, 180),
    (-3.5, 16, 55, 71),
    (-10, 4, 48, 55),
    (4, 6.5, 49.7, 55),
    (6.5, 10, 51.2, 55),
)


def likely_mistakes(instance: Instance) -> list[str]:
    found = []
    for check in (
        *(_misplaced, _without_road, _cut_off, _coinciding, _lookalikes),
        *(_without_demand, _overfull, _idle_depots, _odd_compartments, _odd_driving_times),
        *(_open_on_another_day, _breaks_outside_shifts),
    ):
        lines = list(check(instance))
        found += lines[:_MOST_OF_A_KIND]
        if len(lines) > _MOST_OF_A_KIND:
            found[-1] += f" There are {len(lines) - _MOST_OF_A_KIND:,} more like this."
    return found


def _misplaced(instance: Instance) -> Iterator[str]:
    sites = instance.sites
    if on_earth := [site for site in sites if site.lat is not None]:
        yield from _misplaced_on_earth(on_earth, names_miles(instance.distance_unit))
    if instance.distance.startswith("euclidean") and len(sites) > 4:
        points = np.array([(site.x, site.y) for site in sites], dtype=float)
        away = np.hypot(*(points - np.median(points, axis=0)).T)
        usual = _usual(away)
        for i in np.flatnonzero(away > 3 * _FAR_RATIO * usual) if usual else ():
            yield (
                f"{quoted(sites[i].id)} is {away[i] / usual:,.0f} times as far out as most sites. "
                "Check its x and y."
            )


def _misplaced_on_earth(sites: Sequence[Site], in_miles: bool) -> Iterator[str]:
    degrees = np.array([(site.lat, site.lon) for site in sites], dtype=float)
    lat, lon = degrees.T
    boxes = [(s <= lat) & (lat <= n) & (w <= lon) & (lon <= e) for s, n, w, e in _NOWHERE]
    if np.any(boxes, axis=0).mean() > 0.5 and np.abs(lon).max() <= 90:
        yield "Most sites are in open sea or polar ice. Latitude and longitude look swapped."
        return
    points = _on_sphere(degrees)
    middle = np.median(points, axis=0) if len(sites) > 2 else points[0]
    away, swapped = (_km(each, middle) for each in (points, _on_sphere(degrees[:, ::-1])))
    usual = _usual(away)
    for i, site in enumerate(sites):
        length = f"{away[i] / KM_IN_A_MILE:,.0f} miles" if in_miles else f"{away[i]:,.0f} km"
        far = f"{quoted(site.id)} is {length} from the other sites"
        if away[i] > max(_FAR_KM / 5, 4 * usual) and swapped[i] < min(away[i] / 4, 3 * usual + 100):
            yield f"{far}. Its latitude and longitude look swapped."
        elif away[i] > max(_FAR_KM, min(_FAR_RATIO * usual, 3_000 + 2 * usual)):
            yield f"{far}. Check its latitude and longitude, and their signs."


def _usual(away: Floats) -> float:
    return float(np.quantile(away, 0.75, method="lower"))


def _on_sphere(degrees: Floats) -> Floats:
    lat, lon = np.radians(degrees).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _km(points: Floats, middle: Floats) -> Floats:
    sine = np.linalg.norm(np.cross(points, middle), axis=1)
    return EARTH_RADIUS_KM * np.arctan2(sine, points @ middle)


def _without_road(instance: Instance) -> Iterator[str]:
    """Routing programs write one huge number where they find no road."""
    if instance.distance != "matrix":
        return
    legs = np.nan_to_num(shown_distance(instance, instance.arrays.distance), posinf=0)
    np.fill_diagonal(legs, 0)
    huge = legs > legs.max() / 2
    ordinary, sites = legs[~huge].max(), instance.sites
    if not ordinary or legs.max() < _NO_ROAD_RATIO * ordinary:
        return
    if legs.max() < 20 * _NO_ROAD_RATIO * ordinary and np.ptp(legs[huge]) > 0:
        return  # a remote site, whose distances differ
    counts = huge.sum(axis=0) + huge.sum(axis=1)
    while counts.any():
        worst = len(counts) - 1 - int(counts[::-1].argmax())  # of equals, not the supplier
        other = int((huge[worst] | huge[:, worst]).argmax())
        yield (
            f"The distance between {quoted(sites[worst].id)} and {quoted(sites[other].id)} is "
            f"{max(legs[worst, other], legs[other, worst]):,.0f}, far above the rest. If that "
            f"means no road, check where {quoted(sites[worst].id)} lies, or write "
            '"no road" in its place: plans pay it in full.'
        )
        counts -= huge[worst].astype(int) + huge[:, worst]
        counts[worst] = huge[worst] = huge[:, worst] = False


def _cut_off(instance: Instance) -> Iterator[str]:
    if instance.distance != "matrix":
        return
    roads = np.isfinite(instance.arrays.distance)
    np.fill_diagonal(roads, False)
    for site, leaves, arrives in zip(instance.sites, roads.sum(1), roads.sum(0), strict=True):
        if not (leaves and arrives):
            yield f"No road leads {'from' if arrives else 'to'} {quoted(site.id)}."


def _coinciding(instance: Instance) -> Iterator[str]:
    sites = instance.sites
    if instance.distance == "matrix":
        zero = instance.arrays.distance == 0
        earlier = np.tril(zero | zero.T, -1)
        pairs = [(sites[row.argmax()], sites[i]) for i, row in enumerate(earlier) if row.any()]
        advice = "If that is not so, fill in the distance."
    else:
        firsts: dict[object, Site] = {}
        on_earth = instance.distance == "great_circle"
        pairs = [
            (firsts.setdefault((s.lat, s.lon) if on_earth else (s.x, s.y), s), s) for s in sites
        ]
        advice = "They have the same coordinates."
    for first, second in pairs:
        if first is not second:
            yield f"The distance between {quoted(first.id)} and {quoted(second.id)} is 0. {advice}"


def _lookalikes(instance: Instance) -> Iterator[str]:
    for records in (instance.customers, instance.products, instance.vehicles, instance.all_depots):
        firsts: dict[str, str] = {}
        for record in records:
            first = firsts.setdefault(" ".join(record.id.casefold().split()), record.id)
            if first != record.id:
                yield f"{quoted(first)} and {quoted(record.id)} differ only in case or spaces."


def _without_demand(instance: Instance) -> Iterator[str]:
    for customer in instance.customers:
        if not customer.demand and customer.orders is None:
            yield f"No demand is given for {quoted(customer.id)}."


def _overfull(instance: Instance) -> Iterator[str]:
    """A plan may still exist, if the first period's demand uses up what does not fit."""
    data = instance.arrays
    over = data.initial_stock > data.tanks + TOLERANCE
    for i, p in np.argwhere(over):
        yield (
            f"{quoted(instance.customers[i].id)} opens with "
            f"{units_text(instance, p, data.initial_stock[i, p])} of {instance.products[p].id} "
            f"in a tank of {units_text(instance, p, data.tanks[i, p])}."
        )
    held = data.initial_stock @ data.weight
    for i in np.flatnonzero((held > data.storage + TOLERANCE) & ~over.any(axis=1)):
        yield (
            f"{quoted(instance.customers[i].id)} opens with {weight_text(instance, held[i])} and "
            f"has room for {weight_text(instance, data.storage[i])}."
        )


def _idle_depots(instance: Instance) -> Iterator[str]:
    bases = {vehicle.depot or instance.supplier.id for vehicle in instance.vehicles}
    for depot in instance.all_depots:
        if depot.id not in bases:
            yield f"No vehicle is based at {quoted(depot.id)}, so nothing is loaded there."


def _odd_compartments(instance: Instance) -> Iterator[str]:
    for vehicle in instance.vehicles:
        room = sum(vehicle.compartments)
        if room and not 0.5 <= room / vehicle.capacity <= 2:
            yield (
                f"The compartments of {quoted(vehicle.id)} hold {weight_text(instance, room)}, and "
                f"its capacity is {weight_text(instance, vehicle.capacity)}. Check that both are "
                "in the same unit."
            )


def _odd_driving_times(instance: Instance) -> Iterator[str]:
    hours = [leg for leg in (instance.duration_matrix or [()])[0][1:] if leg]
    if hours and np.median(hours) > _LONGEST_LIKELY_DRIVE:
        yield (
            f"Most drives from {quoted(instance.supplier.id)} take over {_LONGEST_LIKELY_DRIVE} "
            "hours. Check that the driving times are not minutes."
        )


def _open_on_another_day(instance: Instance) -> Iterator[str]:
    shifts = {vehicle.shift or (0, np.inf) for vehicle in instance.vehicles}

    def meets(span: Sequence[float]) -> bool:
        return any(span[0] <= end and span[1] >= start for start, end in shifts)

    for site in (each for each in instance.customers if not any(map(meets, each.spans))):
        others = (days_later(span, days) for span in site.spans for days in (1, -1))
        if span := next((each for each in others if each[1] > 0 and meets(each)), None):
            yield (
                f"The window of {quoted(site.id)} holds once, counted from the period's start, and "
                f"meets no shift. If it is open every day, add {clock_time(max(span[0], 0))} to "
                f'{clock_time(span[1])}, or on Edit write its hours with no "once".'
            )


def _breaks_outside_shifts(instance: Instance) -> Iterator[str]:
    for vehicle in instance.vehicles:
        (start, end), rest = vehicle.shift or (0, np.inf), vehicle.break_
        if rest and (rest.window[1] <= start or rest.window[0] >= end):
            yield f"The break of {quoted(vehicle.id)} lies outside its shift, so it takes none."
