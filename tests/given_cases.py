"""Cases with the figures that a test gives them, in place of a search's."""

from dataclasses import replace

from mmirp_core import Case, Effort, Scenario, Sweep, SweepDesign, parse_axis, parse_scenario
from mmirp_core.cases.case import Findings
from mmirp_core.cases.outcome import Figures, LongRun, Outcome, Shortfall
from tests.support import mill

FIRM = mill(currency="€", weight_unit="kg")
WEEKS = LongRun(per="a week", periods=7, weeks=10, noise=50)


def outcome(name, total, weekly=True):
    """With no total, it cannot keep up."""
    figures = Figures(total or 3000, transport=total or 3000, delivered=100_004)
    if total is None:
        lacking = Shortfall(6123, ("Mill",), (), figures, "a week")
        return Outcome(name, "short", shortfall=lacking, long_run=WEEKS)
    return Outcome(name, "plan", figures, seed_costs=[total], long_run=WEEKS if weekly else None)


def case(name, total, changes="", weekly=True):
    scenario = Scenario(name, parse_scenario(changes).changes if changes else ())
    return replace(Case.of(FIRM, scenario), outcome=outcome(name, total, weekly))


def short(name):
    return case(name, None)


def sweep(axes, totals):
    design = SweepDesign(tuple(map(parse_axis, axes)), Effort.of())
    done = Findings(searched={1: design.effort})
    points = zip(design.cases(FIRM), totals, strict=True)
    return Sweep(
        design, [replace(c, outcome=outcome(c.scenario.name, n), findings=done) for c, n in points]
    )
