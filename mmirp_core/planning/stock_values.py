"""What stock is worth to a customer who can be visited again, by dynamic programming.

Each customer is taken alone, with a price on a visit in each period. They share only the fleet's
room, which gets a price of its own wherever it would not suffice. Arrays are by customer (S),
period (T) and level of stock (LEVELS, evenly from empty to full).
"""

from typing import NamedTuple

import numpy as np
from scipy.fft import irfft, rfft

from mmirp_core.model.arrays import Floats
from mmirp_core.planning.risk.spread import expected_excess

LEVELS = 96
ROUNDS = 20  # in which the prices of room settle


class Tanks(NamedTuple):
    levels: Floats  # S, LEVELS: in units
    stock: Floats  # S: this morning
    weight: Floats  # S: of a unit
    mean: Floats  # S, T
    spread: Floats  # S, T
    floor: Floats  # S, T
    holding: Floats  # S: these three are costs for a unit
    lost: Floats
    low: Floats
    saving: Floats  # S, T: of holding cost at the depot, for a unit that leaves it then
    visit: Floats  # S, T: its price; infinite where none can be made
    later: Floats  # S, LEVELS: what ending at each level leaves to be paid


def cost_of_levels(tanks: Tanks, room: Floats) -> Floats:
    """S, LEVELS: the expected cost from today on, by the level after today's delivery.

    `room` is the weight that the trips of each period have for these customers.
    """
    model, prices = _Model(tanks), np.zeros(len(room))
    usual = np.median(tanks.visit[np.isfinite(tanks.visit)].tolist() or [0])
    steps = np.full(len(room), 0.1 * usual / np.median(tanks.levels[:, -1] * tanks.weight))
    before = np.zeros(len(room))
    for _ in range(ROUNDS):
        costs, targets = model.best(prices)
        wish = np.where(model.loads(targets) > room, 1.0, -1.0 * (prices > 0))
        if not wish.any():
            break
        steps *= np.where(wish * before < 0, 0.5, np.where(wish * before > 0, 1.2, 1))
        prices, before = np.maximum(prices + wish * steps, 0), wish
    return costs


class _Model:
    def __init__(self, tanks: Tanks) -> None:
        self.tanks, levels = tanks, tanks.levels[:, None]
        gap = levels[..., 1:2]
        mean, spread = tanks.mean[..., None], np.maximum(tanks.spread[..., None], 1e-9)

        def lacking(level: Floats) -> Floats:
            return spread * expected_excess((level - mean) / spread)

        short = lacking(gap * np.arange(LEVELS + 1))
        # Demand between two levels is shared out between them, which keeps its mean.
        above = (short[..., :-1] - short[..., 1:]) / gap
        self.demand = rfft(-np.diff(above, prepend=1), 2 * LEVELS)
        short = short[..., :-1]
        holding, lost, low = (
            each[:, None, None] for each in (tanks.holding, tanks.lost, tanks.low)
        )
        self.period_cost = holding * (levels - mean + short) + lost * short
        if tanks.low.any():
            self.period_cost += low * (lacking(levels - tanks.floor[..., None]) - short)

    def best(self, prices: Floats) -> tuple[Floats, list[np.ndarray]]:
        """Today's cost by level, and for each period the level to which each level is filled."""
        tanks, own = self.tanks, np.arange(LEVELS)
        value, targets = tanks.later, []
        for t in reversed(range(len(prices))):
            later = irfft(rfft(value - value[:, :1], 2 * LEVELS) * self.demand[:, t])[:, :LEVELS]
            costs = self.period_cost[:, t] + later + value[:, :1]
            loading = (prices[t] * tanks.weight - tanks.saving[:, t])[:, None] * tanks.levels
            filled = (costs + loading)[:, ::-1]
            cheapest = np.minimum.accumulate(filled, axis=1)
            where = np.maximum.accumulate(np.where(filled <= cheapest, own, 0), axis=1)
            visited = cheapest[:, ::-1] - loading + tanks.visit[:, t, None]
            targets.append(np.where(visited < costs, LEVELS - 1 - where[:, ::-1], own))
            value = np.minimum(visited, costs)
        return costs - tanks.saving[:, :1] * tanks.levels, targets[::-1]

    def loads(self, targets: list[np.ndarray]) -> Floats:
        """T: the expected weight delivered."""
        tanks, own = self.tanks, np.arange(LEVELS)
        gap, rows = tanks.levels[:, 1:2], LEVELS * np.arange(len(tanks.stock))[:, None]
        probability, loads = np.maximum(1 - abs(own - tanks.stock[:, None] / gap), 0), []
        for t, target in enumerate(targets):
            loads.append((probability * (target - own) * gap * tanks.weight[:, None]).sum())
            filled = np.bincount((rows + target).ravel(), probability.ravel(), probability.size)
            spectrum = (
                rfft(filled.reshape(probability.shape), 2 * LEVELS) * self.demand[:, t].conj()
            )
            probability = irfft(spectrum)[:, :LEVELS]
            probability[:, 0] = 1 - probability[:, 1:].sum(axis=1)
        return np.array(loads)
