"""Proofs that an instance has no plan, in the planner's terms and with what would fix it.

Each check is a necessary condition, so a cause is certain; finding none proves nothing. A check
stands aside for an instance with a rule that it does not list, as its proof might then be false.
"""

from mmirp_core.model.causes import (
    assumed,
    customers,
    depots,
    fleet,
    least_delivery,
    loads,
    locks,
    orders,
    tanks,
    visits,
)
from mmirp_core.model.causes.needs import Needs
from mmirp_core.model.instance import Instance
from mmirp_core.model.rules import ALL

_OF_ONE_CUSTOMER = (  # a customer is given the first cause found
    (orders.undeliverable, ALL),
    (tanks.too_small, ALL),
    (customers.beyond_reach, ALL),
    (loads.unloadable_drops, ALL),
    (least_delivery.no_room, ALL),
)
_OF_RULES = ((locks.impossible, ALL), (visits.impossible, ALL), (loads.heavy_units, ALL))
_OF_SUMS = (
    (fleet.too_little_room, ALL),
    (fleet.too_few_hours, ALL),
    (depots.running_dry, ALL),
)


def infeasibility_causes(instance: Instance) -> list[str]:
    """Reasons why no plan can exist. An empty list does not promise that one does."""
    causes = _proofs(instance)
    return causes and causes + assumed.doubts(instance, _proofs)


def _proofs(instance: Instance) -> list[str]:
    needs, causes = Needs(instance), list[str]()
    for rule_check, supported in _OF_RULES:
        if instance.rules <= supported:
            causes += rule_check(needs)
    by_customer: dict[int, str] = {}
    for customer_check, supported in _OF_ONE_CUSTOMER:
        if instance.rules <= supported:
            by_customer = dict(customer_check(needs)) | by_customer
    causes += [by_customer[i] for i in sorted(by_customer)]
    for sum_check, supported in _OF_SUMS:
        if instance.rules <= supported:
            # A customer that cannot be served also distorts the sums over all of them.
            causes += sum_check(needs, distorted=bool(by_customer))
    return causes
