"""The shapes of roads as maps and exports take them, and what to say of the distances."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from mmirp_core.model.instance import Instance
from mmirp_core.model.miles import is_in_km

CREDIT = "© OpenStreetMap contributors"  # wherever a road's shape or length is shown or exported
CREDIT_URL = "https://www.openstreetmap.org/copyright"

Line = Sequence[tuple[float, float]]  # longitude first


@dataclass(frozen=True)
class RoadLines:
    """A leg goes from site to site, as in a matrix. Its line is empty where there is no road."""

    legs: Mapping[tuple[int, int], Line] = field(default_factory=dict)
    main_roads: Sequence[Line] = ()  # only a map file gives them


NO_ROADS = RoadLines()


def is_by_road(instance: Instance) -> bool:
    return instance.distance == "matrix" and instance.road_source.startswith(("map ", "server "))


def kind_of_distances(instance: Instance) -> str:
    """Empty if they are the user's own."""
    if is_by_road(instance):
        return f"By road, {CREDIT}"
    if instance.distance == "great_circle":
        return "Straight lines"
    return "Straight lines with a detour factor" * is_in_km(instance)
