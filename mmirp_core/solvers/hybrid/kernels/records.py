"""The kernels' data, with shapes for N customers, T periods, P products and K vehicles.

Nodes 0 to N − 1 are customers and node N + k is the supplier as vehicle k sees it, so that each
trip is a ring. Trip r = t × K + k is vehicle k's in period t. Quantities are weights, not units,
and cumulative: index t holds what arrived before period t.
"""

from typing import Any, NamedTuple

import numpy as np

Array = Any  # mypy cannot follow record arrays
NONE = -1
EPS = 1e-8  # well inside the evaluator's tolerance
INF = np.inf

OVERLOAD, OVERTIME, SHORTAGE = range(3)  # rules that may be broken for a price while searching


def _record(**fields: str) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


DAY = _record(
    least="f8",  # weight that must have arrived before the period
    held="f8",  # cost of having `least` delivered, for one period
    most="f8",  # weight that may have arrived by the period
    closed="?",
    required="?",
)
SLOT = _record(
    capacity="f8",
    fixed_cost="f8",
    cost_per_distance="f8",
    hours_per_distance="f8",
    max_hours="f8",
    period="u4",
    depot="u4",  # its node
    kind="u4",  # the period's first trip with the same vehicle data
    available="?",
)


class Problem(NamedTuple):
    distance: Array  # N + 1, N + 1, with the supplier last; row = from
    distance_to: Array  # the same with row = to
    neighbours: Array  # N, at most 100: nearest first, starting with the customer itself
    service_hours: Array  # N + 1
    days: Array  # N, T + 1 of DAY
    need: Array  # N, T + 1, P
    rate: Array  # N, P: cost of holding a unit of weight for a period, less the supplier's
    by_rate: Array  # N, P: products, cheapest to hold first
    grain: Array  # P: the weight of one unit, or 0 if the product is divisible
    supply: Array  # T, P: most shipped by then; no rows if the supplier cannot run short
    slots: Array  # T × K of SLOT


VISIT = _record(
    next="u2",
    previous="u2",
    touched="?",  # changed since the last checkpoint
    trip="i4",  # NONE: no visit
    loaded_on="i4",  # the trip that carries its quantity; `trip` runs ahead of it during a step
    leg="f8",  # distance to the next node
    give="f8",  # estimate of the weight that other trips could take over
)
TRIP = _record(
    length="f8",
    service_hours="f8",
    load="f8",
    price="f8",  # of a unit of its capacity: the flow's dual value
    give="f8",  # sum over its visits
    stops="i8",
)


class State(NamedTuple):
    visits: Array  # N + K, T of VISIT
    trips: Array  # T × K of TRIP
    arrived: Array  # N, T + 1, P + 1; the last entry is the sum over products
    spare: Array  # 2 × the rows of `supply`, P: supply left; then the same if no one stocked ahead
    holding: Array  # 1: holding cost, less a constant


CONTROL = _record(
    random="u8",
    halt="i8",  # set from outside to end an anneal at once
    whole="?",  # whether quantities are kept to whole units
    pending="i8",  # this and the next four count the entries of the lists in Work
    touched="i8",
    restocked="i8",
    ahead="i8",
    focus="i8",
    price_share="f8",  # how far re-planning trusts the trips' prices in this step
    give_share="f8",  # and their `give`
    blink="f8",  # chance to overlook a position
    opening_share="f8",  # of an empty trip's cost, that re-planning charges its first customer
    favoured="i8",  # a trip that has `favoured_share` instead, or NONE
    favoured_share="f8",
    first_choice="i8",  # which product, by rank, is tried first for an earlier delivery
)
OPTION = _record(cost="f8", room="f8", price="f8", trip="i4", after="u4")
LABEL = _record(
    cost="f8",
    before="f8",  # weight that must have arrived before this visit
    held="f8",  # cost of having `before` delivered, for one period
    weight="f8",  # delivered by this visit
    price="f8",
    trip="i4",
    after="u4",  # the node that it follows
    next_period="i4",
    next_label="i4",
)
NODE = _record(
    distance="f8",
    most="f8",  # weight that the arc from `parent` can move
    grain="f8",  # of the product that it moves
    parent="i4",
    customer="i4",  # whose quantities the arc shifts
    settled="?",
)


class Work(NamedTuple):
    """Scratch space, so that kernels allocate nothing."""

    control: Array  # 1 of CONTROL
    penalty: Array  # 3: the price of a unit of OVERLOAD, OVERTIME and SHORTAGE
    pending: Array  # N: customers waiting to be re-planned
    restocked: Array  # N: customers whose quantities changed since the last checkpoint
    ahead: Array  # N + K: nodes that changed since the best state was saved
    marks: Array  # 3, N + K: whether a node is in those three lists
    touched: Array  # (N + K) × T, 2: node and period of visits changed since the last checkpoint
    focus: Array  # N: customers around which steps are made
    room: Array  # T × K: estimate of the weight that a trip can still take
    bias: Array  # T: added to the cost of a visit when re-planning
    options: Array  # K of OPTION
    labels: Array  # T + 1, MOST_LABELS of LABEL
    label_counts: Array  # T + 1
    nodes: Array  # T × K of NODE
    reached: Array  # T × K
    stops: Array  # 3, N + 2: trips written out in order


PENDING, RESTOCKED, AHEAD = range(3)
MOST_LABELS = 6
