"""Required and forbidden visits, and their price."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from mmirp_core.cases.case import Case
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.pricing import Pair, refined
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.periods import period_titles
from mmirp_core.model.plan import Plan
from mmirp_core.model.wording import quoted

Rule = Literal["require", "forbid"]
Cell = tuple[int, int]  # customer and period, from 0


@dataclass(frozen=True)
class Overrule:
    customer: str
    period: int  # from 1
    rule: Rule

    def cell(self, instance: Instance) -> Cell:
        i = instance.arrays.customer_index.get(self.customer)
        if i is None or not 1 <= self.period <= instance.periods:
            raise InputError(
                f"there is no visit to {quoted(self.customer)} in period {self.period}"
            )
        return i, self.period - 1

    def worded(self, instance: Instance) -> str:
        kind = "Required" if self.rule == "require" else "Forbidden"
        return f"{kind}: {self.customer}, {period_titles(instance)[self.cell(instance)[1]]}"


def changed(
    instance: Instance, overrules: Sequence[Overrule], changes: Mapping[Cell, Rule | None]
) -> tuple[Overrule, ...]:
    """None lifts an overrule. The instance's own `closed` and `must_visit` cannot be overruled."""
    data = instance.arrays
    rules = {each.cell(instance): each.rule for each in overrules} | dict(changes)
    for (i, t), rule in changes.items():  # an order comes once, and only in its own periods
        if rule == "require" and data.will_call[i]:
            orders = instance.customers[i].orders or ()
            days = next((range(o.from_ - 1, o.by) for o in orders if o.from_ <= t + 1 <= o.by), ())
            rules |= {(i, u): None for u in days if rules.get((i, u)) == "require"}
            rules[i, t] = rule if days else None
    return tuple(
        Overrule(instance.customers[i].id, t + 1, rule)
        for (i, t), rule in sorted(rules.items())
        if rule and not (data.closed[i, t] or data.must_visit[i, t])
    )


def overruled(instance: Instance, overrules: Sequence[Overrule]) -> Instance:
    """A forbidden visit is a closed period, a required one `must_visit` or an order's day."""
    customers = list(instance.customers)
    for each in overrules:
        i, _ = each.cell(instance)
        if each.rule == "require" and (orders := customers[i].orders) is not None:
            day = each.period
            pinned = (
                dataclasses.replace(o, from_=day, by=day) if o.from_ <= day <= o.by else o
                for o in orders
            )
            customers[i] = dataclasses.replace(customers[i], orders=tuple(pinned))
            continue
        field = "must_visit" if each.rule == "require" else "closed"
        periods = tuple(sorted({*getattr(customers[i], field), each.period}))
        customers[i] = dataclasses.replace(customers[i], **{field: periods})  # type: ignore[arg-type]
    name = f"{instance.title[:1900]}, overruled"
    return dataclasses.replace(instance, name=name, customers=tuple(customers))


def price(
    runner: CaseRunner,
    instance: Instance,
    overrules: Sequence[Overrule],
    known: Sequence[Plan],
    effort: Effort,
) -> Iterator[Pair]:
    """The best plans without and with the overrules, after each search. Raises NoPlanError.

    `known` holds plans of the instance. The first is repaired if none keeps the overrules.
    """
    free, ruled = Case.of(instance), Case.of(overruled(instance, overrules))
    runner.admit([free, ruled])
    runner.offer(*known)
    runner.improve(ruled, runner.best(ruled) or known[0], effort)
    yield from refined(runner, free, ruled, effort)
