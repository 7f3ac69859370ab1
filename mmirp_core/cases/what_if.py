"""Scenarios and sweeps in one call each. Nothing is stored unless a folder is given."""

from collections.abc import Callable, Iterable
from contextlib import closing

from mmirp_core.cases.batch.runner import open_pool
from mmirp_core.cases.case import Case
from mmirp_core.cases.choosing import best_choices, cases_for
from mmirp_core.cases.effort import Effort, usual_seconds
from mmirp_core.cases.folder import CaseFolder
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.cases.scenarios.scenario import BASE, Scenario
from mmirp_core.cases.sweeps.design import SweepDesign
from mmirp_core.cases.sweeps.sweep import Sweep
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan


def solve_scenarios(
    base: Instance,
    scenarios: Iterable[Scenario],
    effort: Effort | None = None,
    *,
    start: Plan | None = None,
    workers: int | None = None,
    should_stop: Callable[[], bool] = lambda: False,
) -> list[Case]:
    """The base, then each scenario, with its outcome and best plan. `start` is the base's."""
    effort = effort or Effort.of(usual_seconds(base) if base.goes_on else None)
    runner = CaseRunner(base, workers=workers, should_stop=should_stop)
    cases = [case for each in (BASE, *scenarios) for case in cases_for(base, each)]
    runner.ask(cases, effort, start)
    runner.work()
    return best_choices(runner.cases())


def solve_sweep(
    base: Instance,
    design: SweepDesign,
    *,
    folder: CaseFolder | None = None,
    processes: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[Sweep], object] = lambda sweep: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Sweep:
    """Its `outcomes()` has each point. They run in local processes, or on Dask at `scheduler`."""
    design.check(base)
    blank = Sweep(design, design.cases(base))
    with closing(open_pool(processes, scheduler)) as pool:
        runner = CaseRunner(
            base, folder, partners=blank.partners(), pool=pool, should_stop=should_stop
        )
        runner.ask(
            blank.tried, design.effort, Plan.from_dict(design.start) if design.start else None
        )
        runner.work(lambda: on_progress(Sweep(design, runner.cases())))
    return Sweep(design, runner.cases())
