"""A plan repaired after a change, and the plan without the change that it is fair to hold it to.

A repair is a search, and may gain in ways that have nothing to do with the change. So the base is
searched for as long again, from the repaired plan, and then each side tries the other's plans.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from mmirp_core.cases.effort import Effort
from mmirp_core.cases.plan_pool import PlanPool
from mmirp_core.cases.pricing import Searcher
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
    base: Instance,
    changed: Instance,
    known: Sequence[Plan],
    rounds: Sequence[Effort],
    should_stop: Callable[[], bool] = lambda: False,
) -> Iterator[Repair]:
    """How it stands after each round. The first of `known` is repaired, and one suits the base."""
    pool, start = PlanPool({"before": base, "after": changed}), known[0]

    def share(*plans: Plan) -> Plan:
        for plan in plans:
            pool.offer("before", plan)
            pool.offer("after", plan)
        pool.trade()
        return pool.held["before"].plan

    share(*known)
    differences: list[float] = []
    for number, effort in enumerate(rounds, 1):
        search, failure = Searcher(effort, should_stop, count=2 * number), None
        try:
            found = [search(changed, start)]
        except NoPlanError as error:
            found, failure = [], error
        luck = 0.0
        if found and not should_stop():
            with suppress(NoPlanError):
                found.append(search(base, found[0]))
                luck = abs(evaluate(base, found[1]).with_later.total - pool.cost("before"))
        if should_stop():  # half a round would favour one side
            return
        start = before = share(*found)
        if after := pool.plan("after"):
            differences.append(pool.cost("after") - pool.cost("before"))
            luck = max(luck, max(differences) - min(differences))
            yield Repair(before, after, number == len(rounds), luck)
        elif failure and number == len(rounds):
            yield Repair(before, None, True, luck, failure.headline, tuple(failure.causes))
