"""The folder of one base instance's scenarios, and of the request to solve them."""

import re
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mmirp_core.cases import version_1
from mmirp_core.cases.case import Case
from mmirp_core.cases.choosing import cases_for
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.folder import CaseFolder
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.cases.scenarios.scenario import (
    BASE,
    MOST_SCENARIOS,
    Scenario,
    distinctly_named,
    parse_scenarios,
    scenarios_json,
)
from mmirp_core.io import trash
from mmirp_core.io.documents import FeatureFolder, make_folder, read_stored, write_stored
from mmirp_core.io.files import read_bytes, remove, write_atomically
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.processes.worker import Report, unreported

_SCENARIO_FILE = re.compile(r"scenario-([0-9a-f]{16})\.json")
_NUMBERING = re.compile(r" \(\d+\)$")
_REQUEST, _ORIGIN = "mmirp-scenario-request", "mmirp-origin"


@dataclass(frozen=True)
class _Request:
    effort: Effort
    start: dict[str, Any] | None = None  # a plan for the base
    checking_seconds: float = 0.0


@dataclass(frozen=True)
class _Origin:
    base: str


class ScenarioFolder:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._request_file = folder / "request.json"
        self._bell = folder / "asked"  # there until a worker has read the request

    def scenarios(self, faults: list[str] | None = None) -> dict[str, Scenario]:
        """By id, oldest first. A damaged file is left out, and named in `faults`."""
        found = {}
        for path in sorted(self.folder.glob("scenario-*.json")):
            try:
                if match := _SCENARIO_FILE.fullmatch(path.name):
                    found[match[1]] = _read(path)
            except InputError as error:
                if faults is not None:
                    faults.append(str(error))
        return found

    def add(self, base: Instance, scenarios: Sequence[Scenario]) -> None:
        """All of them, or none if one does not fit the base."""
        known = self._with_room_for(len(scenarios))
        for scenario in scenarios:
            scenario.applied_to(base)
        make_folder(self.folder)
        for scenario in scenarios:
            number = max([time.time_ns(), *(int(other, 16) + 1 for other in known)])
            known[f"{number:016x}"] = self._write(f"{number:016x}", scenario, known)

    def replace(self, base: Instance, scenario_id: str, scenario: Scenario) -> None:
        others = self.scenarios()
        if others.pop(scenario_id, None) is None:  # deleted meanwhile, in another tab
            self.add(base, [scenario])
        else:
            scenario.applied_to(base)
            self._write(scenario_id, scenario, others)

    def delete(self, scenario_id: str) -> None:
        if scenario_id in self.scenarios():
            trash.delete(self._file(scenario_id))

    def last_deleted(self) -> tuple[trash.Deleted, Scenario] | None:
        with suppress(InputError):
            if deleted := trash.last_deleted(self.folder):
                return deleted, _read(deleted.path)
        return None

    def restore(self, deleted: trash.Deleted) -> None:
        """To its place in the list, with a number if its name has been taken."""
        others = self._with_room_for(1)
        named = distinctly_named(_read(deleted.path), others.values())
        write_atomically(deleted.path, scenarios_json([named]))
        deleted.restore()

    def cases(self, base: Instance) -> list[Case]:
        """The base and each choice of each scenario, with nothing found yet.

        One that needs a map which has gone must not hold up the others. Its page names it.
        """
        cases = []
        for scenario in (BASE, *self.scenarios().values()):
            with suppress(InputError):
                cases += cases_for(base, scenario)
        return cases

    def upgrade(self, base: Instance) -> None:
        """Take in the results of an earlier release."""
        version_1.upgrade_once(
            self.folder / version_1.RESULTS_FILE,
            lambda: version_1.upgrade_scenarios(self.folder, self.cases(base)),
        )

    def effort(self, at_first: Effort | None = None) -> Effort:
        """As last asked for."""
        with suppress(InputError):
            return self._request().effort
        return at_first or Effort.of()

    def ask(self, effort: Effort, start: Plan | None, checking_seconds: float = 0.0) -> None:
        """For `checking_seconds`, the worker may go on to settle the differences."""
        request = _Request(effort, start.to_dict() if start else None, checking_seconds)
        write_stored(self._request_file, _REQUEST, request)
        self._bell.touch()

    def asked(self) -> bool:
        """Whether a request is waiting for a worker."""
        return self._bell.exists()

    def withdraw(self) -> None:
        remove(self._bell)

    def serve(
        self,
        base: Instance,
        should_stop: Callable[[], bool],
        workers: int | None = None,
        report: Report = unreported,
    ) -> None:
        """Work until the request is met, following any change to it or to the scenarios."""

        def listen() -> None:
            if self.asked() and not should_stop():
                self.withdraw()  # first, so that a request that comes now is heard next time
                request = self._request()
                start = Plan.from_dict(request.start) if request.start else None
                runner.checking_seconds = request.checking_seconds
                runner.ask(self.cases(base), request.effort, start)

        self.upgrade(base)
        found = CaseFolder.of(self.folder)
        runner = CaseRunner(base, found, workers=workers, should_stop=should_stop, report=report)
        runner.work(listen)

    def origin(self) -> str | None:
        """If this folder's instance was made as a scenario: the id of its base."""
        with suppress(InputError):
            return read_stored(self.folder / "origin.json", _ORIGIN, _Origin).base
        return None

    def note_origin(self, base_id: str) -> None:
        write_stored(self.folder / "origin.json", _ORIGIN, _Origin(base_id))

    def _with_room_for(self, count: int) -> dict[str, Scenario]:
        if len(known := self.scenarios()) + count > MOST_SCENARIOS:
            raise InputError(f"an instance can have {MOST_SCENARIOS} scenarios; delete one first")
        return known

    def _request(self) -> _Request:
        return read_stored(self._request_file, _REQUEST, _Request)

    def _file(self, scenario_id: str) -> Path:
        return self.folder / f"scenario-{scenario_id}.json"

    def _write(self, scenario_id: str, scenario: Scenario, others: dict[str, Scenario]) -> Scenario:
        named = distinctly_named(scenario, others.values())
        write_atomically(self._file(scenario_id), scenarios_json([named]))
        return named


def _read(file: Path) -> Scenario:
    return parse_scenarios(read_bytes(file), file.name)[0]


def _check(file: Path) -> None:
    if _SCENARIO_FILE.fullmatch(file.name):
        _read(file)


def _twin(name: str, digest: str) -> str | None:
    """The first half of a scenario's id keeps its place in the list."""
    return f"{name[:-13]}{digest[:8]}.json" if _SCENARIO_FILE.fullmatch(name) else None


def _has(folder: Path, file: Path) -> bool:
    if not _SCENARIO_FILE.fullmatch(file.name):
        return False
    scenarios = [_read(file), *ScenarioFolder(folder).scenarios().values()]
    wanted, *own = ((each.key, _NUMBERING.sub("", each.name)) for each in scenarios)
    return wanted in own


def _admit(folder: Path, file: Path, arriving: list[Path]) -> bool:
    """A scenario whose name is taken gets a number."""
    if not _SCENARIO_FILE.fullmatch(file.name):
        return True
    others = list(ScenarioFolder(folder).scenarios().values())
    others += [_read(each) for each in arriving if _SCENARIO_FILE.fullmatch(each.name)]
    if fits := len(others) < MOST_SCENARIOS:
        file.write_bytes(scenarios_json([distinctly_named(_read(file), others)]))
    return fits


STORED = FeatureFolder("scenarios", _check, twin=_twin, has=_has, admit=_admit)
