"""What the store keeps about a run."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from pydantic import with_config

from mmirp_core.io.documents import Phrase
from mmirp_core.model.schema import NO_EXTRAS
from mmirp_core.solvers.search import StopReason
from mmirp_core.solvers.steering import Changes, Steering

# running: or waiting for its turn. interrupted: the server went away.
# failed: the worker died or met an error. cancelled: it was stopped while it waited.
# paused: it has no worker, and can go on from its checkpoint.
Status = Literal["running", "paused", "finished", "no_plan", "interrupted", "failed", "cancelled"]
LONGEST_NAME = 200
MOST_SNAPSHOTS = 64  # of a run: plans that were its best for a while, kept for the replay


class CurvePoint(NamedTuple):
    """A progress report without its plan. The fields are those of `Progress`."""

    generation: int
    seconds: float
    fraction: float
    best: float | None
    mean: float | None
    crossover_rate: float | None
    mutation_rate: float | None
    ratio: float | None
    lower_bound: float | None = None
    diversity: float | None = None
    operator: str | None = None
    later: float = 0.0

    @property
    def fitness(self) -> float | None:
        """Of the best plan, as its search weighed it."""
        return None if self.best is None else self.best + self.later


class StoredBaseline(NamedTuple):
    """The cost of refilling by rule, with its later cost; or why that gives no valid plan."""

    cost: float | None
    obstacle: str


class StoredBound(NamedTuple):
    """No valid plan of an instance costs less than `value`."""

    value: float
    source: str  # what proved it, as a phrase


class ListedInstance(NamedTuple):
    id: str
    name: str
    saved_at: float | None  # when the user last imported, edited or generated it, if that is known
    solved_at: float | None  # when its last run began
    runs: int


class RunFilter(NamedTuple):
    text: str = ""  # in the run's name or its instance's, in any case
    instance_id: str | None = None


ALL_RUNS = RunFilter()


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class RunEnding:
    """How a run ended. It is stored as JSON, so a new field needs only a default."""

    stop_reason: StopReason | None = None
    notes: Sequence[str] = field(default_factory=list)
    headline: Phrase = ""  # what went wrong, if anything
    causes: Sequence[str] = field(default_factory=list)
    kept: bool = False  # its plan came from other work, and its settings never ran


@dataclass(frozen=True)
class Run:
    id: str
    instance_id: str
    instance_name: str
    settings: dict[str, Any]  # the keyword arguments of `solve`, seed included
    product_version: str
    created_at: float  # seconds since the epoch
    status: Status
    stop_requested: bool
    outcome: RunEnding
    latest: CurvePoint | None
    plan_revision: int  # 0 while there is no plan; rises with each plan stored
    name: str = ""  # the user's
    has_start: bool = False  # it began from a plan
    least_shortage: bool = False  # its curve is then a score, and not money
    currency: str = ""  # its instance's
    short: bool = False  # it ended on a plan in which some customer runs out
    steering: Steering = field(default_factory=dict)  # in a repeat, also what is still to come
    asked: Changes = field(default_factory=dict)  # its search has yet to take these
    pause_at: int | None = None  # it is to pause once this generation is complete

    @property
    def running(self) -> bool:
        return self.status == "running"

    @property
    def ended(self) -> bool:
        """Until then its plan may change, so no work may build on it."""
        return self.status not in ("running", "paused")

    @property
    def steerable(self) -> bool:
        return self.settings["method"] == "maga" and not self.outcome.kept

    @property
    def generation(self) -> int:
        return self.latest.generation if self.latest else 0

    @property
    def cost(self) -> float | None:
        """Of its best valid plan, where the curve gives that in money."""
        return self.latest.best if self.latest and not self.least_shortage else None
