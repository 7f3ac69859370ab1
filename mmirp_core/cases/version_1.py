"""Results that earlier releases kept beside their scenarios, sweeps and studies, as cases.

The old files are only read. What is damaged in them is searched for again.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from mmirp_core.cases.case import SHORTAGE, Case, Findings, Measurement, measured_key
from mmirp_core.cases.designs import JOURNAL_FILE
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.folder import CaseFolder
from mmirp_core.cases.outcome import Status
from mmirp_core.cases.plan_pool import ANY_SEED
from mmirp_core.cases.sweeps.sweep import Sweep
from mmirp_core.io.documents import make_folder, read_stored
from mmirp_core.io.files import read_bytes, write_atomically
from mmirp_core.model import schema
from mmirp_core.model.errors import InputError
from mmirp_core.model.plan import Plan

RESULTS_FILE, POINTS_FILE = "results.json", "points.json"


@dataclass(frozen=True)
class _Search:
    plan: int | None = None  # its place in `_Results.plans`
    limits: Effort | None = None  # if it ran to its end


@dataclass(frozen=True)
class _Entry:
    status: Status = "pending"
    causes: tuple[str, ...] = ()
    plan: int | None = None
    seeds: dict[int, _Search] = field(default_factory=dict)
    short: _Search = _Search()


@dataclass(frozen=True)
class _Results:
    cases: dict[str, _Entry]  # by `Scenario.key`
    plans: list[dict[str, Any]]


@dataclass(frozen=True)
class _Points:
    points: list[dict[str, Any]]
    done: int = 0
    total: int = 1


@dataclass(frozen=True)
class _Line:
    key: str
    result: dict[str, Any] | None = None
    error: str | None = None
    slots: int = 1


def upgrade_once(old_file: Path, upgrade: Callable[[], object]) -> None:
    if old_file.exists():
        file, cases = old_file.stat(), CaseFolder.of(old_file.parent).path
        if not (flag := cases / f"upgraded-{file.st_ino}-{file.st_ctime_ns}").exists():
            upgrade()
            make_folder(cases)
            write_atomically(flag, b"")


def upgrade_scenarios(folder: Path, cases: Iterable[Case]) -> None:
    try:
        old = read_stored(folder / RESULTS_FILE, "mmirp-scenario-results", _Results)
    except InputError:
        return
    plans: dict[int | None, dict[str, Any]] = dict(enumerate(old.plans))
    for case in cases:
        entry = old.cases.get(case.scenario.key, _Entry())
        searches = entry.seeds | {SHORTAGE: entry.short, ANY_SEED: _Search(entry.plan)}
        found = [_findings(n, plans.get(s.plan), s.limits) for n, s in searches.items()]
        CaseFolder.of(folder).add(case, *found, _without_plan(entry.status, entry.causes))


def upgrade_sweep(folder: Path, base: Case, sweep: Sweep) -> None:
    effort, records, old = replace(sweep.design.effort, seeds=1), {}, _Points([])
    with suppress(InputError):
        records = _journal(folder)
    with suppress(InputError):
        old = read_stored(folder / POINTS_FILE, "mmirp-sweep-points", _Points)
    named = {"-".join(map(str, place)): case for place, case in sweep.points().items()}
    points = dict(zip(named, old.points, strict=False))
    for name, case in (named | {"base": base}).items():
        found = [_findings(ANY_SEED, points.get(name, {}).get("plan"), None)]
        if old.done >= old.total and name != "base":  # the first release sought no least shortage
            found.append(Findings(searched={SHORTAGE: effort}))
        for seed in (SHORTAGE, *sweep.design.effort.each_seed):
            if (run := records.get(f"{name}/{seed}")) and run.result is not None:
                found.append(_findings(seed, run.result.get("plan"), effort))
                if seed != SHORTAGE and "causes" in run.result:
                    found.append(_without_plan("not_found", run.result["causes"]))
        CaseFolder.of(folder).add(case, *found)


def study_runs(folder: Path) -> dict[str, Findings]:
    """By the key of their case."""
    cases = defaultdict[str, Findings](Findings)
    for line in _journal(folder).values():
        with suppress(InputError, ValueError):
            case, seed = line.key.rsplit("/", 1)
            digest, method = case.split("/", 1)
            found = cases[measured_key(digest, method)]
            if line.result:
                run = schema.build(Measurement, line.result | {"slots": line.slots}, {}, [])
                found.runs[int(seed)], found.searched[int(seed)] = run, Effort()
            elif line.error:
                found.failures[int(seed)] = line.error
    return dict(cases)


def _journal(folder: Path) -> dict[str, _Line]:
    """The last line of each key."""
    path, found = folder / JOURNAL_FILE, {}
    for text in read_bytes(path).splitlines() if path.exists() else ():
        with suppress(InputError, ValueError, RecursionError):  # the header too
            line = schema.build(_Line, json.loads(text), {}, [])
            found[line.key] = line
    return found


def _findings(seed: int, plan: dict[str, Any] | None, done: Effort | None) -> Findings:
    with suppress(InputError):
        return Findings({seed: Plan.from_dict(plan)} if plan else {}, {seed: done} if done else {})
    return Findings()


def _without_plan(status: Status, causes: Iterable[str]) -> Findings:
    return (
        Findings()
        if status == "plan" or status == "short"
        else Findings(status=status, causes=tuple(causes))
    )
