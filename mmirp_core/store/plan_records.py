"""What a planner has done with a run's plan: overrules, edits, risk, and driving it.

Each record is one JSON file in `reviews/ID/` under the store's folder. ID is the run's, but for
today's plan and `Passed`, which belong to an instance.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, TypeVar

from pydantic import Field

from mmirp_core.cases.new_orders import Quote
from mmirp_core.cases.overrules.edits import Line
from mmirp_core.cases.overrules.visits import Overrule
from mmirp_core.cases.pricing import Pair
from mmirp_core.cases.risk.backtest import Scorecard
from mmirp_core.cases.risk.protection import Protection
from mmirp_core.cases.risk.seasons import LivedSeason
from mmirp_core.io import trash
from mmirp_core.io.documents import FeatureFolder, Phrase, read_stored, write_stored
from mmirp_core.io.files import remove, stamp_of
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.order import NewOrder
from mmirp_core.model.plan import Plan, Route
from mmirp_core.planning.entries import Entries
from mmirp_core.planning.own_weeks import Day
from mmirp_core.planning.risk.simulation import Exposure
from mmirp_core.solvers.maga.checkpoint import Checkpoint
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.database import RECORDS_FOLDER, Store
from mmirp_core.store.plan_as_run import keep_plan

T = TypeVar("T")
_ID = re.compile("[0-9a-f]{16}|[0-9a-f]{20}")


@dataclass(frozen=True)
class Overrules:
    visits: tuple[Overrule, ...] = ()


@dataclass(frozen=True)
class Price:
    visits: tuple[Overrule, ...]
    plans: Pair | None
    searches: int = 0
    headline: Phrase = ""  # why there are no plans
    causes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Edits:
    lines: tuple[Line, ...]


@dataclass(frozen=True)
class Today:
    file_name: str
    plan: Plan
    notes: tuple[str, ...] = ()
    run_id: str | None = None  # the search that started from it


@dataclass(frozen=True)
class Origin:
    """This run was kept from work on another's plan."""

    run_id: str


@dataclass(frozen=True)
class Replan:
    """What a run that plans again started from."""

    yesterday: Plan  # what was left of the old plan, in the new periods
    after: int  # the periods that had passed
    locked: tuple[Route, ...] = ()  # only from release 845bb1a, until the run is next opened
    readings: int = 0
    surprises: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    absences: tuple[str, ...] = ()  # who was taken off the road or closed that morning
    passed: int = 0  # as `after`, but since the first plan
    name: str = ""  # for each run of this morning


@dataclass(frozen=True)
class Passed:
    """Of an instance whose runs have parted, by their locks: the periods since the first plan."""

    periods: int


@dataclass(frozen=True)
class Driven:
    """What became of this run's plan, as the last morning that moved it on was told."""

    firm: str
    entered_at: float  # seconds since the epoch
    days: Annotated[tuple[Day, ...], Field(min_length=1)]


@dataclass(frozen=True)
class Quotes:
    """For one of a morning's new orders. It has no days while they are searched for."""

    order: NewOrder
    after: int  # the periods that had passed, from which the days count
    days: tuple[Quote, ...] = ()
    causes: tuple[str, ...] = ()  # why there is no plan even without it


NAMES: dict[type, str] = {
    Overrules: "overrules",
    Price: "price",
    Edits: "edits",
    Today: "today",
    Origin: "origin",
    Replan: "replan",
    Entries: "entries",
    Passed: "passed",
    Driven: "driven",
    Quotes: "quotes",
    Exposure: "exposure",
    Protection: "protection",
    Scorecard: "backtest",
    LivedSeason: "season",
    Checkpoint: "population",
}


class PlanRecords:
    def __init__(self, store: Store, owner_id: str) -> None:
        if not _ID.fullmatch(owner_id):
            raise InputError("that is not the id of a stored run or instance")
        self.store, self.id, self.folder = store, owner_id, store.folder / RECORDS_FOLDER / owner_id

    def read(self, kind: type[T]) -> T | None:
        try:
            return read_stored(self._path(kind), f"mmirp-{NAMES[kind]}", kind)
        except InputError:
            if self._path(kind).exists():
                raise
            return None

    def to_replace(self, kind: type[T]) -> T | None:
        """As `read`, for work that is about to write it anew, so that damage does not matter."""
        with suppress(InputError):
            return self.read(kind)
        return None

    def write(self, record: object) -> None:
        write_stored(self._path(type(record)), f"mmirp-{NAMES[type(record)]}", record)

    def discard(self, kind: type) -> None:
        remove(self._path(kind))

    def delete(self, kind: type) -> None:
        """As `discard`, but it can be undone."""
        trash.delete(self._path(kind))

    def deleted(self, kind: type) -> trash.Deleted | None:
        return trash.last_deleted(self.folder, self._path(kind).name)

    def stamp(self, kind: type) -> tuple[int, ...] | None:
        """It changes whenever the record does."""
        return stamp_of(self._path(kind))

    def keep(self, instance: Instance, plan: Plan, name: str, note: str) -> str:
        """Record a valid plan as an ended run, which every page can open, and return its id."""
        run = keep_plan(self.store, instance, plan, make_settings(), [note])
        self.store.rename(run.id, run.name or name)
        if (owner := self.store.run(self.id)) and owner.instance_id != run.instance_id:
            PlanRecords(self.store, run.id).write(Origin(self.id))
        return run.id

    def _path(self, kind: type) -> Path:
        return self.folder / f"{NAMES[kind]}.json"


def _check(path: Path) -> None:
    for kind in (kind for kind, name in NAMES.items() if name == path.stem):
        read_stored(path, f"mmirp-{path.stem}", kind)


STORED = FeatureFolder(RECORDS_FOLDER, _check)
