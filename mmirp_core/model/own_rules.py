"""What a least-shortage copy keeps of the instance that it was made from."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from pydantic import with_config

from mmirp_core.model.order import Order
from mmirp_core.model.schema import NO_EXTRAS, Amount, Count, Id, Record, Text

if TYPE_CHECKING:
    from mmirp_core.model.fields import Customer

NAME_SUFFIX = " (least shortage)"
COSTS_SET_ASIDE = "The stated shortage costs are set aside: all unmet weight counts alike."
OF_VISITS = ("must_visit", "visit_every", "min_delivery")  # the rules that it may drop
# Earlier releases began the copy's description so, and kept the costs in each customer.
FORMER_MARK = "Least shortage: the shortage and low stock costs only rank plans, and are not money."
FORMER_FIELDS = {"stated_shortage_cost": "shortage_cost", "stated_low_stock_cost": "low_stock_cost"}


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class OwnRules:
    """A customer's rules, as far as the copy differs."""

    shortage_cost: dict[str, Amount] = field(default_factory=dict)
    low_stock_cost: dict[str, Amount] = field(default_factory=dict)
    min_delivery: Amount | None = None
    visit_every: Count | None = None
    must_visit: tuple[Count, ...] = ()  # the dropped ones
    orders: tuple[Order, ...] = ()  # the missed ones

    @classmethod
    def between(cls, own: "Customer", relaxed: "Customer") -> "OwnRules":
        return cls(
            shortage_cost=own.shortage_cost,
            low_stock_cost=own.low_stock_cost,
            min_delivery=None if own.min_delivery == relaxed.min_delivery else own.min_delivery,
            visit_every=None if own.visit_every == relaxed.visit_every else own.visit_every,
            must_visit=tuple(t for t in own.must_visit if t not in relaxed.must_visit),
            orders=tuple(each for each in own.orders or () if each not in (relaxed.orders or ())),
        )

    def restored(self, relaxed: "Customer", periods: int, products: Container[str]) -> "Customer":
        """The copy may have gained visits, or lost periods and products, since it was made."""
        visits = {*relaxed.must_visit, *(t for t in self.must_visit if t <= periods)}
        return replace(
            relaxed,
            shortage_cost={p: cost for p, cost in self.shortage_cost.items() if p in products},
            low_stock_cost={p: cost for p, cost in self.low_stock_cost.items() if p in products},
            min_delivery=self.min_delivery or relaxed.min_delivery,
            visit_every=self.visit_every or relaxed.visit_every,
            must_visit=tuple(sorted(visits)) if self.must_visit else relaxed.must_visit,
            orders=(*self.orders, *(relaxed.orders or ())) if self.orders else relaxed.orders,
        )


@with_config(NO_EXTRAS)
@dataclass(frozen=True, kw_only=True)
class LeastShortage:
    own_rules: dict[Id, OwnRules] = field(default_factory=dict)  # by customer
    notes: tuple[Text, ...] = ()  # what was relaxed, and why
    lost_rules: tuple[Text, ...] = ()  # an earlier release dropped these, and kept only the words


def upgraded(body: Record) -> Record:
    """An instance's JSON form as it is written today, if an earlier release wrote it."""
    customers, description = body.get("customers"), str(body.get("description"))
    if not isinstance(customers, list) or not all(isinstance(c, Mapping) for c in customers):
        return body  # the schema words the fault
    own_rules = {
        str(customer.get("id")): costs
        for customer in customers
        if (costs := {new: customer[old] for old, new in FORMER_FIELDS.items() if old in customer})
    }
    if own_rules:
        kept = [{name: v for name, v in c.items() if name not in FORMER_FIELDS} for c in customers]
        body = body | {"customers": kept}
    marked = description.startswith(FORMER_MARK) and any(c.get("shortage_cost") for c in customers)
    if "least_shortage" in body or not (marked or own_rules):
        return body
    said = [line[2:] for line in description.splitlines() if marked and line.startswith("* ")]
    notes = [line for line in said if own_rules and line == COSTS_SET_ASIDE]
    lost = [line for line in said if line not in notes]
    record = {"own_rules": own_rules, "notes": notes, "lost_rules": lost}
    return body | {"least_shortage": record} | ({"description": ""} if marked else {})
