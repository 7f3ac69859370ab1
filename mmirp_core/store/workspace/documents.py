"""The workspace file's own documents, and what a stranger's must pass."""

import json
from dataclasses import asdict, dataclass, field, replace
from typing import Annotated, Any, cast

from pydantic import BeforeValidator, Field, with_config

from mmirp_core.io.documents import Phrase
from mmirp_core.model import schema
from mmirp_core.model.errors import InputError
from mmirp_core.model.evaluation import evaluate
from mmirp_core.model.gap import closes
from mmirp_core.model.instance import Instance
from mmirp_core.model.locks import without_locks
from mmirp_core.model.plan import Plan
from mmirp_core.model.schema import NO_EXTRAS, Text, Whole
from mmirp_core.solvers.search import Operator
from mmirp_core.solvers.settings import Settings, all_params, make_settings
from mmirp_core.solvers.steering import check_changes, check_steering
from mmirp_core.store.database import Store
from mmirp_core.store.records import (
    LONGEST_NAME,
    MOST_SNAPSHOTS,
    CurvePoint,
    Run,
    RunEnding,
    Status,
)

FORMAT = "mmirp-workspace"
MANIFEST = "workspace.json"
MOST_BYTES, MOST_MEMBERS = 4_000_000_000, 200_000  # unpacked

InstanceId = Annotated[str, Field(strict=True, pattern="^[0-9a-f]{20}$")]
_Real = Annotated[float, Field(strict=True, allow_inf_nan=False)]
_Measure = _Real | None
_Point = tuple[
    Annotated[Whole, Field(ge=0, lt=2**53)],
    Annotated[_Real, Field(ge=0)],
    Annotated[_Real, Field(ge=0, le=1)],
    _Measure,
    _Measure,
    _Measure,
    _Measure,
    _Measure,
    _Measure,
    _Measure,
    Operator | None,
    _Real,
]
_Snapshot = tuple[_Real, dict[str, Any]]  # a cost and its plan
_UNFINISHED = RunEnding(
    headline="The solve was interrupted",
    causes=["It was still waiting or running when its workspace was exported."],
)


def _with_newer_fields(point: Any) -> Any:
    """Earlier releases wrote the first ten or eleven."""
    return list(CurvePoint(*point)) if isinstance(point, list) and len(point) in (10, 11) else point


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class BoundEntry:
    value: _Real
    source: Phrase


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class Manifest:
    bounds: dict[InstanceId, BoundEntry]
    bound_edition: Text = "1"
    left_out: tuple[Text, ...] = ()  # what was damaged, and how


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class RunDocument:
    """Two are equal if they record the same solve, whatever it has been named."""

    name: Annotated[str, Field(strict=True, max_length=LONGEST_NAME)] = field(compare=False)
    instance: InstanceId
    settings: dict[str, Any]
    product_version: Text
    created_at: Annotated[_Real, Field(ge=86_400, le=2**32)]  # a date on every system
    status: Status
    outcome: RunEnding
    start_plan: dict[str, Any] | None
    plan: dict[str, Any] | None
    points: list[Annotated[_Point, BeforeValidator(_with_newer_fields)]]
    snapshots: Annotated[list[_Snapshot], Field(max_length=MOST_SNAPSHOTS)]
    steering: dict[int, dict[str, Any]] = field(default_factory=dict)
    asked: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, store: Store, run: Run) -> "RunDocument":
        points, plan = store.curve_and_plan(run.id)
        start, outcome = store.start_plan(run.id), _UNFINISHED if run.running else run.outcome
        earlier = {cost: store.snapshot(run.id, cost) for cost in store.snapshot_costs(run.id)}
        return cls(
            run.name,
            run.instance_id,
            run.settings,
            run.product_version,
            run.created_at,
            "interrupted" if run.running else run.status,
            outcome,
            start.to_dict() if start else None,
            plan.to_dict() if plan else None,
            [cast(_Point, point) for point in points],
            [(cost, each.to_dict()) for cost, each in earlier.items() if each],
            {generation: dict(changes) for generation, changes in run.steering.items()},
            dict(run.asked),
        )

    @classmethod
    def from_dict(cls, data: Any) -> "RunDocument":
        if not isinstance(data, dict):
            raise InputError("it is not a run")
        return schema.build(cls, data, {"outcome": RunEnding}, [])

    def is_stored_as(self, store: Store, run: Run) -> bool:
        """For a checked document, which has every parameter. An older release's run has fewer."""
        ours = RunDocument.of(store, run)
        return self == replace(ours, settings=ours.settings | {"params": all_params(ours.settings)})

    def to_json(self) -> bytes:
        return json.dumps(self, default=vars, separators=(",", ":")).encode()

    def checked(self, instance: Instance) -> "RunDocument":
        """In the form that the store gives back. Raises InputError."""
        if self.status == "running":
            raise InputError("status: an exported run cannot be running")
        plan = None if self.plan is None else Plan.from_dict(self.plan)
        _check_plan(instance, plan, self.cost, "it")
        snapshots, unlocked = [], without_locks(instance)  # a lock may be newer than a snapshot
        for cost, document in sorted(dict(self.snapshots).items(), reverse=True):
            _check_plan(unlocked, earlier := Plan.from_dict(document), cost, "a snapshot")
            snapshots.append((cost, earlier.to_dict()))
        start = None if self.start_plan is None else Plan.from_dict(self.start_plan)
        settings = _checked_settings(self.settings)
        check_steering(settings["method"], self.steering)
        check_changes(self.asked)
        return replace(
            self,
            plan=plan.to_dict() if plan else None,
            start_plan=start.to_dict() if start else None,
            settings=settings,
            snapshots=snapshots,
        )

    @property
    def cost(self) -> float | None:
        return CurvePoint(*self.points[-1]).best if self.points else None


def _check_plan(instance: Instance, plan: Plan | None, stated: float | None, owner: str) -> None:
    evaluation = evaluate(instance, plan) if plan else None
    if stated is None:
        return
    if evaluation is None or not evaluation.valid:
        raise InputError(f"{owner} states a cost, but has no valid plan")
    if not closes(stated, cost := evaluation.cost.total):
        raise InputError(f"{owner} states a cost of {stated:,.4f}, but its plan's is {cost:,.4f}")


def _checked_settings(stated: dict[str, Any]) -> dict[str, Any]:
    schema.build(Settings, stated, {}, [])  # the right fields, so that they can be passed on
    if not isinstance(stated["params"], dict):
        raise InputError("params: must be an object, as {…}")
    return asdict(make_settings(**stated))
