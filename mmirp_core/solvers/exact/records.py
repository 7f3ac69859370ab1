"""What a bound is."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Bound:
    """No valid plan costs less than `value`."""

    value: float
    source: str  # a phrase to follow "from"
