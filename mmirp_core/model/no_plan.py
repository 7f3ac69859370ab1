"""The refusal that a solve ends with when it has no valid plan."""

from collections.abc import Iterable
from typing import Literal

from mmirp_core.model.errors import MmirpError, bullet_list
from mmirp_core.model.plan import Plan
from mmirp_core.model.wording import no_plan_headline

NoPlanKind = Literal["infeasible", "not_found", "not_expressible"]

_HEADLINES: dict[NoPlanKind, str] = {
    "not_found": "No plan was found in time",
    "not_expressible": "This method cannot express a valid plan, though one may exist",
}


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
        return no_plan_headline(self.causes) if self.kind == "infeasible" else _HEADLINES[self.kind]

    def __str__(self) -> str:
        text = bullet_list(self.headline, list(self.causes))
        if self.lower_bound and self.kind != "infeasible":
            text += f"\nA valid plan, if there is one, costs at least {self.lower_bound:,.4f}."
        return text
