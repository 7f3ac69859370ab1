"""Locks are part of an instance, so other locks make another instance. The work moves with it."""

import shutil
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from mmirp_core.cases.case import Case, Findings
from mmirp_core.cases.scenarios.folder import ScenarioFolder
from mmirp_core.cases.sweeps.folder import BASE_FILE, SWEEP
from mmirp_core.io.documents import make_folder
from mmirp_core.io.files import read_bytes, write_atomically
from mmirp_core.io.json_files import instance_json
from mmirp_core.io.sheets.write import editing
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.locks import with_locks, without_locks
from mmirp_core.model.plan import Route, ShiftKey
from mmirp_core.solvers.settings import check_rules
from mmirp_core.store.best_plans import cases_of
from mmirp_core.store.database import RECORDS_FOLDER, Store
from mmirp_core.store.driven_plans import periods_passed
from mmirp_core.store.plan_records import Passed, PlanRecords, Replan
from mmirp_core.store.records import Run


def relock(
    store: Store, run_id: str, lock: Iterable[Route] = (), lift: Collection[ShiftKey] = ()
) -> None:
    """The run keeps its id, plan, curve and records. Its plan has the trips to `lock`."""
    if (run := store.run(run_id)) is None or not run.ended:
        raise InputError("the run has been deleted, or has not ended")
    before = store.required_instance(run.instance_id)
    if (after := with_locks(without_locks(before, lift), lock)).locked != before.locked:
        if passed := periods_passed(store, run):
            PlanRecords(store, run.instance_id).write(Passed(passed))
        store.move_run(run_id, add_relocked(store, run.instance_id, after))
        # Or each click would leave an instance in History. One that the user saved stays.
        (left,) = (each for each in store.instances() if each.id == run.instance_id)
        if before.locked and not (left.runs or left.saved_at):
            store.delete_instance(left.id, keep_files=True)


def with_former_locks(store: Store, run: Run) -> Run:
    """Release 845bb1a kept a run's locks in its record of the morning."""
    records = PlanRecords(store, run.id)
    with suppress(InputError):  # the plan's page names the damage
        if (again := records.read(Replan)) and again.locked:
            relock(store, run.id, again.locked)
            records.write(replace(again, locked=()))
            return store.run(run.id) or run
    return run


def add_relocked(store: Store, old_id: str, instance: Instance) -> str:
    """Store one that differs from a stored one in its locks, with copies of that one's work."""
    if (new_id := store.add_instance(instance)) == old_id:
        return new_id
    old, root = store.required_instance(old_id), store.folder
    for feature in ("scenarios", "sweeps", RECORDS_FOLDER):
        for path in (source := root / feature / old_id).rglob("*.json"):
            if not (path.name.startswith("repair-") or path.parent.suffix == ".deleted"):
                _copy(path, root / feature / new_id / path.relative_to(source), instance)
    with suppress(InputError):  # there is no draft, or its page names the damage
        draft = editing.parse_draft(read_bytes(root / "drafts" / f"{old_id}.json"))
        content = editing.draft_json(editing.with_locks_of(draft, instance))
        _write(root / "drafts" / f"{new_id}.json", content)
    with suppress(InputError):
        for was, now in zip(
            _cases(root, old_id, old), _cases(root, old_id, instance), strict=False
        ):
            # A plan that breaks a lock is left out when it is read. The long run has no locks.
            found = cases_of(store, old_id).read(was).findings
            if found.plans or found.seasons:
                cases_of(store, new_id).add(now, Findings(found.plans, seasons=found.seasons))
    if (bound := store.bound(old_id)) and all(each in instance.locked for each in old.locked):
        store.raise_bound(new_id, *bound)
    if baseline := store.baseline(old_id):
        store.add_baseline(new_id, baseline)
    return new_id


def _cases(root: Path, owner_id: str, base: Instance) -> list[Case]:
    sweeps = sorted((root / "sweeps" / owner_id).glob(f"*/{BASE_FILE}"))
    designs = (SWEEP.read(path.parent) for path in sweeps if not path.parent.suffix)
    points = (case for design in designs for case in design.cases(base))
    return [*ScenarioFolder(root / "scenarios" / owner_id).cases(base), *points]


def _copy(source: Path, target: Path, instance: Instance) -> None:
    content = read_bytes(source)
    with suppress(InputError):  # a sweep of a method that cannot keep locks keeps its own base
        if source.name == BASE_FILE:
            check_rules(instance.rules, SWEEP.read(source.parent).method)
            content = instance_json(instance)
    _write(target, content)
    shutil.copystat(source, target)  # sweeps are listed by date


def _write(path: Path, content: bytes) -> None:
    make_folder(path.parent)
    write_atomically(path, content)
