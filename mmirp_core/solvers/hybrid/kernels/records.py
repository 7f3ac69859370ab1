"""The kernels' data, with shapes for N customers, T periods, P products, K vehicles and D depots.

A slot is a trip that could be made: each period has L, one for each trip of each vehicle, and
slot r = t × L + l. Nodes 0 to N − 1 are customers and node N + l is the depot as slot l sees it,
so that each trip is a ring. Quantities are weights, not units, and cumulative: index t holds what
arrived before period t. An array that serves a rule has no rows where that rule is not used.
"""

from typing import Any, NamedTuple

import numpy as np

Array = Any  # mypy cannot follow record arrays
NONE = -1
EPS = 1e-8  # well inside the evaluator's tolerance
INF = np.inf
NEVER = 1e9  # an hour after every limit; infinity would spoil the clock's sums

# Rules that may be broken for a price while searching. OVERTIME covers windows, range, access and
# missing roads; SUPPLY is a depot's shortfall; MISFIT is compartments, volume and least drops.
OVERLOAD, OVERTIME, SUPPLY, MISFIT = range(4)
Measures = tuple[float, float, float, float, float]  # the cost, then those four


def _record(**fields: str) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


CUSTOMER = _record(
    service_hours="f8",
    opens="f8",
    closes="f8",
    lost_price="f8",  # typical, of a unit of weight; infinite if no product may run out
    takes="f8",  # weight, to tell large customers from small ones
    ripeness="f8",  # with `levels`: what a first visit saves, over what a visit usually costs
    has_least="?",  # whether it has a least delivery in some period
)
DAY = _record(
    least="f8",  # weight that must have arrived before the period, if nothing is to be lacking
    held="f8",  # cost of having `least` delivered, for one period
    most="f8",  # weight that may have arrived by the period
    unserved="f8",  # cost of no visit before the period; infinite if that breaks a rule
    least_delivery="f8",  # for a will-call customer, its open order
    due="i4",  # after a visit in the period before, the latest for the next, by the visit rules
    reach="i4",  # after a visit in this period, the latest for the next, by all rules
    closed="?",
)
SHORTAGE = _record(  # for a unit of weight
    lost="f8",  # infinite if the product may not run out
    low="f8",
    holding="f8",  # the customer's own
)
LEVEL = _record(  # of closing stock
    weight="f8",  # that has arrived or been lost, when the stock ends at this level
    price="f8",  # of each unit of weight below it
    worth="f8",  # of a unit just below it: its price and those of the higher levels
)
SLOT = _record(
    capacity="f8",
    fixed_cost="f8",
    cost_per_distance="f8",
    shift_cost="f8",
    cost_per_hour="f8",
    hours_per_distance="f8",  # or 1, where `duration` holds hours
    max_hours="f8",
    max_distance="f8",
    hours_beyond_range="f8",  # the overtime that a unit of distance beyond it counts as
    starts="f8",
    ends="f8",
    reload_hours="f8",
    break_hours="f8",
    break_from="f8",
    break_to="f8",
    volume_capacity="f8",
    period="u4",
    node="u4",
    site="u4",  # its depot's row in the matrices: N + depot
    vehicle="u4",
    first="u4",  # the first slot of the vehicle's shift
    trips="u4",  # the slots in that shift
    kind="u4",  # the same for slots that a trip could change between to no effect
    available="?",
)


class Problem(NamedTuple):
    distance: Array  # N + D, N + D; row = from
    distance_to: Array  # the same with row = to
    neighbours: Array  # N, at most 100: nearest first, starting with the customer itself
    customers: Array  # N of CUSTOMER
    days: Array  # N, T + 1 of DAY
    need: Array  # N, T + 1, P
    mix: Array  # N, P: each product's share of the weight that the customer takes
    rate: Array  # N, P: cost of holding a unit of weight for a period, less the supplier's
    by_rate: Array  # N, P: products, cheapest to hold first
    grain: Array  # P: the weight of one unit, or 0 if the product is divisible
    slots: Array  # T × L of SLOT
    supply: Array  # T, P: most shipped by then, for one supplier who can run short
    ceiling: Array  # N, T, P: most that may have arrived or been lost by then, for tanks
    levels: Array  # N, P, a few of LEVEL, rising: the prices of closing stock; needs `ceiling`
    shortage: Array  # N, P of SHORTAGE; this and the next three are for products that may run out
    by_worth: Array  # N, P: products, dearest to lose first
    used: Array  # N, T, P: demand by the period's end, less opening stock
    floor: Array  # N, T, P: the stock below which `low` is paid
    duration: Array  # as `distance`, negative for no road; with rows, every shift gets a clock
    spans: Array  # N, a few, 2: opening hours; with rows, a shift chooses its spans and its break
    allowed: Array  # N, K
    bulk: Array  # P: volume for a unit of weight; with rows, every trip's cargo is counted
    compartments: Array  # K, the most compartments: sizes, largest first, then zeros
    depot_supply: Array  # D, T, P: as `supply`, where there are several depots or lost demand
    depot_rate: Array  # D, P: cost of holding a unit of weight there, beyond what `rate` counts
    on_delivery: bool
    barred_hours: float  # what a missing road or a barred vehicle counts as, in lateness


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
    overtime="f8",  # by the clock; a shift's is kept with its first slot
    hours="f8",  # of the shift, likewise
    misfit="f8",
    stops="i4",
    untimed="?",  # its route changed since `overtime` was worked out
    unchecked="?",  # its cargo changed since `misfit` was
)
HOLDING, LACKING = range(2)


