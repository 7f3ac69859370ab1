"""The server's side of a store's scenarios and sweeps: their folders, and their jobs."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from mmirp_core.cases.case import Case
from mmirp_core.cases.choosing import cases_for
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.outcome import Figures
from mmirp_core.cases.scenarios.folder import ScenarioFolder
from mmirp_core.cases.scenarios.scenario import Variant
from mmirp_core.cases.sweeps.design import SweepDesign
from mmirp_core.cases.sweeps.folder import SWEEP, establish, run_sweep, upgrade
from mmirp_core.jobs.batch_jobs import BatchJobs
from mmirp_core.jobs.queue import JobState
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.model.wording import amount
from mmirp_core.processes.worker import should_stop, tell
from mmirp_core.solvers.settings import Settings
from mmirp_core.store.best_plans import best_of_runs, cases_of
from mmirp_core.store.database import Store
from mmirp_core.store.plan_as_run import keep_plan

_INSTANCE_ID = re.compile("[0-9a-f]{20}")


class ScenarioJobs:
    """For one stored base instance."""

    def __init__(self, supervisor: Supervisor, instance_id: str) -> None:
        if not _INSTANCE_ID.fullmatch(instance_id):
            raise InputError("that is not the id of a stored instance")
        self._supervisor, self._store, self._base_id = supervisor, supervisor.store, instance_id
        self.stored = ScenarioFolder(self._store.folder / "scenarios" / instance_id)
        self.cases = cases_of(self._store, instance_id)
        sweeps = self._store.folder / "sweeps" / instance_id
        self.sweeps = BatchJobs(supervisor, sweeps, SWEEP.name, run_sweep)
        self.key = f"scenarios-{instance_id}"

    def solve(self, effort: Effort, start: Plan | None, checking_seconds: float = 0.0) -> None:
        """Bring the scenarios' results up to date. A worker that is running hears of it."""
        self.stored.ask(effort, start, checking_seconds)
        self._start_scenarios()

    def state(self) -> JobState:
        """Also starts a worker for a request that came just as the last one was leaving."""
        job = self._supervisor.job_state(self.key)
        if not job.active and not job.failure and self.stored.asked():
            self._start_scenarios()
            return self._supervisor.job_state(self.key)
        return job

    def stop(self) -> None:
        self.stored.withdraw()
        self._supervisor.stop_job(self.key)

    def relatives(self) -> list[str]:
        """The ids of the base, of its cases that were opened, and of its own base if it has one."""
        others = map(ScenarioFolder, sorted(self.stored.folder.parent.glob("*")))
        opened = [each.folder.name for each in others if each.origin() == self._base_id]
        ids = filter(None, [self._base_id, *opened, self.stored.origin()])
        return [*filter(_INSTANCE_ID.fullmatch, ids)]

    def upgrade(self, base: Instance) -> None:
        """Give the cases what earlier releases found."""
        self.stored.upgrade(base)
        for folder in self.sweeps.folders().values():
            with suppress(InputError):  # its own page names the damage
                upgrade(folder)

    def gather(self, base: Instance) -> None:
        """Give the cases what runs found, and what was found where they are the base."""
        own = Case.of(base)
        for instance_id, case in self._relatives().items():
            self.cases.offer(case, best_of_runs(self._store, instance_id, case.variant.instance))
            for each in (case, own) if instance_id != self._base_id else ():
                self.cases.offer(each, cases_of(self._store, instance_id).read(each).plan)

    def tidy(self, base: Instance) -> None:
        """After a deletion or its undoing: keep just the cases that are still in use."""
        with suppress(InputError):  # with something unreadable, any of them may be
            used = [c for each in self.stored.scenarios().values() for c in cases_for(base, each)]
            for folder in self.sweeps.folders().values():
                used += SWEEP.read(folder).cases(base)
            self.cases.keep_only({case.key for case in (*used, *self._relatives().values())})

    def add_sweep(self, base: Instance, design: SweepDesign) -> str:
        return self.sweeps.add(partial(establish, base=base, design=design))

    def delete_instance(self) -> None:
        """With all the work on it."""
        if self.state().active or self.sweeps.running():
            raise InputError("its scenarios or a sweep are being solved; stop that first")
        self._store.delete_instance(self._base_id)

    def as_run(self, variant: Variant, plan: Plan, settings: Settings, notes: Sequence[str]) -> str:
        """Record a valid plan as an ended run, which every page can open, and return its id."""
        if variant.co2_price:
            charge = Figures.of(variant, evaluate(variant.instance, plan)).co2_cost
            price = amount(variant.co2_price)
            notes = [*notes, f"Transport includes {charge:,.2f} for CO₂, priced at {price}."]
        run = keep_plan(self._store, variant.instance, plan, settings, notes)
        if run.instance_id != self._base_id:
            ScenarioFolder(self.stored.folder.with_name(run.instance_id)).note_origin(self._base_id)
        return run.id

    def _relatives(self) -> dict[str, Case]:
        found = ((each, self._store.instance(each)) for each in self.relatives())
        return {instance_id: Case.of(instance) for instance_id, instance in found if instance}

    def _start_scenarios(self) -> None:
        call = partial(_solve_scenarios, self._store, self._base_id, self.stored)
        self._supervisor.start_job(self.key, call)


def _solve_scenarios(store: Store, base_id: str, scenarios: ScenarioFolder) -> None:
    scenarios.serve(store.required_instance(base_id), should_stop, report=lambda *told: tell(told))
