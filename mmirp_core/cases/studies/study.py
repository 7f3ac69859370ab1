"""A study as far as it has got."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from mmirp_core.cases.batch.journal import Record
from mmirp_core.cases.studies.design import StudyDesign, Trial


@dataclass(frozen=True)
class Study:
    design: StudyDesign
    records: dict[str, Record]

    def result(self, trial: Trial) -> dict[str, Any]:
        """What `run_trial` returned. Empty if the trial has not run, or has failed."""
        record = self.records.get(trial.key)
        return (record and record.result) or {}

    def lacking(self) -> list[Trial]:
        return [trial for trial in self.design.trials() if not self.result(trial)]

    @property
    def finished(self) -> bool:
        return not self.lacking()

    def failures(self) -> list[str]:
        return [
            f"{trial.instance.name}, {trial.method}, seed {trial.seed}: {record.error}"
            for trial in self.lacking()
            if (record := self.records.get(trial.key))
        ]

    def progress(self) -> tuple[int, int]:
        """The runs that have a result, and all runs."""
        total = len(self.design.trials())
        return total - len(self.lacking()), total

    @property
    def share_done(self) -> float:
        done, total = self.progress()
        return done / total

    def machines(self) -> list[str]:
        return sorted({r["machine"] for t in self.design.trials() if (r := self.result(t))})

    def seconds_left(self, slots: int) -> float | None:
        """A run is taken to last as its method's did at that size, or else up to its limit.

        `slots` is how many run at once, until a result says otherwise. None: no way to tell yet.
        """
        took = defaultdict(list)
        for trial in self.design.trials():
            if (seconds := self.result(trial).get("seconds")) is not None:
                took[trial.method, trial.instance.customers].append(seconds)
                took[trial.method, 0].append(seconds)
        means = {group: fmean(seconds) for group, seconds in took.items()}
        expected = []
        for entry, method, _ in self.lacking():
            guess = means.get((method, entry.customers)) or self.design.limit_of(method)
            guess = guess or means.get((method, 0))
            if guess is None and method in self.design.searches:
                return None
            expected.append(guess or 0)
        if self.records:
            slots = next(reversed(self.records.values())).slots
        return max([sum(expected) / slots, *expected])
