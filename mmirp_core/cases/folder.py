"""The one place for what is found for the cases of a base: a file for each, named by its key.

Any process may add to a case at any time, and the better plan stays.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock

from mmirp_core.cases.case import Case, Findings
from mmirp_core.cases.plan_pool import ANY_SEED, Partners, PlanPool
from mmirp_core.io import trash
from mmirp_core.io.documents import FeatureFolder, make_folder, read_stored, write_stored
from mmirp_core.io.files import attempt_to, remove, stamp_of
from mmirp_core.model.errors import InputError
from mmirp_core.model.plan import Plan

NAME, FORMAT = "cases", "mmirp-case"
_IN_A_STORE = re.compile(r"(.*)/(?:scenarios|sweeps)/([0-9a-f]{20})(?:/[0-9a-f]{12})?")
_KEY = slice(16)  # of a file's name; an imported twin has more after it


class CaseFolder:
    def __init__(self, path: Path) -> None:
        self.path = path

    @classmethod
    def of(cls, owner: Path) -> "CaseFolder":
        """For the folder of some work. In a store, a base's scenarios and sweeps share one."""
        if match := _IN_A_STORE.fullmatch(owner.resolve().as_posix()):
            return cls(Path(match[1], NAME, match[2]))
        return cls(owner / NAME)

    def read(self, case: Case) -> Case:
        """A damaged file counts as none, as the searches can run again."""
        return case.knowing(*self._stored(case.key))

    def findings(self) -> dict[str, Findings]:
        """By key, as they are stored. No plan in them has been checked."""
        return dict(self._files("*.json"))

    def add(self, case: Case, *found: Findings) -> None:
        make_folder(self.path)
        own = self.path / f"{case.key}.json"
        with attempt_to(f"write in {self.path}"), FileLock(self.path / "lock"):
            twins, stored = [*self.path.glob(f"{case.key}-*.json")], self._stored(case.key)
            merged = replace(case, findings=Findings()).knowing(*stored, *found).findings
            if twins or [merged] != (stored or [Findings()]):
                write_stored(own, FORMAT, merged)
            for twin in twins:
                remove(twin)

    def offer(self, case: Case, plan: Plan | None) -> None:
        """It is kept if it is valid, and the cheapest so far."""
        if plan:
            self.add(case, Findings({ANY_SEED: plan}))

    def stamps(self) -> dict[str, list[tuple[int, ...]]]:
        """By key. A stamp changes whenever its case does."""
        stamps = defaultdict[str, list[tuple[int, ...]]](list)
        for path in self.path.glob("*.json"):
            if stamp := stamp_of(path):
                stamps[path.name[_KEY]].append(stamp)
        return stamps

    def keep_only(self, keys: Collection[str]) -> None:
        """The others are deleted. These come back, if they were deleted lately."""
        for key in keys:
            if deleted := trash.last_deleted(self.path, f"{key}.json"):
                deleted.restore()
        for path in self.path.glob("*.json"):
            if path.name[_KEY] not in keys:
                trash.delete(path)

    def _stored(self, key: str) -> list[Findings]:
        return [found for _, found in self._files(f"{key}*.json")]

    def _files(self, pattern: str) -> Iterator[tuple[str, Findings]]:
        for path in sorted(self.path.glob(pattern)):
            with suppress(InputError):
                yield path.name[_KEY], _read(path)


class StoredCases:
    """Cases that are compared, for reading again and again. Only what has changed is read anew."""

    def __init__(
        self, cases: Sequence[Case], folder: CaseFolder, partners: Partners | None = None
    ) -> None:
        self._blank, self._folder, self._partners = cases, folder, partners
        self._read: dict[int, tuple[object, Case]] = {}
        self._traded: dict[str, Plan] = {}

    def read(self, trade: bool = False) -> list[Case]:
        """`trade` offers each case its partners' plans, which may have been found elsewhere."""
        stamps = self._folder.stamps()
        for n, case in enumerate(self._blank):
            if n not in self._read or self._read[n][0] != stamps[case.key]:
                self._read[n] = stamps[case.key], self._folder.read(case)
        cases = [self._read[n][1] for n in range(len(self._blank))]
        if not trade:
            return cases
        open_cases = {c.key: c for c in cases if c.status != "infeasible"}
        pool = PlanPool({k: c.variant.instance for k, c in open_cases.items()}, self._partners)
        for key, case in open_cases.items():
            if case.plan and case.evaluation:
                seen = case.plan == self._traded.get(key)
                pool.keep(key, case.plan, case.evaluation.with_later.total, is_news=not seen)
        pool.trade()
        for key, held in pool.held.items():
            if held.plan is not open_cases[key].plan:
                self._folder.offer(open_cases[key], held.plan)
            self._traded[key] = held.plan
        return self.read()


def _read(path: Path) -> Findings:
    return read_stored(path, FORMAT, Findings)


STORED = FeatureFolder(NAME, _read, twin=lambda name, digest: f"{name[_KEY]}-{digest[:8]}.json")
