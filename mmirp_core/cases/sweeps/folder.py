"""A sweep's folder: its design, its base instance, the journal of its runs, and its points."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from mmirp_core.cases.batch import journal
from mmirp_core.cases.batch.runner import Task, run_batch
from mmirp_core.cases.effort import SHORTAGE
from mmirp_core.cases.outcome import Figures, Outcome
from mmirp_core.cases.sweeps.design import Place, SweepDesign
from mmirp_core.cases.sweeps.point import solve_point
from mmirp_core.cases.sweeps.tally import BASE_KEY, SweepPoint, SweepPoints, Tally, run_key
from mmirp_core.io.by_format import read_instance
from mmirp_core.io.documents import FeatureFolder, read_stored, stored_json, write_stored
from mmirp_core.io.files import write_together
from mmirp_core.io.json_files import instance_json
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance

DESIGN_FILE, BASE_FILE, POINTS_FILE = "sweep.json", "base.json", "points.json"
_DESIGN, _POINTS = "mmirp-sweep", "mmirp-sweep-points"
GRACE_SECONDS = 300  # beyond twice its limit, a run has hung; the first one may have to compile
SAVE_SHARE = 0.1  # of the time, for trading and saving while runs go on


@dataclass(frozen=True)
class Sweep:
    """A sweep as far as it has got."""

    design: SweepDesign
    progress: SweepPoints

    @property
    def finished(self) -> bool:
        return self.progress.done >= self.progress.total

    def points(self) -> dict[Place, SweepPoint]:
        places = self.design.places()
        return dict(zip(places, self.progress.points or [SweepPoint()] * len(places), strict=True))

    def outcomes(self) -> dict[Place, Outcome]:
        return {at: point.outcome(self.design.name(at)) for at, point in self.points().items()}


def holds_sweep(folder: Path) -> bool:
    return (folder / DESIGN_FILE).is_file()


def read_design(folder: Path) -> SweepDesign:
    if not holds_sweep(folder):
        raise InputError(f"{folder} holds no sweep")
    return read_stored(folder / DESIGN_FILE, _DESIGN, SweepDesign)


def read_base(folder: Path) -> Instance:
    return read_instance(folder / BASE_FILE)


def read_sweep(folder: Path) -> Sweep:
    """Damaged points count as none: resuming makes them again from the journal."""
    design = read_design(folder)
    with suppress(InputError):
        points = read_stored(folder / POINTS_FILE, _POINTS, SweepPoints)
        named = {name for point in points.points for name in point.figures or ()}
        if len(points.points) in (0, len(design.places())) and named <= set(Figures._fields):
            return Sweep(design, points)
    return Sweep(design, SweepPoints())


def establish(folder: Path, base: Instance, design: SweepDesign) -> None:
    """Make the folder this sweep's, or confirm that it already is."""
    design.check(base)
    with journal.locked(folder):
        if holds_sweep(folder):
            if read_design(folder) != design or read_base(folder).to_dict() != base.to_dict():
                raise InputError(f"{folder} holds another sweep; choose another folder")
        elif any((folder / name).exists() for name in (journal.FILE_NAME, BASE_FILE, POINTS_FILE)):
            raise InputError(
                f"{folder} has files that a sweep would replace; choose another folder"
            )
        else:
            files = {DESIGN_FILE: stored_json(_DESIGN, design), BASE_FILE: instance_json(base)}
            write_together({folder / name: content for name, content in files.items()})


def run_sweep(
    folder: Path,
    *,
    processes: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[SweepPoints], object] = lambda points: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Sweep:
    """Do the runs that the folder's sweep still lacks."""
    design, base = read_design(folder), read_base(folder)
    design.check(base)
    effort, data, tally = design.effort, base.to_dict(), Tally(base, design)
    batch = partial(run_batch, processes=processes, scheduler=scheduler, should_stop=should_stop)
    save_at = 0.0

    def task(key: str, seed: int, place: Place | None, start: dict[str, Any] | None) -> Task:
        changes = [change.to_dict() for change in design.changes(place)] if place else []
        settings = effort.limits() | {"method": design.method, "seed": seed, "workers": 1}
        settings["params"] = design.params(place) if place else {}
        if seed == SHORTAGE:
            settings |= {"seed": 1, "allow_shortage": True}
        arguments = {"base": data, "changes": changes, "settings": settings, "start": start}
        timeout = effort.time_limit and 2 * effort.time_limit + GRACE_SECONDS
        return Task(run_key(key, seed), arguments, timeout)

    def save() -> None:
        nonlocal save_at
        began, points = time.monotonic(), tally.points()
        write_stored(folder / POINTS_FILE, _POINTS, points)
        save_at = began + (time.monotonic() - began) / SAVE_SHARE
        on_progress(points)

    def note(record: journal.Record) -> None:
        tally.take(record)
        # Trading as runs end would let their order into a result that should repeat.
        if effort.generations is not None:
            on_progress(tally.counts())
        elif time.monotonic() >= save_at:
            save()

    for _, record in sorted(journal.read_journal(folder).items()):
        tally.take(record)
    save()
    starts = {1: design.start} if design.start and not design.of_search else {}
    if tally.open and not design.of_search:
        bases = {n: task(BASE_KEY, n, None, None) for n in effort.each_seed if n not in starts}
        found = batch(solve_point, list(bases.values()), folder)
        for seed, each in bases.items():
            if each.key in found and found[each.key].result:
                starts[seed] = found[each.key].result.get("plan")
    if not should_stop():
        runs = [(key, n, at) for n in effort.each_seed for key, at in tally.open.items()]
        batch(solve_point, [task(*run, starts.get(run[1])) for run in runs], folder, on_record=note)
    save()
    if not should_stop() and (short := tally.without_plan()):
        tasks = [task(key, SHORTAGE, at, starts.get(1)) for key, at in short.items()]
        batch(solve_point, tasks, folder, on_record=note)
        save()
    return read_sweep(folder)


STORED = FeatureFolder(
    "sweeps",
    check=lambda folder: read_sweep(folder).design.check(read_base(folder)),
    whole="[0-9a-f]{20}/[0-9a-f]{12}",  # the instance's id, then the sweep's
    derived=(POINTS_FILE,),
    twin=lambda name, digest: digest[:12],
)
