"""The crossover and mutation rates."""

from collections.abc import Sequence

from mmirp_app.charts.live.curves import Clock, Option, curves, line
from mmirp_core.plotting.style import CROSSOVER, MUTATION
from mmirp_core.store.records import CurvePoint


def rates_option(points: Sequence[CurvePoint], clock: Clock) -> Option:
    lines = [
        line(points, clock, "crossover_rate", "Crossover", CROSSOVER),
        line(points, clock, "mutation_rate", "Mutation", MUTATION),
    ]
    return curves("Crossover and mutation rates", lines, clock, "Rate", min=0, max=1, interval=0.25)
