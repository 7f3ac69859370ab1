"""What a plan saves against the planners' own way of working, in words."""

from typing import NamedTuple

from mmirp_core import Instance
from mmirp_core.io.labels import money
from mmirp_core.model.gap import closes
from mmirp_core.solvers.constructive.orders import REORDER_AT
from mmirp_core.store.records import StoredBaseline

RULE = "refilling whoever would run low"
REORDER_RULE = f"filling each tank when it is down to {REORDER_AT:.0%}"


class SavingWords(NamedTuple):
    headline: str  # Markdown, with none of the user's text
    detail: str  # plain text


def rule_for(instance: Instance | None) -> str:
    return REORDER_RULE if instance and instance.goes_on else RULE


def saving_words(
    cost: float, baseline: StoredBaseline, instance: Instance | None = None
) -> SavingWords:
    """Where the firm goes on, both costs count what they leave for later."""
    rule = rule_for(instance)
    if baseline.cost is None:
        return SavingWords(
            f":gray[No saving is shown, as simply {rule} does not keep every rule here.]",
            baseline.obstacle,
        )
    detail = (
        f"Against {rule}, or sooner if it would run low. With what each leaves for later, that "
        f"costs {money(baseline.cost, instance)} and this plan {money(cost, instance)}."
        if rule == REORDER_RULE
        else f"Against {rule}, as full as fits, which costs {money(baseline.cost, instance)}. That "
        "brings nothing for after the last period, so stock left at the end makes no part of the "
        "saving."
    )
    if closes(baseline.cost, cost):
        return SavingWords("**Planning saves nothing here**", detail)
    if cost > baseline.cost:
        more = f"**This plan costs {money(cost - baseline.cost, instance)} more** than {rule}"
        return SavingWords(more, f"{detail} Search for longer, with the hybrid.")
    share = f" ({1 - cost / baseline.cost:.1%})" if cost >= 0 else ""
    return SavingWords(f"**Planning saves {money(baseline.cost - cost, instance)}{share}**", detail)
