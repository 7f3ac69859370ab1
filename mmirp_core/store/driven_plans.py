"""The plans that a store's firms have driven, and how many periods have passed."""

from contextlib import suppress

from mmirp_core.model.errors import InputError
from mmirp_core.store.database import Store
from mmirp_core.store.plan_records import Driven, Origin, Passed, PlanRecords, Replan
from mmirp_core.store.records import Run, RunFilter


def periods_passed(store: Store, run: Run) -> int:
    """Before this run's first. One that was solved afresh or overruled is of the same morning."""
    with suppress(InputError):  # the plan's own page names the damage
        origin = PlanRecords(store, run.id).read(Origin)
        source = (origin and store.run(origin.run_id)) or run
        for each in source, *store.recent_runs(among=RunFilter(instance_id=source.instance_id)):
            if again := PlanRecords(store, each.id).read(Replan):
                return again.passed or again.after
        return (PlanRecords(store, source.instance_id).read(Passed) or Passed(0)).periods
    return 0


def driven_plans(store: Store, damage: list[str]) -> dict[str, list[tuple[Run, Driven]]]:
    """By firm, the one with the latest morning first. A firm's are in the order of entry."""
    found = []
    for run in store.recent_runs():
        try:
            if driven := PlanRecords(store, run.id).read(Driven):
                found.append((run, driven))
        except InputError as error:
            damage.append(f"{run.name or run.instance_name} is left out: {error.faults[0]}")
    firms: dict[str, list[tuple[Run, Driven]]] = {}
    for run, driven in sorted(found, key=lambda each: -each[1].entered_at):
        firms.setdefault(driven.firm, []).insert(0, (run, driven))
    return firms
