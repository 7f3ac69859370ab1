"""A plan repaired after a change, and the plan without the change that it is fair to hold it to.

A repair is a search, and may gain in ways that have nothing to do with the change. So the base is
searched for as long again, from the repaired plan, and then each side tries the other's plans.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from mmirp_core.cases.case import Case
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.io.documents import Phrase
from mmirp_core.model.evaluation import Evaluation, evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan, visits_of, without_visits


@dataclass(frozen=True)
class Repair:
    before: Plan  # of the base
    after: Plan | None
    final: bool  # or else more rounds are to come
    luck: float = 0.0  # how far searches of the same thing have differed, in money
    headline: Phrase = ""  # why there is no plan after the change
    causes: tuple[str, ...] = ()


def carried(plan: Plan, instance: Instance) -> Evaluation:
    """The plan on a changed instance, without the customers and vehicles that have gone."""
    data = instance.arrays
    gone = {visit for visit in visits_of(plan) if visit[1] not in data.customer_index}
    routes = (r for r in without_visits(plan, gone).routes if r.vehicle in data.vehicle_index)
    return evaluate(instance, replace(plan, routes=tuple(routes)))


def repairs(
    runner: CaseRunner, base: Case, changed: Case, known: Sequence[Plan], rounds: Sequence[Effort]
) -> Iterator[Repair]:
    """How it stands after each round. The first of `known` is repaired, and one suits the base."""

    def cost(case: Case, plan: Plan | None) -> float:
        assert plan
        return evaluate(case.variant.instance, plan).with_later.total

    runner.admit([base, changed])
    runner.offer(*known)
    start, differences = known[0], list[float]()
    for number, effort in enumerate(rounds, 1):
        luck, failure, earlier = 0.0, None, runner.best(base)
        try:
            repaired = runner.improve(changed, start, effort)
        except NoPlanError as error:
            failure = error
        if not (failure or runner.should_stop()):
            with suppress(NoPlanError):
                luck = abs(cost(base, runner.improve(base, repaired, effort)) - cost(base, earlier))
        if runner.should_stop():  # half a round would favour one side
            return
        before, after = runner.best(base), runner.best(changed)
        assert before
        if after:
            differences.append(cost(changed, after) - cost(base, before))
            luck = max(luck, max(differences) - min(differences))
            yield Repair(before, after, number == len(rounds), luck)
        elif failure and number == len(rounds):
            yield Repair(before, None, True, luck, failure.headline, tuple(failure.causes))
        start = before