class State(NamedTuple):
    visits: Array  # N + L, T of VISIT
    trips: Array  # T × L of TRIP
    arrived: Array  # N, T + 1, P + 1; the last entry is the sum over products
    totals: Array  # 2: holding, shortage and later cost, less a constant; what least drops lack
    spare: Array  # 2 × the rows of `supply`, P: supply left; then the same if no one stocked ahead
    lost: Array  # as `arrived`: demand that was not met. Index 0 holds each product's cost instead
    lacking: Array  # N: weight that the customer's visits lack of its least delivery
    cargo: Array  # T × L, P


CONTROL = _record(
    random="u8",
    move="i8",  # the kind of this step
    halt="i8",  # set from outside to end an anneal at once
    now="f8",  # the clock, set from outside; an anneal that `began` then cools within `seconds`
    began="f8",
    seconds="f8",
    forget="?",  # whether an anneal forgets, half way, the best state so far
    lenient="f8",  # the share of the anneal in which overtime is cheap
    whole="?",  # whether quantities are kept to whole units
    pending="i8",  # this and the next four count the entries of the lists in Work
    touched="i8",
    restocked="i8",
    ahead="i8",
    focus="i8",
    price_share="f8",  # how far re-planning trusts the trips' prices in this step
    give_share="f8",  # and their `give`
    hour_share="f8",  # and of a shift's cost, how much it charges by the hour
    blink="f8",  # chance to overlook a position
    opening_share="f8",  # of an empty trip's cost, that re-planning charges its first customer
    favoured="i8",  # a trip that has `favoured_share` instead, or NONE
    favoured_share="f8",
    tolled="i8",  # the site of a depot whose weight costs `toll` more in this step, or NONE
    toll="f8",
    first_choice="i8",  # which product, by rank, is tried first for an earlier delivery
)
MOVE = _record(earned="f8", effort="f8", favour="f8")
OPTION = _record(cost="f8", room="f8", price="f8", trip="i4", after="i4")
LABEL = _record(
    cost="f8",
    before="f8",  # weight that must have arrived before this visit
    most_before="f8",  # and that may have, for this and later visits to make a least delivery
    held="f8",  # cost of having `before` delivered, for one period
    weight="f8",  # delivered by this visit
    fill="f8",  # and on top of that, for the closing stock
    price="f8",
    trip="i4",
    after="i4",  # the node that it follows, or NONE for a visit that stays where it is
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
WAY = _record(  # through the first stops of a shift: a stretch, and what it did about the break
    hours="f8",
    late="f8",
    earliest="f8",
    latest="f8",
    break_after="i8",  # a customer, or NO_BREAK_YET or NO_BREAK_NEEDED
)
NO_BREAK_YET, NO_BREAK_NEEDED = -1, -2
MOST_WAYS = 8


class Work(NamedTuple):
    """Scratch space, so that kernels allocate nothing."""

    control: Array  # 1 of CONTROL
    penalty: Array  # 4: the price of a unit of OVERLOAD, OVERTIME, SUPPLY and MISFIT
    moves: Array  # of MOVE, one for each kind of step
    pending: Array  # N: customers waiting to be re-planned
    restocked: Array  # N: customers whose quantities changed since the last checkpoint
    ahead: Array  # N + L: nodes that changed since the best state was saved
    marks: Array  # 3, N + L: whether a node is in those three lists
    touched: Array  # (N + L) × T, 2: node and period of visits changed since the last checkpoint
    focus: Array  # N: customers around which steps are made
    room: Array  # T × L: estimate of the weight that a trip can still take
    bias: Array  # T: added to the cost of a visit when re-planning
    loose: Array  # T: whether re-planning may change the period's visit
    places: Array  # L of OPTION, one for each slot of a period
    options: Array  # L of OPTION: those worth trying
    labels: Array  # T + 1, MOST_LABELS of LABEL
    label_counts: Array  # T + 1
    nodes: Array  # T × L of NODE
    reached: Array  # T × L
    stops: Array  # 3, N + 2: trips written out in order
    cuts: Array  # 2, N + 1: what it adds to a trade to give up so many of those stops
    clock: Array  # N + L, T, 2, 4: the stretch of its shift up to a node, and the one from it on
    calls: Array  # as many rows as `spans`, 4: each stop's stretch, in the shift being timed
    rested: Array  # T × L: whether a shift's entries in `clock` hold a break
    ways: Array  # 2, MOST_WAYS of WAY: before a stop and after it
    clocked: Array  # T × L: STALE, FRESH or THIS_STEP, for a shift's entries in `clock`
    cargo: Array  # T × L, P: estimate, as `room` is
    by_product: Array  # 4, P: rows for `cargo.py`
    filling: Array  # the most compartments + 1, 2: the search for a filling, by depth
    depot_left: Array  # as `depot_supply`


PENDING, RESTOCKED, AHEAD = range(3)
STALE, FRESH, THIS_STEP = range(3)
MOST_LABELS = 6
