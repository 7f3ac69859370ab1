"""Scenarios and sweeps in one call each. Nothing is stored."""

from collections.abc import Callable, Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

from mmirp_core.cases.effort import Effort
from mmirp_core.cases.scenarios.results import Case
from mmirp_core.cases.scenarios.runner import ScenarioRunner
from mmirp_core.cases.scenarios.scenario import BASE, Scenario
from mmirp_core.cases.sweeps import folder
from mmirp_core.cases.sweeps.design import SweepDesign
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
    listed = list(scenarios)
    runner = ScenarioRunner(base, should_stop=should_stop, workers=workers)
    runner.ask(listed, effort or Effort.of(), start)
    runner.work()
    return [runner.case(each) for each in (BASE, *listed)]


def solve_sweep(
    base: Instance,
    design: SweepDesign,
    *,
    processes: int | None = None,
    scheduler: str | None = None,
    should_stop: Callable[[], bool] = lambda: False,
) -> folder.Sweep:
    """Its `outcomes()` has each point. They run in local processes, or on Dask at `scheduler`."""
    with TemporaryDirectory() as scratch:
        folder.establish(Path(scratch), base, design)
        return folder.run_sweep(
            Path(scratch), processes=processes, scheduler=scheduler, should_stop=should_stop
        )
