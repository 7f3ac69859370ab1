"""The repair of a plan after a change on the map: a short job, which gives way to the next."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from mmirp_core.cases.case import Case
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.repair import Repair, repairs
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.io.documents import read_stored, write_stored
from mmirp_core.io.files import remove
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.processes.worker import should_stop
from mmirp_core.store.best_plans import cases_of
from mmirp_core.store.database import RECORDS_FOLDER, Store

ROUNDS = 0.2, 0.6, 1.0  # seconds a side, for up to 50 customers: the first answers the gesture
MOST_KEPT = 10  # for Undo
_FORMAT = "mmirp-repair"


def repair_rounds(customers: int, most_seconds: float) -> list[Effort]:
    """Together they search for no more than `most_seconds`."""
    scale = min(max(customers / 50, 1), 8, most_seconds / (2 * sum(ROUNDS)))
    return [Effort.of(scale * seconds) for seconds in ROUNDS]


def repair_file(store: Store, base_id: str, case: Case) -> Path:
    return store.folder / RECORDS_FOLDER / base_id / f"repair-{case.key}.json"


def read_repair(file: Path) -> Repair | None:
    """A damaged one counts as none, as it can be made again."""
    with suppress(InputError):
        return read_stored(file, _FORMAT, Repair)
    return None


def changed_at(path: Path) -> int | None:
    with suppress(FileNotFoundError):
        return path.stat().st_mtime_ns
    return None


def store_repair(
    store: Store,
    base_id: str,
    base: Instance,
    case: Case,
    known: Sequence[Plan],
    rounds: Sequence[Effort],
    watched: tuple[Path, int | None],
) -> None:
    """It ends early once the `watched` folder of scenarios has changed since that time."""

    def outdated() -> bool:
        return should_stop() or changed_at(watched[0]) != watched[1]

    cases, own, file = cases_of(store, base_id), Case.of(base), repair_file(store, base_id, case)
    known = [*known, *filter(None, (cases.read(each).plan for each in (own, case)))]
    runner = CaseRunner(should_stop=outdated)  # with no folder, so that the answer is written first
    for repair in repairs(runner, own, case, known, rounds):
        write_stored(file, _FORMAT, repair)
        cases.offer(own, repair.before)
        cases.offer(case, repair.after)
    for old in sorted(file.parent.glob("repair-*"), key=lambda p: changed_at(p) or 0)[:-MOST_KEPT]:
        remove(old)
