"""A full plan if one is found, and otherwise the plan that leaves the least weight unmet."""

from collections.abc import Callable
from dataclasses import replace

from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.no_plan import NoPlanError
from mmirp_core.model.plan import Plan
from mmirp_core.model.rules import rule_set
from mmirp_core.model.shortage import VISIT_RULES, allowing_shortage, without_missed_orders
from mmirp_core.solvers.search import Progress, Result, Search
from mmirp_core.solvers.settings import Settings, methods_for, unsupported_rules

SHORTAGE_RULES = rule_set("shortage_cost low_stock_cost")
GIVE_UP_SHARE = 0.4  # of the time left, for a search that has no valid plan and is not the last
LEAST_SECONDS = 0.2


def least_shortage(asked: Search, run: Callable[[Search], Result]) -> Result:
    """Each search gives up more than the one before, and starts from its closest plan."""
    _check_method(asked.instance, asked.settings)
    instance, start, spent = asked.instance, asked.start, 0.0
    looser = [True, False] if instance.rules & VISIT_RULES else [True]  # whether to keep visits
    while True:
        search = _after(asked, spent, instance, start)
        if looser:
            search.give_up_share = GIVE_UP_SHARE
        try:
            result = run(search)
        except NoPlanError as error:
            if not looser or asked.stop_requested():
                raise
            start, spent = error.closest or start, spent + search.seconds
            instance = allowing_shortage(asked.instance, keep_visits=looser.pop(0))
        else:
            return _for(asked.instance, replace(result, seconds=spent + result.seconds))


def _check_method(instance: Instance, settings: Settings) -> None:
    if unsupported_rules(SHORTAGE_RULES, settings.method, settings.params):
        able = methods_for(instance.rules | SHORTAGE_RULES)
        method = settings.method
        who = "the paper's formulation" if method in able else f"the method {method}"
        remedy = f"Use the method {' or '.join(able)}" if able else "No method can"
        raise InputError(f"{who} cannot plan a shortage (shortage_cost). {remedy}")


def _after(asked: Search, spent: float, instance: Instance, start: Plan | None) -> Search:
    """A search with the time that is left, whose reports carry on the clock."""
    limit, report = asked.settings.time_limit, asked.on_progress

    def carry_on(progress: Progress) -> None:
        done = min(spent / limit, 1) if limit else 0
        fraction = done + (1 - done) * progress.fraction
        if report:
            report(replace(progress, seconds=spent + progress.seconds, fraction=fraction))

    settings = replace(asked.settings, time_limit=limit and max(limit - spent, LEAST_SECONDS))
    return Search(instance, settings, start, carry_on if report else None, asked.should_stop)


def _for(original: Instance, result: Result) -> Result:
    """As a plan of the original instance, if it keeps all of its rules after all."""
    if result.instance is original:
        return result
    evaluation = evaluate(original, result.plan)
    if not evaluation.valid or original.least_shortage:
        copy = without_missed_orders(result.instance, evaluation.delivered)
        return replace(result, instance=copy, evaluation=evaluate(copy, result.plan))
    if "shortage_cost" in original.rules:  # what was proved at other prices does not hold
        reason = "completed" if result.stop_reason == "optimal" else result.stop_reason
        result = replace(result, lower_bound=result.lower_bound and 0.0, stop_reason=reason)
    return replace(result, instance=original, evaluation=evaluation)
