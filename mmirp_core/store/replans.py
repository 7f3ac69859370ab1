"""What a run that plans again started from. It lies among that run's records."""

from dataclasses import dataclass
from pathlib import Path

from mmirp_core.formats.documents import read_stored, write_stored
from mmirp_core.model.plan import Plan, Route
from mmirp_core.store.database import Store
from mmirp_core.store.plan_records import PlanRecords

KIND, FILE = "mmirp-replan", "replan.json"


@dataclass(frozen=True)
class Replan:
    yesterday: Plan  # what was left of the old plan, in the new periods
    after: int  # the periods that had passed
    locked: tuple[Route, ...] = ()
    readings: int = 0
    surprises: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def read_replan(store: Store, run_id: str) -> Replan | None:
    path = PlanRecords(store, run_id).folder / FILE
    return read_stored(path, KIND, Replan) if path.exists() else None


def write_replan(store: Store, run_id: str, record: Replan) -> None:
    write_stored(PlanRecords(store, run_id).folder / FILE, KIND, record)


def check(path: Path) -> None:
    if path.name == FILE:
        read_stored(path, KIND, Replan)
