"""The what-if report's charts, as plain figures for its template to draw."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mmirp_core import Case, Instance
from mmirp_core.cases.comparison import stacked_costs
from mmirp_core.cases.outcome import Figures
from mmirp_core.plotting.geometry import site_map
from mmirp_core.plotting.style import ACCENT, CASE_COSTS, LIMIT

WIDTH, HEIGHT, MARGIN = 340, 190, 20


class Mark(NamedTuple):
    """One case in one chart."""

    value: float | None
    text: str
    keeps_up: bool


class Chart(NamedTuple):
    title: str
    marks: list[Mark]

    @property
    def ends(self) -> list[Mark]:
        """The lowest and the highest of the cases that keep up."""
        known = sorted(mark for mark in self.marks if mark.keeps_up and mark.value is not None)
        return known[:1] + known[-1:]

    def share(self, value: float) -> float:
        """Of the way from the lowest to the highest."""
        low, high = (mark.value or 0 for mark in self.ends)
        return (value - low) / (high - low) if high > low else 0.5

    def length(self, value: float) -> float:
        """Of a bar from 0, in percent of the longest."""
        return round(100 * value / (max(mark.value or 0 for mark in self.marks) or 1), 2)

    def dots(self, across: Sequence[float]) -> list[tuple[float, float, str]]:
        """The x, y and colour of each case on a curve. One that falls short is above the rest."""
        xs = np.interp(across, [across[0], across[-1]], [3 * MARGIN, WIDTH - MARGIN]).round(1)
        return [
            (x, round(150 - 120 * self.share(mark.value), 1), ACCENT)
            if mark.keeps_up and mark.value is not None
            else (x, 12, LIMIT)
            for x, mark in zip(xs.tolist(), self.marks, strict=True)
        ]


def cost_parts(figures: Figures | None) -> list[tuple[str, str, float]]:
    """The name, colour and amount of each."""
    return [(name, CASE_COSTS[name], part) for name, part in stacked_costs(figures).items()]


def depot_map(base: Instance, cases: Sequence[Case]) -> dict[str, list[tuple[Any, ...]]]:
    """The customers, today's depots and the cases' new ones. Empty if there is no new one."""
    sites = site_map(base)
    today = {(sites.x[n], sites.y[n]): base.sites[n].id for n in base.arrays.depot_site}
    new: dict[tuple[Any, Any], str] = {}
    for case in cases if sites.kind != "inferred" else ():
        if (own := site_map(case.variant.instance)).kind == sites.kind:
            for n in case.variant.instance.arrays.depot_site:
                if (place := (own.x[n], own.y[n])) not in today:
                    new.setdefault(place, case.scenario.name)
    if not new:
        return {}
    points = np.vstack([sites.corners, list(new)])
    middle, box = (points.min(axis=0) + points.max(axis=0)) / 2, np.array([WIDTH, 1.4 * HEIGHT])
    per_pixel = (np.ptp(points, axis=0) / (box - 2 * MARGIN)).max() or 1
    customers = dict.fromkeys(zip(sites.x, sites.y, strict=True), "")
    return {
        kind: [
            (*((np.array(at) - middle) * [1, -1] / per_pixel + box / 2).round(1).tolist(), name)
            for at, name in places.items()
        ]
        for kind, places in {"customers": customers, "today": today, "new": new}.items()
    }
