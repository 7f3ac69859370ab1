"""What a plan saves against the planners' own way of working, in words."""

from typing import NamedTuple

from mmirp_app.present.labels import money
from mmirp_core.model.gap import closes
from mmirp_core.model.instance import Instance
from mmirp_core.store.records import StoredBaseline

RULE = "refilling whoever would run low"


class SavingWords(NamedTuple):
    headline: str  # Markdown, with none of the user's text
    detail: str  # plain text


def saving_words(
    cost: float, baseline: StoredBaseline, instance: Instance | None = None
) -> SavingWords:
    if baseline.cost is None:
        return SavingWords(
            f":gray[No saving is shown, as simply {RULE} does not keep every rule here.]",
            baseline.obstacle,
        )
    detail = (
        f"Against {RULE}, as full as fits, which costs {money(baseline.cost, instance)}. "
        "That brings "
        "nothing for after the last period, so stock left at the end makes no part of the saving."
    )
    if closes(baseline.cost, cost):
        return SavingWords("**Planning saves nothing here**", detail)
    if cost > baseline.cost:
        more = f"**This plan costs {money(cost - baseline.cost, instance)} more** than {RULE}"
        return SavingWords(more, f"{detail} Search for longer.")
    saved = f"{money(baseline.cost - cost, instance)} ({1 - cost / baseline.cost:.1%})"
    return SavingWords(f"**Planning saves {saved}**", detail)
