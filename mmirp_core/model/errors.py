"""The two ways in which the library refuses: bad input, and no valid plan."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from mmirp_core.model.plan import Plan

FieldPath = tuple[str | int, ...]
NoPlanKind = Literal["infeasible", "not_found", "not_expressible"]

MOST_LISTED = 200
_HEADLINES: dict[NoPlanKind, str] = {
    "infeasible": "No plan exists",
    "not_found": "No plan was found in time",
    "not_expressible": "This method cannot express a valid plan, though one may exist",
}


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input."""

    problem: str
    where: str = ""  # in the user's terms: customer "Mill", demand of "A", period 2
    path: FieldPath = ()  # the same place in the JSON form: ("customers", 0, "demand", "A", 1)

    def __str__(self) -> str:
        return f"{self.where}: {self.problem}" if self.where else self.problem


class MmirpError(Exception):
    """A refusal whose text is written for the user."""


class InputError(MmirpError):
    """A file or a setting is wrong. `faults` holds everything that was found."""

    def __init__(self, faults: str | Iterable[Fault]) -> None:
        self.faults = (Fault(faults),) if isinstance(faults, str) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return str(self.faults[0])
        return listing(f"{len(self.faults)} faults", [str(fault) for fault in self.faults])


class NoPlanError(MmirpError):
    """There is no valid plan to return.

    Only the kind "infeasible" is a proof. `closest` is the least-violating plan met, if any.
    No valid plan costs less than `lower_bound`, where the method has proved one.
    """

    def __init__(
        self,
        kind: NoPlanKind,
        causes: Iterable[str],
        closest: Plan | None = None,
        lower_bound: float | None = None,
    ) -> None:
        self.kind = kind
        self.causes = tuple(causes)
        self.closest = closest
        self.lower_bound = lower_bound
        super().__init__(kind, self.causes, closest, lower_bound)

    @property
    def headline(self) -> str:
        return _HEADLINES[self.kind]

    def __str__(self) -> str:
        text = listing(self.headline, list(self.causes))
        if self.lower_bound and self.kind != "infeasible":
            text += f"\nA valid plan, if there is one, costs at least {self.lower_bound:,.4f}."
        return text


def listing(headline: str, lines: list[str]) -> str:
    shown = [f"- {line}" for line in lines[:MOST_LISTED]]
    if len(lines) > MOST_LISTED:
        shown.append(f"- and {len(lines) - MOST_LISTED:,} more")
    return "\n".join([f"{headline}:", *shown])
