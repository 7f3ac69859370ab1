"""What a valid plan gives up: demand, and in a least shortage the user's own rules too."""

from dataclasses import dataclass

import numpy as np

from mmirp_core.model.arrays import Floats
from mmirp_core.model.evaluation import Evaluation
from mmirp_core.model.instance import Instance
from mmirp_core.model.limits import TOLERANCE
from mmirp_core.model.orders import order_book
from mmirp_core.model.own_rules import OF_VISITS
from mmirp_core.model.violations import Violation, order_violations, visit_violations


@dataclass(frozen=True)
class GivenUp:
    """False if the plan gives up nothing. Customers are ids, in the instance's order."""

    unmet_weight: float
    run_out: tuple[str, ...]
    low: tuple[str, ...]  # below a safety or closing stock
    dropped: tuple[str, ...]  # a sentence for each visit or least delivery that is not kept
    missed_orders: tuple[str, ...] = ()  # and for each order that is not met

    def __bool__(self) -> bool:
        return bool(self.run_out or self.low or self.dropped or self.missed_orders)

    @property
    def status(self) -> str:
        """Of a valid plan, as its files state it."""
        parts = {
            "some demand is not met": self.run_out,
            "some orders are not met": self.missed_orders,
            "some stock is below its safety level": self.low,
            "some visits or least deliveries are dropped": self.dropped,
        }
        said = "; ".join(words for words, found in parts.items() if found)
        return f"SHORT: {said}" if said else "Valid"


def given_up(instance: Instance, evaluation: Evaluation) -> GivenUp:
    def customers(units: Floats) -> tuple[str, ...]:
        short = np.flatnonzero((units > TOLERANCE).any(axis=(1, 2)))
        return tuple(instance.customers[i].id for i in short)

    missed = _missed_orders(instance, evaluation)
    return GivenUp(
        unmet_weight=float((evaluation.unmet @ instance.arrays.weight).sum())
        + sum(each.size for each in missed),
        run_out=customers(evaluation.unmet),
        low=customers(below_floor(instance, evaluation)),
        dropped=_dropped(instance, evaluation),
        missed_orders=tuple(f"{each.worded(instance)}." for each in missed),
    )


def runs_short(instance: Instance, evaluation: Evaluation) -> bool:
    """Whether some customer runs out, or goes without its order."""
    return bool((lost_units(instance, evaluation) > TOLERANCE).any())


def lost_units(instance: Instance, evaluation: Evaluation) -> Floats:
    """N, T, P: the demand that is not met, and each missed order in its last period."""
    lost, data = evaluation.unmet.copy(), instance.original.arrays
    for each in order_book(instance, evaluation.delivered):
        if each.status == "missed":
            at = data.customer_index[each.customer], each.order.by - 1
            lost[at] = data.outflow[at]
    return lost


def below_floor(instance: Instance, evaluation: Evaluation) -> Floats:
    """N, T, P: the units lacking in a least shortage. Elsewhere they are priced, or not valid."""
    lacking = np.maximum(instance.arrays.floor - evaluation.stock, 0)
    return lacking * bool(instance.least_shortage)


def _missed_orders(instance: Instance, evaluation: Evaluation) -> list[Violation]:
    if not instance.least_shortage:
        return []
    visits = evaluation.visited.astype(np.int64)
    return list(order_violations(instance.original, visits, evaluation.delivered))


def _dropped(instance: Instance, evaluation: Evaluation) -> tuple[str, ...]:
    if not (record := instance.least_shortage):
        return ()
    visits = evaluation.visited.astype(np.int64)
    broken = visit_violations(instance.original, visits, evaluation.delivered)
    by_period = sorted((v for v in broken if v.rule in OF_VISITS), key=lambda v: v.period)
    return *(f"{each.worded(instance)}." for each in by_period), *record.lost_rules
