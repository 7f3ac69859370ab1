"""Finding and deleting the rows of the run database that can no longer be read."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from mmirp_core.model import schema
from mmirp_core.model.errors import InputError
from mmirp_core.model.wording import quoted
from mmirp_core.solvers.settings import Settings
from mmirp_core.store.database import Store
from mmirp_core.store.records import RunEnding

UNREADABLE = (InputError, ValueError, TypeError, KeyError)  # what reading such a row raises


class DamagedRow(NamedTuple):
    kind: Literal["run", "instance"]
    id: str
    problem: str  # for the user; it holds names of theirs


def damaged_rows(store: Store) -> Iterator[DamagedRow]:
    """It reads every row, so ask only when something has failed."""
    instances = dict(store.rows("SELECT id, name FROM instances"))
    for instance_id, name in instances.items():
        try:
            store.instance(instance_id)
        except UNREADABLE:
            yield DamagedRow("instance", instance_id, f"The instance {quoted(name)} is unreadable.")
    for run_id, name, instance_id in store.rows("SELECT id, name, instance_id FROM runs"):
        if part := _unreadable_part(store, run_id):
            run = f"The run {quoted(name or run_id)} of {quoted(instances.get(instance_id))}"
            yield DamagedRow("run", run_id, f"{run}: its {part} cannot be read.")


def delete_row(store: Store, row: DamagedRow) -> None:
    """An instance goes with its runs. Its scenarios and sweeps wait for its file to be loaded."""
    query = "SELECT id FROM runs WHERE ? IN (id, instance_id)"
    run_ids = [run_id for (run_id,) in store.rows(query, row.id)]
    for run_id in run_ids:
        store.end(run_id, "failed", RunEnding())  # one that is marked as running would stay
    store.delete_runs(run_ids)
    if row.kind == "instance":
        store.delete_instance(row.id, keep_files=True)


def _unreadable_part(store: Store, run_id: str) -> str | None:
    part = "record"
    try:
        if run := store.run(run_id):
            schema.build(Settings, run.settings, {}, [])
        part = "plan"
        store.plan(run_id)
        part = "starting plan"
        store.start_plan(run_id)
        part = "replay"
        for cost in store.snapshot_costs(run_id):
            store.snapshot(run_id, cost)
    except UNREADABLE:
        return part
    return None
