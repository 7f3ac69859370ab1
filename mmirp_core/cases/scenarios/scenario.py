"""A named list of changes, its file, and the instance that it makes of a base."""

import dataclasses
import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pydantic import with_config

from mmirp_core.cases.scenarios.changes import Change
from mmirp_core.cases.scenarios.choices import choices
from mmirp_core.cases.scenarios.edit import Edit
from mmirp_core.cases.scenarios.edits import EDITS, SITE_EDITS
from mmirp_core.io.json_files import parse_json
from mmirp_core.model import schema
from mmirp_core.model.daily import come_round, mark_daily
from mmirp_core.model.errors import InputError, faults_of
from mmirp_core.model.instance import Instance
from mmirp_core.model.miles import as_held, as_shown
from mmirp_core.model.schema import NO_EXTRAS, Id
from mmirp_core.model.variants import as_divisible_as
from mmirp_core.model.wording import quoted

FORMAT, VERSION = "mmirp-scenarios", 1
MOST_SCENARIOS, MOST_CHANGES, LONGEST_NAME = 20, 50, 200


@dataclass(frozen=True)
class Variant:
    """A base instance after some changes."""

    instance: Instance  # its costs per distance include the price of CO₂, so solvers weigh it
    co2_price: float = 0.0
    notes: tuple[str, ...] = ()  # what the changes decided by themselves
    changes: tuple[Change, ...] = ()  # that make it, with nothing left open
    choice: int = 0  # where the changes leave the vehicles open: which one this is,
    choices: int = 1  # and of how many

    @cached_property
    def digest(self) -> str:
        return digest(self.instance)


def digest(instance: Instance) -> str:
    """Of all but its name."""
    content = json.dumps(instance.to_dict() | {"name": ""}, sort_keys=True)
    return hashlib.sha256(content.encode()).hexdigest()[:16]


@dataclass(frozen=True)
class Scenario:
    name: str
    changes: tuple[Change, ...]

    @classmethod
    def of(
        cls, changes: Iterable[Change], name: str = "", base: Instance | None = None
    ) -> "Scenario":
        """Without a name, it is named after its changes."""
        listed = tuple(changes)
        if not 1 <= len(listed) <= MOST_CHANGES:
            raise InputError(f"a scenario has 1 to {MOST_CHANGES} changes, not {len(listed):,}")
        words = ", ".join(change.worded(base) for change in listed)
        return cls((name.strip() or words)[:LONGEST_NAME], listed)

    @property
    def key(self) -> str:
        """Of its changes as they are put. It outlives a new name, and not an edit."""
        text = json.dumps([change.to_dict() for change in self.changes], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def applied_to(self, base: Instance, choice: int = 0) -> Variant:
        if not self.changes:
            return Variant(base)
        with faults_of(f"scenario {quoted(self.name)}"):
            return vary(base, self.changes, self.name, choice=choice)


BASE = Scenario("Base", ())


def vary(
    base: Instance,
    changes: Sequence[Change],
    title: str = "",
    first_number: int = 1,
    choice: int = 0,
) -> Variant:
    """The changes in order, but for the price of CO₂, which comes last. Raises InputError."""
    instance, price, notes = base, 0.0, list[str]()
    made, most = list(changes), 1
    in_turn = sorted(
        enumerate(changes, first_number), key=lambda pair: pair[1].change == "co2_price"
    )
    for number, change in in_turn:
        with faults_of(f"change {number}, {change.worded(base)}"):
            if change.change == "co2_price":
                price = _checked_price(instance, change)
                continue
            ways = choices(change, instance)
            way, most = ways[choice % len(ways)], max(most, len(ways))
            made[number - first_number] = way.change
            edit = Edit(way.change, instance, as_shown(instance, with_matrix=False).to_dict())
            mark_daily(edit.data)
            notes += filter(None, [way.note, EDITS[way.change.change](edit)])
            come_round(edit.data)
            edited = as_held(Instance.from_dict(edit.data), with_matrix=False)
            instance = as_divisible_as(instance, edited)
    priced = tuple(
        dataclasses.replace(v, cost_per_distance=v.cost_per_distance + price * v.co2_per_distance)
        for v in instance.vehicles
    )
    name = f"{base.name[:1_000]}: {title[:900]}" if base.name and title else title or base.name
    instance = dataclasses.replace(instance, name=name, vehicles=priced)
    if price:
        with faults_of("the price of CO₂"):
            instance = Instance.from_dict(instance.to_dict())
    if not any(change.change in SITE_EDITS for change in changes):
        # One copy of the distances for a whole sweep, however large they are.
        instance = dataclasses.replace(
            instance, distance_matrix=base.distance_matrix, duration_matrix=base.duration_matrix
        )
        instance.arrays.distance = base.arrays.distance
    return Variant(instance, price, tuple(notes), tuple(made), choice, most)


def _checked_price(instance: Instance, change: Change) -> float:
    if not any(vehicle.co2_per_distance for vehicle in instance.vehicles):
        raise InputError(
            "no vehicle has a CO₂ per distance, so there is nothing to price; set it in the "
            'instance, or add the change "co2_rate" (CO₂ per distance)'
        )
    return change.adjusted(0)


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class _Entry:
    changes: tuple[Any, ...]
    name: Id | None = None


@with_config(NO_EXTRAS)
@dataclass(frozen=True)
class _File:
    scenarios: tuple[_Entry, ...]


def parse_scenarios(content: bytes, name: str) -> list[Scenario]:
    data, scenarios = parse_json(content, name), []
    with faults_of(name):
        body, faults = schema.body_of(data, FORMAT, VERSION)
        entries = schema.build(_File, body, {"scenarios": _Entry}, faults).scenarios
        if not entries:
            raise InputError("it lists no scenario")
        for place, entry in enumerate(entries, 1):
            with faults_of(f"scenario {quoted(entry.name or place)}"):
                changes = []
                for number, fields in enumerate(entry.changes, 1):
                    with faults_of(f"change {number}"):
                        changes.append(Change.from_dict(fields))
                scenarios.append(Scenario.of(changes, entry.name or ""))
    return scenarios


def scenarios_json(scenarios: Iterable[Scenario]) -> bytes:
    listed = [{"name": s.name, "changes": [c.to_dict() for c in s.changes]} for s in scenarios]
    document = {"format": FORMAT, "version": VERSION, "scenarios": listed}
    return (json.dumps(document, indent=1, ensure_ascii=False) + "\n").encode()


def distinctly_named(scenario: Scenario, others: Iterable[Scenario]) -> Scenario:
    taken, name, number = {BASE.name, *(other.name for other in others)}, scenario.name, 1
    while name in taken:
        number += 1
        name = f"{scenario.name[: LONGEST_NAME - 6]} ({number})"
    return dataclasses.replace(scenario, name=name)
