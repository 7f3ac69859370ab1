"""A study as far as it has got."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

from mmirp_core.cases.case import Findings, Measurement
from mmirp_core.cases.designs import Asked, Tally
from mmirp_core.cases.studies.design import StudyDesign, Trial

_NOTHING = Findings()


@dataclass(frozen=True)
class Study(Tally):
    design: StudyDesign
    found: dict[str, Findings]  # by the key of a case

    def result(self, trial: Trial) -> Measurement | None:
        return self.found.get(trial.key, _NOTHING).runs.get(trial.seed)

    def failure(self, trial: Trial) -> str | None:
        return self.found.get(trial.key, _NOTHING).failures.get(trial.seed)

    def asked(self) -> list[Asked]:
        return [
            Asked(
                f"{t.instance.name}, {t.method}, seed {t.seed}",
                bool(self.result(t)),
                self.failure(t),
            )
            for t in self.design.trials()
        ]

    def lacking(self) -> list[Trial]:
        return [trial for trial in self.design.trials() if not self.result(trial)]

    def machines(self) -> list[str]:
        return sorted({run.machine for t in self.design.trials() if (run := self.result(t))})

    def seconds_left(self, slots: int) -> float | None:
        """A run is taken to last as its method's did at that size, or else up to its limit.

        `slots` is how many run at once, until a result says otherwise. None: no way to tell yet.
        """
        took = defaultdict(list)
        for trial in self.design.trials():
            if run := self.result(trial):
                took[trial.method, trial.instance.customers].append(run.seconds)
                took[trial.method, 0].append(run.seconds)
                slots = max(run.slots, 1)
        means = {group: fmean(seconds) for group, seconds in took.items()}
        expected = []
        for entry, method, _ in self.lacking():
            guess = means.get((method, entry.customers)) or self.design.limit_of(method)
            guess = guess or means.get((method, 0))
            if guess is None and method in self.design.searches:
                return None
            expected.append(guess or 0)
        return max([sum(expected) / slots, *expected])
