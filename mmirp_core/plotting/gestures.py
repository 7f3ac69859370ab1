"""What a user has done on a map, in the map's own coordinates."""

from dataclasses import dataclass
from typing import Literal

from pydantic import FiniteFloat

Point = tuple[FiniteFloat, FiniteFloat]


@dataclass(frozen=True)
class Gesture:
    kind: Literal["click", "drag", "area"]
    at: Point  # where it ended
    step: FiniteFloat  # the length of a pixel
    site: str | None = None  # the id of the site on which it began
    depot: bool = False  # whether that is a depot
    start: Point = (0, 0)  # an area's other corner
    serial: int = 0

    @property
    def customer(self) -> str | None:
        return None if self.depot else self.site
