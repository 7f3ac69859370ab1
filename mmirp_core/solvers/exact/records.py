"""What a bound is, and when it proves a plan optimal."""

from dataclasses import dataclass

GAP = 1e-6  # a plan within this share of a bound is called optimal


@dataclass(frozen=True)
class Bound:
    """No valid plan costs less than `value`."""

    value: float
    source: str  # a phrase to follow "from"


def closes(bound: float, cost: float) -> bool:
    return bound >= cost * (1 - GAP)


def contradicts(bound: float, cost: float) -> bool:
    """A bound clearly above a valid plan's cost can only be the solver's rounding gone wrong."""
    return bound > cost * (1 + 10 * GAP) + 1e-9
