"""The truck that a map is prepared for. `truck.lua` says what that means on each road."""

import re
from dataclasses import asdict, dataclass
from pathlib import Path

from mmirp_core.model.errors import InputError

PROFILE = Path(__file__).with_suffix(".lua")
# The unit, the least and the most. OSRM takes a road with no limit on height to have 4.5 m.
SIZES = {
    "weight": ("t", 1.0, 100.0),
    "height": ("m", 1.0, 4.5),
    "width": ("m", 1.0, 4.0),
    "length": ("m", 2.0, 40.0),
}
_WORDS = "a truck of {} t, {} m high, {} m wide and {} m long, {} ferries"
PATTERN = _WORDS.format(*[r"(\d{1,3}(?:\.\d+)?)"] * 4, "(with|without)")


@dataclass(frozen=True)
class Truck:
    """By default, a large one with two axles."""

    weight: float = 18.0  # when full
    height: float = 3.8
    width: float = 2.5
    length: float = 10.0
    ferries: bool = False

    def __post_init__(self) -> None:
        for name, (unit, least, most) in SIZES.items():
            if not least <= (size := getattr(self, name)) <= most:
                raise InputError(
                    f"the truck's {name} must be from {least:g} to {most:g} {unit} (got {size:g})"
                )

    def __str__(self) -> str:
        sizes = (f"{getattr(self, name):g}" for name in SIZES)
        return _WORDS.format(*sizes, "with" if self.ferries else "without")

    @property
    def variables(self) -> dict[str, str]:
        """The environment in which the profile finds it."""
        return {f"MMIRP_TRUCK_{name.upper()}": f"{size:g}" for name, size in asdict(self).items()}


USUAL_TRUCK = Truck()


def truck_in(source_name: str) -> Truck | None:
    """None for a server, and for a map that an earlier release prepared for a car."""
    if not (match := re.search(PATTERN, source_name)):
        return None
    weight, height, width, length = map(float, match.groups()[:4])
    try:
        return Truck(weight, height, width, length, match[5] == "with")
    except InputError:
        return None
