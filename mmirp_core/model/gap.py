"""What a lower bound says about a plan's cost."""

import math
from dataclasses import dataclass

ROUNDING = 1e-6  # of a cost: solvers keep their rules to about this
ALONE = "for these periods alone"  # bounds know nothing of what a plan leaves for later


@dataclass(frozen=True)
class Bound:
    """No valid plan costs less than `value`."""

    value: float
    source: str  # a phrase to follow "from"


def closes(bound: float, cost: float) -> bool:
    """Whether the two are equal but for rounding, so that the plan is optimal."""
    return math.isclose(bound, cost, rel_tol=ROUNDING, abs_tol=1e-9)


def settled(bound: float, cost: float) -> float:
    """Without the rounding that can put it above the cost. A real excess is a fault, and shows."""
    return min(bound, cost) if closes(bound, cost) else bound


def verdict(bound: float, cost: float, goes_on: bool | None = False) -> str:
    """Such as "at most 1.25% above the optimum", rounded up so that it stays true."""
    if goes_on:
        return f"{verdict(bound, cost)} {ALONE}"
    if closes(bound, cost):
        return "proven optimal"
    if bound > cost:
        return "below its lower bound, so the bound is wrong"
    if bound <= 0:
        return "an unknown way above the optimum"
    hundredths = math.ceil(round((cost / bound - 1) * 10_000, 8))
    return f"at most {hundredths / 100:,.2f}% above the optimum"
