"""The server's side of a store's scenarios and sweeps: their folders, and their jobs."""

import re
import secrets
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from mmirp_core.cases.case import Case
from mmirp_core.cases.choosing import cases_for
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.outcome import Figures
from mmirp_core.cases.scenarios.folder import ScenarioFolder
from mmirp_core.cases.scenarios.scenario import Variant
from mmirp_core.cases.sweeps.design import SweepDesign
from mmirp_core.cases.sweeps.folder import DESIGN_FILE, establish, read_design, run_sweep, upgrade
from mmirp_core.io import trash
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

_INSTANCE_ID, _SWEEP_ID = re.compile("[0-9a-f]{20}"), re.compile("[0-9a-f]{12}")


def sweep_key(sweep_id: str) -> str:
    return f"sweep-{sweep_id}"


class ScenarioJobs:
    """For one stored base instance."""

    def __init__(self, supervisor: Supervisor, instance_id: str) -> None:
        if not _INSTANCE_ID.fullmatch(instance_id):
            raise InputError("that is not the id of a stored instance")
        self._supervisor, self._store, self._base_id = supervisor, supervisor.store, instance_id
        self.stored = ScenarioFolder(self._store.folder / "scenarios" / instance_id)
        self.cases = cases_of(self._store, instance_id)
        self._sweeps = self._store.folder / "sweeps" / instance_id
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
        for folder in self.sweeps().values():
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
            for folder in self.sweeps().values():
                used += read_design(folder).cases(base)
            self.cases.keep_only({case.key for case in (*used, *self._relatives().values())})

    def sweeps(self) -> dict[str, Path]:
        """By id, the newest first. An address is only ever looked up here."""
        found = self._sweeps.glob(f"*/{DESIGN_FILE}")
        folders = [path.parent for path in sorted(found, key=lambda path: -path.stat().st_mtime)]
        return {folder.name: folder for folder in folders if _SWEEP_ID.fullmatch(folder.name)}

    def add_sweep(self, base: Instance, design: SweepDesign) -> str:
        self._supervisor.room()
        sweep_id = secrets.token_hex(6)
        establish(self._sweeps / sweep_id, base, design)
        return sweep_id

    def start_sweep(self, sweep_id: str, scheduler: str | None) -> None:
        folder = self.sweeps()[sweep_id]
        call = partial(run_sweep, folder, scheduler=scheduler, should_stop=should_stop)
        self._supervisor.start_job(sweep_key(sweep_id), call)

    def sweep_state(self, sweep_id: str) -> JobState:
        return self._supervisor.job_state(sweep_key(sweep_id))

    def delete_sweep(self, sweep_id: str) -> None:
        if (folder := self.sweeps().get(sweep_id)) and not self.sweep_state(sweep_id).active:
            trash.delete(folder)

    def last_deleted_sweep(self) -> trash.Deleted | None:
        return trash.last_deleted(self._sweeps)

    def delete_instance(self) -> None:
        """With all the work on it."""
        if self.state().active or any(self.sweep_state(each).active for each in self.sweeps()):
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
